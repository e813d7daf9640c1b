import json
from datetime import timedelta

import pytest
import time_machine
from django.core.exceptions import ValidationError
from django.utils import timezone

from assets.models import Asset, ComponentType
from assets.services.assets import create_asset
from core.access.services.sites import create_site
from core.audit.models import Entry
from core.imports import committing
from core.imports.models import Import, Upload
from core.imports.tasks import run_imports
from core.imports.undoing import undo_import
from core.records import Conflict
from core.spreadsheets.options import ReadOptions
from core.spreadsheets.problems import TableError
from failures.importing import history
from failures.models import Cause, Failure, ObservationPeriod
from failures.services.failures import update_failure
from tests.support import (
    FIELD,
    FILES,
    TRANSFORMER,
    as_upload,
    fail,
    fields_of,
    load,
    paris,
    pdf_words,
    plan_for,
    words,
)

pytestmark = pytest.mark.django_db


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
    return page.request["PATH_INFO"]


def say(page, *answers, **changes):
    """Sends the preview's form as it is shown, with these answers picked."""
    shown = fields_of(page, "form[@id='choices']")
    shown["answer"] = [*shown.get("answer", []), *(json.dumps(answer) for answer in answers)]
    return page.client.post(address(page), shown | changes, follow=True)


def confirm(page, **changes):
    return say(page, confirm="", **changes)


def test_upload_preview_confirm_and_land_on_the_study(upload, supervisor):
    preview = upload(TRANSFORMER)
    text = words(preview)
    assert "14 records are ready" in text
    assert preview.context["plan"].columns["failed_at"] == "Date d'arrêt"
    assert "The stated uptime is 312 h, but the dates give 3,264 h." in text
    assert stored() == [0, 0, 0, 0]
    landed = confirm(preview)
    assert "intervene every 1,069 h" in words(landed)
    assert (stored(), Upload.objects.count()) == ([14, 1, 1, 1], 0)
    assert Entry.objects.get(action="import.committed").actor.username == "supervisor"


def test_a_file_with_no_asset_column_can_go_to_a_chosen_asset(upload, supervisor, pump):
    confirm(upload(TRANSFORMER, target_text="p1"))
    assert pump.failures.count() == 14


def test_a_file_with_no_dates_is_studied_on_the_spot(upload, supervisor, pango):
    preview = upload(FIELD / "roller-table-uptimes.csv")
    assert "studied on the spot" in words(preview)
    confirm(preview)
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
    confirm(preview)
    assert stored() == [0, 0, 0, 0]


def test_the_answer_to_an_ambiguous_file_is_used_by_the_commit(upload, supervisor):
    preview = upload(FILES / "ambiguous-dates.csv")
    assert "could be day first or month first" in words(preview)
    again = confirm(preview, dates="mdy")
    assert ("Check the preview, then confirm" in words(again), stored()) == (True, [0, 0, 0, 0])
    confirm(again)
    assert Failure.objects.last().failed_at == paris("2024-01-02")


def test_bad_rows_store_nothing_until_they_are_left_out(upload, supervisor):
    preview = upload(FILES / "durations.csv")
    assert "Fix them, or choose" in words(confirm(preview))
    assert stored() == [0, 0, 0, 0]
    rejected = supervisor.get(address(preview), {"export": "csv"}).getvalue().decode()
    assert (rejected.count("\n"), "is negative" in rejected) == (3, True)
    confirm(preview, skip_bad_rows="on")
    assert supervisor.get(f"/imports/{Import.objects.get().pk}/?export=csv").getvalue().decode() == rejected
    assert Failure.objects.count() == 8


def test_an_upload_is_its_owners_alone_and_is_kept_for_a_day(upload, cast, browse):
    assert browse(cast.admin).get(address(upload(TRANSFORMER))).status_code == 404
    run_imports()
    assert Upload.objects.exists()
    with time_machine.travel(timezone.now() + timedelta(hours=25)):
        run_imports()
    assert not Upload.objects.exists()


