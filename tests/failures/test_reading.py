import csv
import io
import zipfile
from datetime import datetime, timedelta

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from core.spreadsheets import limits
from core.spreadsheets.problems import TableError
from core.spreadsheets.writing import write_xlsx
from tests.support import FILES, TRANSFORMER, findings, read, study


@pytest.mark.parametrize(
    ("name", "failures", "downtime", "assets", "finding"),
    [
        ("title-and-totals.csv", 4, 8, 2, "period_assumed"),
        ("past-midnight.csv", 3, 5.75, 1, "period_assumed"),
        ("row-per-part.csv", 3, 33.25, 2, "rows_folded"),
        ("spellings.csv", 8, 16, 3, "names_merged"),
        ("durations.csv", 8, 48.5833, 1, "row_rejected"),
        ("unit-column.csv", 3, 2.76667, 2, "period_assumed"),
        ("sap-notifications.csv", 3, 3.25, 2, "mixed_kinds"),
        ("maximo-work-orders.csv", 2, 8, 2, "planned_work"),
        ("erpnext-downtime.csv", 2, 2.25, 1, "period_assumed"),
        ("odoo-requests.csv", 2, None, 1, "planned_work"),
        ("french-small-days.csv", 2, 3, 1, "date_order_assumed"),
        ("year-month-day.csv", 2, 1.25, 1, "period_assumed"),
        ("arabic-utf16.txt", 3, 6.5, 2, "period_assumed"),
        ("workbook.xlsx", 4, 31.75, 2, "sheet_chosen"),
        ("no-unit-no-asset.csv", 3, 6, 1, "missing_asset"),
    ],
)
def test_awkward_files(name, failures, downtime, assets, finding):
    result = study(FILES / name)
    totals, rows = result["totals"], result["rows"]
    assert (totals["failures"], totals["downtime"], totals["assets"]) == (
        failures,
        downtime and approx(downtime, 1e-5),
        assets,
    )
    assert finding in dict(findings(result))
    assert rows["read"] == rows["used"] + rows["skipped"] + rows["rejected"]


def test_arabic_in_its_windows_code_page():
    assert read(FILES / "arabic-1256.csv").events[0].asset == "مضخة الماء"


@given(
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252", "mac_roman"]),
    separator=st.sampled_from(";,\t|"),
    line_end=st.sampled_from(["\n", "\r\n", "\r"]),
    dates=st.sampled_from(["%Y-%m-%d %H:%M", "%d/%m/%Y %Hh%M", "%m/%d/%y %I:%M %p", "%d %b %Y %H:%M:%S"]),
    decimal=st.sampled_from(".,"),
    case=st.sampled_from([str, str.upper, str.lower]),
    title=st.booleans(),
)
def test_a_history_reads_the_same_in_any_dialect(encoding, separator, line_end, dates, decimal, case, title):
    known = [("Étuve", datetime(2024, 1, 13, 8, 30) + timedelta(hours=301 * n), n + 0.25) for n in range(6)]
    text = io.StringIO()
    writer = csv.writer(text, delimiter=separator, lineterminator=line_end)
    writer.writerows([["Registre des arrêts"], []] * title)
    writer.writerow(map(case, ["Équipement", "Date de la panne", "Durée d'arrêt (h)"]))
    writer.writerows([name, f"{at:{dates}}", str(hours).replace(".", decimal)] for name, at, hours in known)
    events = read(text.getvalue().encode(encoding)).events
    assert [(event.asset, event.failed_at, event.downtime) for event in events] == known


def test_the_transformer_as_a_workbook():
    header, *rows = csv.reader(TRANSFORMER.read_text().splitlines(), delimiter=";")
    typed = [
        [int(n), *(datetime.strptime(d, "%d/%m/%Y") for d in (a, b)), int(up), int(ttr), *rest]
        for n, a, b, up, ttr, *rest in rows
    ]
    workbook = io.BytesIO()
    write_xlsx(workbook, [(None, header, typed)])
    result = study(workbook.getvalue())
    assert result["assets"][0]["weibull"]["beta"] == approx(2.55195, rel=1e-5)
    assert findings(result) == findings(study(TRANSFORMER))


def test_a_rejected_row_names_its_line_its_column_and_its_value():
    file = read('failed_at,downtime (h),cause\n2024-01-01,1,"two\nlines"\n\n2024-01-02,soon,\n')
    (rejection,) = [finding for finding in file.findings if finding.code == "row_rejected"]
    assert (rejection.row, rejection.message) == (
        5,
        "Column “downtime (h)” holds “soon”, which is not a duration.",
    )


def test_a_stray_quote_swallows_no_row():
    assert read('failed_at,cause\n2024-01-01,"5 inch pipe\n2024-01-02,Seal\n2024-01-03,Belt').rows.used == 3


