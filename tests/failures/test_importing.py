from datetime import timedelta

import pytest
import time_machine
from django.core.exceptions import ValidationError
from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils import timezone

from assets.models import Asset
from assets.services.assets import create_asset
from core.audit.models import Entry
from core.tables.problems import TableError
from failures.importing import commit
from failures.models import Failure, Import, ObservationPeriod, Upload
from failures.tasks import discard_old_uploads
from tests.support import FIELD, FILES, TRANSFORMER, content_and_name, load, paris, pdf_words, words

pytestmark = pytest.mark.django_db


def as_upload(source):
    content, name = content_and_name(source)
    return SimpleUploadedFile(name, content)


def stored():
    return [model.objects.count() for model in (Failure, Asset, Import, ObservationPeriod)]


@pytest.fixture
def supervisor(cast, browse):
    return browse(cast.supervisor)


@pytest.fixture
def upload(site, supervisor):
    def send(source, **fields):
        return supervisor.post(
            f"/sites/{site.pk}/imports/new/", {"file": as_upload(source), **fields}, follow=True
        )

    return send


def address(page):
    return page.redirect_chain[-1][0]


def test_upload_preview_confirm_and_land_on_the_study(upload, supervisor):
    preview = upload(TRANSFORMER)
    text = words(preview)
    assert "14 failures are ready" in text
    assert "Date d'arrêt Failure date" in text
    assert "The stated uptime is 312 h, but the dates give 3,264 h." in text
    assert stored() == [0, 0, 0, 0]
    landed = supervisor.post(address(preview), {"create_assets": "on"}, follow=True)
    assert "intervene every 1,069 h" in words(landed)
    assert (stored(), Upload.objects.count()) == ([14, 1, 1, 1], 0)
    assert Entry.objects.get(action="import.committed").actor.username == "supervisor"


def test_a_file_with_no_asset_column_can_go_to_a_chosen_asset(upload, supervisor, pump):
    supervisor.post(address(upload(TRANSFORMER, target_text="p1")))
    assert pump.failures.count() == 14


def test_a_file_with_no_dates_is_studied_on_the_spot(upload, supervisor, pango):
    preview = upload(FIELD / "roller-table-uptimes.csv")
    assert "studied on the spot" in words(preview)
    supervisor.post(address(preview), {"create_assets": "on"})
    assert "scheduled replacement will not help" in words(supervisor.get(address(preview) + "study/"))
    assert "will not help" in pdf_words(supervisor.get(address(preview) + "study.pdf").content)
    assert stored() == [0, 0, 0, 0]


@pytest.mark.parametrize(
    ("content", "cause"), [(b"", "The file is empty."), (b"%PDF-1.4", "not a spreadsheet")]
)
def test_an_unreadable_file_is_refused_and_not_kept(upload, content, cause):
    assert cause in words(upload(content))
    assert not Upload.objects.exists()


def test_a_wrong_file_names_its_columns_and_cannot_be_confirmed(upload, supervisor):
    preview = upload(FILES / "not-a-history.csv")
    assert "The columns are: Fournisseur, Ville" in words(preview)
    supervisor.post(address(preview), {"create_assets": "on"})
    assert stored() == [0, 0, 0, 0]


def test_the_answer_to_an_ambiguous_file_is_used_by_the_commit(upload, supervisor):
    preview = upload(FILES / "ambiguous-dates.csv")
    assert "could be day first or month first" in words(preview)
    supervisor.post(address(preview) + "?dates=mdy", {"create_assets": "on"})
    assert Failure.objects.last().failed_at == paris("2024-01-02")


def test_bad_rows_store_nothing_until_they_are_left_out(upload, supervisor):
    preview = address(upload(FILES / "durations.csv"))
    assert "Fix them, or choose" in words(supervisor.post(preview, {"create_assets": "on"}))
    assert stored() == [0, 0, 0, 0]
    supervisor.post(preview, {"create_assets": "on", "skip_bad_rows": "on"})
    assert Failure.objects.count() == 8