def test_loading_again_adds_only_what_is_new_and_twin_rows_stay_two(site):
    log = "asset,failed_at\nA,2024-01-01\nA,2024-01-01\n"
    assert load(site, log).stored == 2
    again = load(site, log + "A,2024-02-01")
    assert (again.stored, again.already_stored, again.assets_created) == (1, 2, 0)


def test_names_find_assets_by_code_or_name_and_missing_ones_may_be_declined(site, pump):
    load(site, "asset,failed_at\np1,2024-01-01\nFEED PUMP,2024-02-01\nFan,2024-03-01", create_missing=False)
    assert (pump.failures.count(), Failure.objects.count(), Asset.objects.count()) == (2, 2, 1)
    with pytest.raises(ValidationError, match="nothing would be stored"):
        load(site, "asset,failed_at\nFan,2024-03-01", create_missing=False)


def test_a_name_shared_by_two_assets_is_not_guessed(site, pump):
    create_asset(None, site, code="P2", name="Feed pump")
    with pytest.raises(TableError, match="Several assets"):
        load(site, "asset,failed_at\nFeed pump,2024-01-01")


def test_an_imported_row_with_no_end_is_not_still_down(site):
    failure = load(site, "failed_at\n2024-01-01T10:00:00Z").failures.get()
    assert (failure.is_open, failure.downtime, failure.failed_at) == (False, None, paris("2024-01-01 11:00"))


def test_a_date_in_the_future_is_a_bad_row(site):
    source = load(site, "failed_at\n2024-01-01\n2099-01-01", skip_bad_rows=True)
    assert (source.stored, source.rows["rejected"]) == (1, 1)


def test_a_commit_is_all_or_nothing(site, monkeypatch):
    monkeypatch.setattr(history, "history_changed", lambda _ids: 1 / 0)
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
    assert (created.status_code, created.json()["stored"]) == (201, 3)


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


CODED = (
    "Zone;Jour J;Ordre;Code;Min\nFour;13/01/2024;ZC;E1;30\nFour;14/01/2024;ZP;E2;60\n"
    "Pont roulant;15/01/2024;ZC;E1;90\nPont roulent;16/01/2024;ZC;E2;15"
)


def test_columns_codes_and_slips_are_said_once_and_remembered(upload):
    columns = [["column", *pair] for pair in (("Zone", "asset"), ("Ordre", "kind"), ("Code", "cause"))]
    preview = say(upload(CODED), *columns)
    asked = {(question.topic, question.subject) for question in preview.context["plan"].questions}
    assert asked >= {("kind", "ZP"), ("cause", "E1"), ("name", "Pont roulent")}
    wear = Cause.objects.filter(site=preview.context["upload"].site).first()
    confirm(
        say(
            preview,
            ["kind", "ZP", "planned"],
            ["cause", "E1", wear.name],
            ["name", "Pont roulent", "Pont roulant"],
        )
    )
    assert list(Failure.objects.reverse().values_list("asset__name", "cause", "cause_type")) == [
        ("Four", "E1", wear.pk), ("Pont roulant", "E1", wear.pk), ("Pont roulant", "E2", None),
    ]  # fmt: skip
    following = upload(CODED.replace("/01/", "/02/"))
    assert ("as the last file with these headers" in words(following), following.context["plan"].new) == (
        True,
        3,
    )
    filtered = say(following, ["column", "Min", "-"], only_column_0="Zone", only_value_0="four").context[
        "plan"
    ]
    assert (filtered.new, "downtime" in filtered.columns) == (1, False)


