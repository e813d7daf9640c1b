"""Every page, list, export and PDF of a large site. The routes come from `routes.py`, which misses none."""

import csv
import io
import logging
from types import SimpleNamespace

import pytest
import segno
from django.apps import apps
from django.db import connection
from django.db.models import F
from django.template.loader import render_to_string
from django.urls import reverse
from python_calamine import CalamineWorkbook

from analytics.dashboard.documents import FOLLOW_UP
from analytics.dashboard.listings import KINDS as LISTINGS
from analytics.decisions.freezing import freeze
from analytics.indicators.selectors import stale_assets
from analytics.models import Indicators
from analytics.populations.forms import StudyForm
from analytics.quality.flaws import TOPICS
from analytics.tasks import recompute_stale
from assets.models import Asset, Criticality
from cmms.schedule import JOBS
from core.access.models import Site, SiteRecord
from core.api.paging import Pages
from core.catalogues.registry import CATALOGUES
from core.documents.models import Document
from core.documents.tasks import make_documents
from core.jobs import running
from core.ui.forms import checked
from tests.cmms.large_site import FIRST, SECOND, SIZE, enlarge, first, give_work_to_every_job
from tests.cmms.routes import COLLECTIONS, GUARDED, PERSONAL
from tests.databases import parameter_limit

pytestmark = pytest.mark.django_db

READ = [(route, names) for names, _roles, routes in GUARDED for route in routes.split() if ":" not in route]
READ += [(route, "") for route in sorted(PERSONAL)]
API_READ = [(route, names) for route, names in READ if route.startswith("api-") and route != "api-docs"]
PAGES = [entry for entry in READ if entry not in API_READ]
# No list follows these: a person sees only their own, and an upload goes once it is imported.
NEVER_LISTED_ACROSS = {
    "documents.Document.user",
    "imports.Import.upload",
    "imports.Upload.user",
    "notifications.Notification.user",
}


@pytest.fixture(scope="module")
def large(world, django_db_blocker):
    with django_db_blocker.unblock():
        enlarge(world.records)
        connection.check_constraints()
    return world.records


@pytest.fixture(autouse=True)
def _few_parameters(large):
    """SQLite usually takes 32,766. With fewer than the site has records, a list of all their ids is refused."""
    with parameter_limit(2000):
        yield


@pytest.fixture(autouse=True)
def _blank_paper(monkeypatch):
    """A PDF's template runs, with its queries. Laying out its thousands of rows would take many minutes."""

    def render(template, context):
        page = render_to_string(template, context)
        return page if template == "pdf/numbers.html" else ""

    monkeypatch.setattr("core.pdf.render.render_to_string", render)
    # Blank parts leave no boxes to collect, and nobody scans their QR codes.
    monkeypatch.setattr("core.documents.parts.gc", SimpleNamespace(collect=lambda: 0))
    code = segno.make_qr("any address")
    monkeypatch.setattr(segno, "make_qr", lambda *_arguments, **_options: code)


@pytest.fixture
def read(cast, browse, caplog):
    """Gives what an address answers in the end, after any wait for the background."""
    client = browse(cast.admin)

    def final_answer(url, **query):
        earlier = list(Document.objects.values_list("pk", flat=True))
        answer = client.get(url, query, follow=True)
        if ordered := Document.objects.exclude(pk__in=earlier).first():
            make_documents()
            answer = client.get(reverse("api-document", args=[ordered.pk]))
        assert not logged_errors(caplog)
        assert answer.status_code == 200, answer.getvalue()[:300]
        return answer

    return final_answer


def logged_errors(caplog):
    """A job logs what it cannot do, and goes on."""
    return [entry.getMessage() for entry in caplog.records if entry.levelno >= logging.ERROR]


def address_of(records, route, names):
    return reverse(route, args=[records[name].pk for name in names.split()])


def query_for(records, route):
    """Without one, these routes give an empty form. The asset is above all the pumps."""
    asset = records["asset"].pk
    match route.removeprefix("api-"):
        case "study" | "study-pdf" | "study-freeze" | "study-apply" | "fmeca" | "fmeca-pdf" | "fmeca-line":
            return {"asset": asset}
        case "study-compare":
            return {"a-asset": asset, "b-asset": asset}
        case "study-calculator":
            return {"beta": 2, "eta": 1000}
        case "failure-help":
            return {"text": "Leak again"}
        case "coverage-link" | "coverage-plan":
            return {"component": FIRST}
        case "coverage-move":
            return {"from_asset": FIRST, "to_asset": SECOND}
        case "search":
            return {"search": "p"}
    return {"q": "p"} if route.endswith("-suggestions") else {}


def sheets_of(answer):
    book = CalamineWorkbook.from_filelike(io.BytesIO(answer.getvalue()))
    return {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names}


