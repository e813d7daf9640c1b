"""What holds for every kind of file, in and out."""

import csv
import io
import resource
import subprocess
import sys
import zipfile
from datetime import date, timedelta

import pytest
from django.urls import reverse
from python_calamine import CalamineWorkbook

from analytics.tasks import recompute_stale
from assets.models import Asset
from core.documents.tasks import make_documents
from core.exports import workbook
from core.imports.plans import IMPORTERS
from core.imports.tasks import STORED
from core.notifications.services import notify
from core.spreadsheets.options import ReadOptions
from core.spreadsheets.problems import TableError
from core.spreadsheets.writing import write_xlsx
from failures.models import Failure
from inventory.models import Movement
from tests.processes import environment
from tests.support import FILES, TRANSFORMER, load, plan_for

# A row under each template's first columns.
EXAMPLES = {
    "failures": "P1,2024-01-13 08:00,2024-01-13 10:00,2,1,Seal,Wear,Leak,Changed,5",
    "assets": "M1,Motor,P1",
    "plans": "P1,Grease,monthly",
    "readings": "P1,Clock,2024-01-13,08:00,5,h",
    "parts": "Seal,S1",
    "parts-lists": "P1,1,Seal,S1",
    "movements": "2024-01-13,S1,Seal,Main,receipt,5",
}


@pytest.mark.django_db
@pytest.mark.parametrize("language", ["en", "fr"])
def test_every_column_of_every_template_is_understood(site, pump, cast, browse, language):
    client = browse(cast.supervisor)
    assert list(IMPORTERS) == list(EXAMPLES)
    for kind, row in EXAMPLES.items():
        url = f"/sites/{site.pk}/imports/new/?kind={kind}&export=csv"
        template = client.get(url, headers={"Accept-Language": language}).getvalue()
        plan = plan_for(site, template + row.replace(",", ";" if language == "fr" else ",").encode(), kind)
        assert (plan.new, sorted(plan.columns.values())) == (1, sorted(plan.job.table.names)), kind


@pytest.mark.django_db
def test_a_site_is_one_workbook_whose_sheets_import_again(site, other_site, pump, cast, browse, monkeypatch):
    other_site.time_zone = site.time_zone
    other_site.save()
    load(site, TRANSFORMER, pump)
    load(site, FILES / "markup.csv")
    load(site, "code,name,on_hand\nS1,=1+1,4", kind="parts")
    monkeypatch.setattr(workbook, "_row_count", lambda _site: 10**6)
    client = browse(cast.admin)
    waiting = client.get(f"/sites/{site.pk}/export.xlsx").url
    make_documents()
    answer = client.get(waiting.rstrip("/") + ".pdf")
    assert answer["Content-Disposition"].endswith('.xlsx"')
    sheets = CalamineWorkbook.from_filelike(io.BytesIO(answer.content))
    assert sheets.get_sheet_by_name("Parts").to_python()[1][:2] == ["S1", "=1+1"]
    with zipfile.ZipFile(io.BytesIO(answer.content)) as archive:
        assert not any(b"<f>" in archive.read(name) for name in archive.namelist())
    for kind, sheet, records in (
        ("assets", "Assets", Asset),
        ("failures", "Failures", Failure),
        ("movements", "Stock movements", Movement),
    ):
        stored = load(other_site, answer.content, options=ReadOptions(sheet=sheet), kind=kind).stored
        assert stored == records.objects.filter(site=site).count() > 0


def xlsx(*rows, stated_size=None):
    content = io.BytesIO()
    with (
        zipfile.ZipFile(FILES / "workbook.xlsx") as model,
        zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
    ):
        name = "xl/worksheets/sheet1.xml"
        for other in set(model.namelist()) - {name}:
            archive.writestr(other, model.read(other))
        with archive.open(name, "w") as sheet:
            for piece in (b"<worksheet><sheetData>", *rows, b"</sheetData></worksheet>"):
                sheet.write(piece)
        archive.getinfo(name).file_size = stated_size or archive.getinfo(name).file_size
    return content.getvalue()