def test_a_large_file_is_stored_in_the_background_and_a_dead_workers_claim_runs_out(
    upload, supervisor, monkeypatch, cast
):
    monkeypatch.setattr(committing, "STORED_AT_ONCE", 10)
    page = confirm(upload(TRANSFORMER))
    assert ("in the background" in words(page), Failure.objects.count()) == (True, 0)
    Import.objects.update(claimed_until=timezone.now() + timedelta(minutes=5), attempts=1)
    run_imports()
    assert Failure.objects.count() == 0
    with time_machine.travel(timezone.now() + timedelta(minutes=6)):
        run_imports()
    assert supervisor.get(address(page), headers={"HX-Request": "true"})["HX-Refresh"] == "true"
    assert ("Records stored 14" in words(supervisor.get(address(page))), Upload.objects.count()) == (True, 0)
    assert cast.supervisor.notifications.get().kind == "import.stored"


def test_a_background_import_that_is_refused_says_why_and_keeps_the_file(upload, supervisor, monkeypatch):
    monkeypatch.setattr(committing, "STORED_AT_ONCE", 10)
    page = confirm(upload(FILES / "durations.csv"))
    run_imports()
    assert "Fix them, or choose to leave them out. Nothing was stored. Back to the preview" in words(
        supervisor.get(address(page))
    )


def test_a_plan_that_another_import_has_outdated_is_made_again(site):
    first, second = (plan_for(site, TRANSFORMER) for _each in range(2))
    assert [committing.store_now(plan).stored for plan in (first, second)] == [14, 0]
    assert stored() == [14, 1, 2, 1]


def test_undoing_removes_all_that_came_with_it_but_what_has_been_used_since(site, supervisor):
    source = load(site, "asset,failed_at,component\nFan,2024-01-01,Belt\nKiln,2024-02-01,Door")
    fail(Asset.objects.get(name="Kiln"), "2024-03-01", "2024-03-02")
    supervisor.post(f"/imports/{source.pk}/undo/")
    assert (stored(), Asset.objects.get().name, ComponentType.objects.count()) == ([1, 1, 1, 0], "Kiln", 0)
    with pytest.raises(Conflict, match="Only an import that is stored"):
        undo_import(None, source)


def test_undoing_is_refused_once_something_depends_on_it(site):
    first = load(site, "asset,failed_at\nFan,2024-01-01")
    second = load(site, "asset,failed_at\nFan,2024-01-01\nFan,2024-02-01")
    with pytest.raises(Conflict, match="Undo it first"):
        undo_import(None, first)
    update_failure(None, second.failures.get(), cause="Belt")
    with pytest.raises(Conflict, match="has been changed since"):
        undo_import(None, second)
    assert Failure.objects.count() == 2


@pytest.mark.parametrize(("kind", "language"), [("csv", "fr"), ("xlsx", "en")])
def test_sheets_filed_by_hand_come_back_whole_and_are_not_doubled(site, pump, supervisor, kind, language):
    sheet = {
        "nature": "hydraulic",
        "safety": "no_injury",
        "prevention": "A\nfilter",
        "description": "Leak\n- left",
    }
    fail(pump, "2024-01-01 08:00", "2024-01-01 09:30", stopped=False, component="Seal", **sheet)
    fail(pump, "2024-02-01 08:00", cause_type=Cause.objects.filter(site=site).first())
    content = supervisor.get(
        f"/sites/{site.pk}/failures/?export={kind}", headers={"Accept-Language": language}
    ).getvalue()
    assert load(site, content).stored == 0
    twin = create_site(None, code="T", name="Twin", time_zone=site.time_zone)
    load(twin, content, options=ReadOptions())
    names = [
        *sheet,
        "failed_at",
        "restored_at",
        "stopped",
        "is_open",
        "downtime",
        "component__name",
        "asset__state",
    ]
    here, there = (list(Failure.objects.filter(site=each).values_list(*names)) for each in (site, twin))
    assert here == there


def test_a_history_complete_until_today_runs_until_now(site, pump):
    with time_machine.travel(paris("2024-03-01 15:00"), tick=False):
        file = "failed_at\n2024-01-01 08:00\n2024-03-01 09:00"
        load(site, file, pump, ReadOptions(until=site.now().date()))
    assert (ObservationPeriod.objects.get().end, Failure.objects.count()) == (paris("2024-03-01 15:00"), 2)