def exported_rows(read, url, kind, **query):
    answer = read(url, **query, export=kind)
    if kind == "csv":
        return list(csv.reader(io.StringIO(answer.getvalue().decode("utf-8-sig"))))
    (rows,) = sheets_of(answer).values()
    return rows


def read_in_every_format(read, url, **query):
    if b"export=csv" in read(url, **query).getvalue():
        as_csv = exported_rows(read, url, "csv", **query)
        as_xlsx = exported_rows(read, url, "xlsx", **query)
        assert len(as_csv) == len(as_xlsx)


def test_every_relation_leads_to_over_2000_records(large):
    small = set()
    for model in apps.get_models():
        if issubclass(model, SiteRecord):
            for field in (*model._meta.fields, *model._meta.many_to_many):
                if field.is_relation and field.related_model is not Site:
                    if model._base_manager.order_by().values(field.name).distinct().count() <= 2000:
                        small.add(str(field))
    assert small == NEVER_LISTED_ACROSS


@pytest.mark.parametrize(("route", "names"), PAGES, ids=[route for route, _names in PAGES])
def test_a_page_answers_in_every_format_that_it_offers(large, read, pango, route, names):
    read_in_every_format(read, address_of(large, route, names), **query_for(large, route))


@pytest.mark.parametrize(("route", "names"), API_READ, ids=[route for route, _names in API_READ])
def test_an_api_route_answers(large, cast, api, pango, route, names):
    """A long document is only ordered here, since its page orders the same one and waits for it."""
    answer = api(cast.admin).get(address_of(large, route, names), query_for(large, route))
    assert answer.status_code in (200, 202), answer.getvalue()[:300]


@pytest.mark.parametrize("slug", CATALOGUES)
def test_a_catalogue_answers_in_every_format(large, read, slug):
    read_in_every_format(read, reverse("catalogue", args=[large["site"].pk, slug]))


@pytest.mark.parametrize("listing", LISTINGS)
def test_a_list_of_the_dashboard_answers_in_every_format(large, read, listing):
    read_in_every_format(read, reverse("dashboard-list", args=[large["site"].pk]), list=listing)


@pytest.mark.parametrize("topic", TOPICS)
def test_a_list_of_doubtful_records_answers_in_every_format(large, read, topic):
    read_in_every_format(read, reverse("quality", args=[large["site"].pk]), topic=topic)


@pytest.mark.parametrize("name", [name for name, (readers, *_rest) in COLLECTIONS.items() if readers])
def test_an_api_list_gives_each_record_once_in_its_largest_pages(read, name):
    page = read(reverse(name), page_size=Pages.max_page_size).json()
    rows = page["results"]
    while page["next"]:
        page = read(page["next"]).json()
        rows += page["results"]
    assert len({str(row) for row in rows}) == len(rows) > 0


@pytest.mark.parametrize("kind", ["csv", "xlsx"])
def test_the_exported_asset_list_names_the_pump_of_every_motor(large, read, kind):
    header, *rows = exported_rows(read, reverse("asset-list", args=[large["site"].pk]), kind)
    parents = {row[header.index("Code")]: row[header.index("Part of")] for row in rows}
    assert [parents[f"MOTOR{n}"] for n in range(SIZE)] == [f"PUMP{n}" for n in range(SIZE)]


def test_a_study_of_all_the_pumps_is_printed_once_it_is_frozen(large, read, pango):
    form = checked(StudyForm({"asset": large["asset"].pk}, site=large["site"]))
    frozen = freeze(None, form, form.population)
    assert read(reverse("frozen-study-pdf", args=[frozen.pk])).content.startswith(b"%PDF")


def test_the_follow_up_is_printed_for_the_asset_above_all_the_pumps(large, read, pango):
    """Each critical asset is read by itself, so a few are enough to send it to the background."""
    critical = [large["asset"].pk, *map(first, range(FOLLOW_UP.rows_a_part))]
    Asset.objects.filter(pk__in=critical).update(criticality=Criticality.VITAL)
    read(reverse("dashboard-follow-up", args=[large["site"].pk]))
    assert Document.objects.get(kind=FOLLOW_UP.code).size


@pytest.mark.parametrize("job", JOBS, ids=[job.name for job in JOBS])
def test_a_job_does_its_work_without_an_error(large, smtp, pango, caplog, job):
    give_work_to_every_job(large)
    running.run(job.name)
    assert not logged_errors(caplog)


def test_the_indicators_job_studies_the_asset_above_all_the_pumps(large):
    Asset.objects.filter(pk=large["asset"].pk).update(history_version=F("history_version") + 1)
    recompute_stale()
    assert not stale_assets().exists()
    assert Indicators.objects.get(asset=large["asset"]).failures > SIZE