def test_a_shifted_row_is_rejected_and_not_misread():
    assert (
        read("failed_at,cause,cost\n2024-01-01,Seal,5\n2024-01-02,Belt,2,7\n2024-01-03,Seal,1").rows.rejected
        == 1
    )


def test_a_description_that_starts_with_total_is_no_total():
    assert read("Description;Date\nTotal loss of power;13/01/2024\nTotal;").rows.used == 1


def test_identical_rows_stay_two_failures_even_with_part_columns():
    result = study("Date;Pièce\n13/01/2024;Joint\n13/01/2024;Joint\n13/01/2024;Vis")
    assert result["totals"]["failures"] == 2
    assert ("duplicate_rows", 3) in findings(result)


def test_a_restart_after_the_stop_ends_the_outage():
    file = read("Date arrêt;Date redémarrage\n13/01/2024 08:00;13/01/2024 11:00")
    assert (file.columns["restored_at"], file.events[0].outage_hours) == ("Date redémarrage", 3)


def test_a_number_that_could_be_read_in_two_ways_is_reported():
    result = study('failed_at,cost\n2024-01-01,"1,200"')
    assert (result["totals"]["cost"], ("number_format_assumed", None) in findings(result)) == (1200, True)


def test_thousands_are_told_from_decimals_by_their_neighbours_or_by_the_user():
    lives = "N;TBF (h)\n1;1,824\n2;312"
    assert [event.uptime for event in read(lives).events] == [1824, 312]
    assert [event.uptime for event in read(lives, decimal=",").events] == [1.824, 312]


def test_one_stray_byte_garbles_nothing_else():
    content = "Équipement;Date d'arrêt\nÉtuve;13/01/2024\n".encode() + "Tamis à sable;14/01/2024".encode(
        "cp1252"
    )
    assert [event.asset for event in read(content).events] == ["Étuve", "Tamis à sable"]


def test_dates_that_were_not_understood_are_reported():
    assert ("dates_unused", None) in findings(study("Alpha,Omega,uptime (h)\n2024-01-01,2024-01-02,24"))


def test_the_options_override_the_reader():
    log = "Who,Stop,Took,Line\nA,01/02/2024,90,1\nB,03/04/2024,30,2"
    options = {
        "columns": {"asset": "who", "downtime": "Took"},
        "only": (("Line", "1"),),
        "dates": "mdy",
        "unit": "min",
    }
    (event,) = read(log, **options).events
    assert (event.asset, event.failed_at, event.downtime) == ("A", datetime(2024, 1, 2), 1.5)


def packed(**members):
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED) as zipped:
        for name, content in members.items():
            zipped.writestr(name, content)
    return archive.getvalue()


@pytest.mark.parametrize(
    ("content", "options", "cause"),
    [
        (b"", {}, "empty"),
        (b" \n\n;;\n", {}, "empty"),
        (b"asset,failed_at\n", {}, "no rows"),
        (b"%PDF-1.7 ...", {}, "not a spreadsheet"),
        (b"\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR" + bytes(range(256)), {}, "not a spreadsheet"),
        (b"<html><table></table></html>", {}, "web page"),
        (packed(note="hello"), {}, "not a workbook"),
        ((FILES / "workbook.xlsx").read_bytes()[:3000], {}, "damaged"),
        (FILES / "workbook.xlsx", {"sheet": "2026"}, "no sheet “2026”"),
        (FILES / "not-a-history.csv", {}, "Fournisseur, Ville"),
        (FILES / "ambiguous-dates.csv", {}, "day first or month first"),
        ("failed_at\n13/01/2024\n01/14/2024", {}, "mixes day-first and month-first"),
        (TRANSFORMER, {"columns": {"asset": "Machine"}}, "no column “Machine”"),
        (TRANSFORMER, {"columns": {"colour": "Cause"}}, "no field “colour”"),
        (TRANSFORMER, {"only": (("Cause", "Lightning"),)}, "No row has “Lightning”"),
        ("failed_at,downtime\n2024-01-01,-2", {}, "Row 2: .* negative"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_file_that_cannot_be_used_names_the_cause(content, options, cause):
    with pytest.raises(TableError, match=cause):
        read(content, **options)


@pytest.mark.parametrize(
    ("limit", "content"),
    [
        ("MAX_BYTES", b"x" * 101),
        ("MAX_ROWS", b"uptime\n" + b"1\n" * 101),
        ("MAX_UNPACKED_BYTES", packed(big="0" * 101)),
    ],
    ids=["size", "rows", "unpacked"],
)
def test_limits(limit, content, monkeypatch):
    monkeypatch.setattr(limits, limit, 100)
    with pytest.raises(TableError, match="limit"):
        read(content)
