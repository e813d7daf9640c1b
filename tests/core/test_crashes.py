"""Work that is at fault ends as failed and says so. Only work that met an outage is left to be tried again."""

from datetime import timedelta

import pytest
import time_machine
from django.db import OperationalError
from django.db.utils import ConnectionHandler
from django.urls import reverse
from django.utils import timezone

from analytics.models import Indicators
from analytics.tasks import recompute_stale
from core.database.outages import is_outage
from core.documents import tasks as document_tasks
from core.documents.models import Document
from core.documents.tasks import make_documents
from core.imports.models import Import
from core.imports.tasks import run_imports
from core.jobs.models import Setback
from core.jobs.retries import Round
from tests.databases import meet_locked_database, run_refused_query
from tests.support import TRANSFORMER, as_upload, words

pytestmark = pytest.mark.django_db

DOCUMENT_FAILED = "It could not be made"
IMPORT_FAILED = "Something went wrong, and the server's log says what."


def divide_by_zero(*_arguments, **_options):
    return 1 / 0


@pytest.fixture(params=[run_refused_query, divide_by_zero])
def crash(request):
    return request.param


@pytest.fixture
def outage(tmp_path):
    return lambda *_arguments, **_options: meet_locked_database(tmp_path)


@pytest.fixture
def document(site, cast, api, monkeypatch):
    monkeypatch.setattr("core.exports.workbook._row_count", lambda _site: 10**6)
    api(cast.admin).get(f"/api/v1/sites/{site.pk}/export.xlsx")
    return Document.objects.get()


@pytest.fixture
def crashed_document(document, crash, monkeypatch):
    monkeypatch.setattr("core.exports.workbook.write_xlsx", crash)
    make_documents()
    return document


@pytest.fixture
def source(site, cast, api, monkeypatch):
    monkeypatch.setattr("core.imports.committing.STORED_AT_ONCE", 10)
    api(cast.admin).post("/api/v1/imports/", {"site": site.pk, "file": as_upload(TRANSFORMER)}, "multipart")
    return Import.objects.get(state="running")


@pytest.fixture
def crashed_import(source, crash, monkeypatch):
    monkeypatch.setattr("core.imports.committing._close", crash)
    run_imports()
    return source


def test_a_crashed_document_says_so_on_its_page(crashed_document, cast, browse):
    assert DOCUMENT_FAILED in words(browse(cast.admin).get(crashed_document.get_absolute_url()))


def test_a_crashed_document_says_so_in_the_api(crashed_document, cast, api):
    answer = api(cast.admin).get(reverse("api-document", args=[crashed_document.pk]))
    assert answer.status_code == 409
    assert DOCUMENT_FAILED in answer.json()["non_field_errors"][0]


def test_the_owner_of_a_crashed_document_is_notified(crashed_document, cast):
    assert cast.admin.notifications.get().kind == "document.failed"


def test_a_document_that_cannot_be_stored_ends_as_failed(document, monkeypatch):
    end = document_tasks._end

    def refuse_any_content(document, content):
        if content:
            run_refused_query()
        end(document, content)

    monkeypatch.setattr(document_tasks, "_end", refuse_any_content)
    make_documents()
    assert document_tasks.BACKLOG.failed().get() == document


def test_a_document_that_met_an_outage_is_made_later(document, outage, monkeypatch):
    with monkeypatch.context() as patch, pytest.raises(OperationalError):
        patch.setattr("core.exports.workbook.write_xlsx", outage)
        make_documents()
    with time_machine.travel(timezone.now() + timedelta(hours=1)):
        make_documents()
    assert Document.objects.get().size


def test_a_crashed_import_says_so_on_its_page(crashed_import, cast, browse):
    assert IMPORT_FAILED in words(browse(cast.admin).get(crashed_import.get_absolute_url()))


def test_a_crashed_import_says_so_in_the_api(crashed_import, cast, api):
    answer = api(cast.admin).get(f"/api/v1/imports/{crashed_import.pk}/").json()
    assert (answer["state"], answer["error"]) == ("failed", IMPORT_FAILED)


def test_the_owner_of_a_crashed_import_is_notified(crashed_import, cast):
    assert cast.admin.notifications.get().kind == "import.failed"


def test_a_crashed_import_stores_nothing(crashed_import):
    assert not crashed_import.failures.exists()


def test_an_import_that_met_an_outage_is_stored_later(source, outage, monkeypatch):
    with monkeypatch.context() as patch, pytest.raises(OperationalError):
        patch.setattr("core.imports.committing._close", outage)
        run_imports()
    with time_machine.travel(timezone.now() + timedelta(hours=1)):
        run_imports()
    assert Import.objects.get().state == "done"


def test_a_study_whose_query_is_refused_is_recorded_as_failed(pump, monkeypatch):
    monkeypatch.setattr("analytics.indicators.recompute.load_nodes", run_refused_query)
    recompute_stale()
    assert "OperationalError" in Indicators.objects.get(asset=pump).last_error


def test_an_outage_is_not_blamed_on_the_asset_being_studied(pump, outage, monkeypatch):
    monkeypatch.setattr("analytics.indicators.recompute.load_nodes", outage)
    with pytest.raises(OperationalError):
        recompute_stale()
    assert not Indicators.objects.get(asset=pump).last_error


def test_a_refused_query_is_counted_against_the_record_of_a_job(pump):
    Round("plans").attempt(run_refused_query, pump)
    assert Setback.objects.get().record_id == pump.pk


def test_an_outage_is_not_counted_against_the_record_of_a_job(pump, outage):
    with pytest.raises(OperationalError):
        Round("plans").attempt(outage, pump)
    assert not Setback.objects.exists()


@pytest.fixture(params=["page", "api"])
def status_after(request, site, cast, browse, api, monkeypatch):
    """Gives the status of the asset list when this happens while it is read."""
    if request.param == "page":
        client = browse(cast.admin)
        url = reverse("asset-list", args=[site.pk])
    else:
        client = api(cast.admin)
        url = reverse("api-asset-list")
    client.raise_request_exception = False

    def status(fault):
        monkeypatch.setattr("core.ui.lists.matching", fault)
        return client.get(url, {"search": "pump"}).status_code

    return status


def test_a_refused_query_answers_500(status_after):
    assert status_after(run_refused_query) == 500


def test_an_outage_answers_503(status_after, outage):
    assert status_after(outage) == 503


def test_a_postgresql_that_cannot_be_reached_is_an_outage(tmp_path):
    # As a host, an empty folder is a socket at which nothing listens.
    absent = {"ENGINE": "django.db.backends.postgresql", "NAME": "fanal", "HOST": str(tmp_path)}
    with pytest.raises(OperationalError) as raised:
        ConnectionHandler({"default": absent})["default"].ensure_connection()
    assert is_outage(raised.value)