def test_an_upload_is_its_owners_alone_and_is_kept_for_a_day(upload, cast, browse):
    assert browse(cast.admin).get(address(upload(TRANSFORMER))).status_code == 404
    discard_old_uploads()
    assert Upload.objects.exists()
    with time_machine.travel(timezone.now() + timedelta(hours=25)):
        discard_old_uploads()
    assert not Upload.objects.exists()


def test_loading_again_adds_only_what_is_new_and_twin_rows_stay_two(site):
    log = "asset,failed_at\nA,2024-01-01\nA,2024-01-01\n"
    assert load(site, log).failures_created == 2
    again = load(site, log + "A,2024-02-01")
    assert (again.failures_created, again.already_stored, again.assets_created) == (1, 2, 0)


def test_names_find_assets_by_code_or_name_and_missing_ones_may_be_declined(site, pump):
    load(site, "asset,failed_at\np1,2024-01-01\nFEED PUMP,2024-02-01\nFan,2024-03-01", create_assets=False)
    assert (pump.failures.count(), Failure.objects.count(), Asset.objects.count()) == (2, 2, 1)
    with pytest.raises(ValidationError, match="nothing would be stored"):
        load(site, "asset,failed_at\nFan,2024-03-01", create_assets=False)


def test_a_name_shared_by_two_assets_is_not_guessed(site, pump):
    create_asset(None, site, code="P2", name="Feed pump")
    with pytest.raises(TableError, match="Several assets"):
        load(site, "asset,failed_at\nFeed pump,2024-01-01")


def test_an_imported_row_with_no_end_is_not_still_down(site):
    failure = load(site, "failed_at\n2024-01-01T10:00:00Z").failures.get()
    assert (failure.is_open, failure.downtime, failure.failed_at) == (False, None, paris("2024-01-01 11:00"))


def test_a_date_in_the_future_is_a_bad_row(site):
    source = load(site, "failed_at\n2024-01-01\n2099-01-01", skip_bad_rows=True)
    assert (source.failures_created, source.rows["rejected"]) == (1, 1)


def test_a_commit_is_all_or_nothing(site, monkeypatch):
    monkeypatch.setattr(commit, "history_changed", lambda _ids: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        load(site, TRANSFORMER)
    assert stored() == [0, 0, 0, 0]


def test_import_through_the_api(site, cast, api):
    def post(source, **fields):
        return api(cast.supervisor).post(
            "/api/v1/imports/", {"site": site.pk, "file": as_upload(source), **fields}, "multipart"
        )

    assert post(b"").json()["file"] == ["The file is empty."]
    assert [row["row"] for row in post(FILES / "durations.csv").json()["rejected"]] == [9, 10]
    created = post(FILES / "ambiguous-dates.csv", dates="dmy", map=["cause=Asset", "asset=Asset"])
    assert (created.status_code, created.json()["failures_created"]) == (201, 3)


@pytest.mark.parametrize("kind", ["csv", "xlsx"])
@pytest.mark.parametrize("language", ["en", "fr"])
def test_an_export_keeps_text_as_text_and_imports_again(site, other_site, supervisor, kind, language):
    load(site, FILES / "markup.csv")
    Failure.objects.filter(source_row=3).update(cause="=SUM(A1)")
    response = supervisor.get(
        f"/sites/{site.pk}/failures/?export={kind}", headers={"Accept-Language": language}
    )
    content = b"".join(response.streaming_content)
    assert kind == "xlsx" or b"'=SUM(A1)" in content

    def facts(where):
        return [
            (f.failed_at.astimezone(where.zone).date(), f.cause, f.downtime)
            for f in Failure.objects.filter(site=where)
        ]

    load(other_site, content)
    assert facts(other_site) == facts(site)


def test_two_failures_of_one_day_are_told_apart_but_a_completed_row_is_known(site):
    header = "asset,failed_at,downtime (h),cause\n"
    load(site, header + "Lathe,2024-02-20,1,Motor\nLathe,2024-03-01,,")
    again = load(site, header + "Lathe,2024-02-20,7,Belt\nLathe,2024-03-01,2,Chuck")
    assert list(again.failures.values_list("cause", flat=True)) == ["Belt"]