TOO_LARGE = {
    "limit of 50 MB": lambda: b"a" * (51 * 2**20),
    "limit of 1,000,000 rows. ": lambda: b"uptime\n" + b"1\n" * 20_000_000,
    "limit of 1,000,000 rows": lambda: xlsx(b"<row><c><v>1</v></c></row>" * 1_010_000),
    "16,384 columns": lambda: b"a," * 20_000_000,
    "unpacks to more than the limit of 500 MB": lambda: xlsx(*[b" " * 2**20] * 520, stated_size=1000),
    "reaches column XFD and row 1048576": lambda: xlsx(
        b'<row><c r="A1"><v>1</v></c><c r="XFD1048576"><v>1</v></c></row>'
    ),
}


@pytest.mark.parametrize("limit", TOO_LARGE)
def test_a_file_past_a_limit_is_refused_in_under_a_gigabyte(limit, tmp_path):
    (tmp_path / "file").write_bytes(TOO_LARGE[limit]())
    run = subprocess.run(
        [sys.executable, "-m", "cmms", "study", tmp_path / "file"],
        env=environment(tmp_path, OPENBLAS_NUM_THREADS="1"),
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (2**30, 2**30)),
        capture_output=True,
        text=True,
    )
    assert (run.returncode, limit.strip() in run.stderr) == (2, True), run.stderr


@pytest.mark.django_db
def test_a_historical_file_and_the_abc_analysis_export_their_lines(site, pump, cast, browse):
    load(site, TRANSFORMER, pump)
    load(site, "code,name,on_hand,price\nS1,=1+1,4,2.5", kind="parts")
    recompute_stale()

    def lines(path):
        return list(csv.DictReader(browse(cast.admin).get(path).getvalue().decode("utf-8-sig").splitlines()))

    history = lines(f"/assets/{pump.pk}/history/?export=csv&since=2017-01-01")
    assert len(history) == Failure.objects.filter(failed_at__year__gte=2017).count() < 14
    (holding,) = lines(f"{reverse('stock-analysis', args=[site.pk])}?export=csv")
    assert (holding["Name"], float(holding["Stock value"])) == ("'=1+1", 10)


@pytest.mark.django_db
def test_the_lists_that_are_worked_out_export_too(site, pump, cast, browse):
    client = browse(cast.supervisor)
    notify([cast.supervisor], STORED, site, "/", by_mail=False, name="=1+1")
    load(site, "code,name\nS1,Seal", kind="parts")
    issues = "".join(f"{date.today() - timedelta(30 * n)},S1,issue,2\n" for n in range(1, 20))
    load(
        site,
        f"date,code,kind,quantity\n{date.today() - timedelta(700)},S1,receipt,99\n{issues}",
        kind="movements",
    )

    def rows(url):
        return list(csv.reader(client.get(f"{url}?export=csv").getvalue().decode("utf-8-sig").splitlines()))

    assert rows("/notifications/")[1][2:] == ["Your file is imported: =1+1.", "Yes"]
    assert [row[0] for row in rows(reverse("work-load", args=[site.pk]))[-6:]] == ["Unassigned"] * 6
    assert [row[0] for row in rows(reverse("stock-backtest", args=[site.pk]))] == [
        "Rule",
        "Gauss",
        "Poisson",
        "Adaptive",
    ]


@pytest.mark.django_db
def test_a_bad_row_of_a_sheet_that_is_read_with_another_is_named(site, pump):
    content = io.BytesIO()
    periods = ["Asset code", "From", "Until", "It may begin with a failure"]
    write_xlsx(
        content,
        [
            ("Failures", ["Asset", "Failure date", "Cause"], [["P1", "2024-01-13", "Wear"]]),
            ("Observation periods", periods, [["P1", "2024-02-01", "2024-01-01", "No"]]),
        ],
    )
    with pytest.raises(TableError, match=r"“Observation periods”, row 2 .* must end after it starts"):
        plan_for(site, content.getvalue())
