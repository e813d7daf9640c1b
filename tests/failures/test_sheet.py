import re
import uuid
from datetime import timedelta
from decimal import Decimal

import pytest
from django.core.exceptions import ValidationError
from django.test import Client
from django.utils import timezone, translation

from assets.models import Asset, Family
from assets.services.assets import create_asset, update_asset
from assets.services.meters import create_meter, record_reading
from core.audit.models import Entry
from core.notifications.models import Notification
from core.offline.outbox import owner_key
from failures.models import Cause, Failure
from failures.services.failures import record_failure, update_failure
from failures.services.joining import join_report
from tests.support import fail, fields_of, filler, paris, pdf_words, photo, stored_study, submit, words

pytestmark = pytest.mark.django_db
ANALYSIS = {"nature": "mechanical", "cause": "Worn seal", "safety": "no_injury"}


@pytest.fixture
def failure(pump):
    return fail(pump, "2024-03-01 08:00", "2024-03-01 10:00")


def stored(failure):
    return Failure.objects.get(pk=failure.pk)


def test_from_reported_to_validated_and_back_after_a_correction(failure, cast, browse):
    technician, supervisor, url = browse(cast.technician), browse(cast.supervisor), f"/failures/{failure.pk}/"
    page = submit(technician, url + "edit/", analysed="", circumstances="At night")
    assert set(page.context["form"].errors) == {"nature", "cause_type", "safety"}
    assert "At night" in words(page)
    assert "Only a sheet that is analysed" in words(supervisor.post(url + "validate/", follow=True))
    submit(technician, url + "edit/", analysed="", **ANALYSIS)
    assert "1 failure sheet awaits" in words(supervisor.get(f"/sites/{failure.site_id}/dashboard/"))
    assert "Someone else has changed" in words(
        supervisor.post(url + "validate/", {"version": 1}, follow=True)
    )
    supervisor.post(url + "validate/", {"version": stored(failure).version})
    assert "needs the nature" in words(submit(supervisor, url + "edit/", nature=""))
    submit(supervisor, url + "edit/", cost="10")
    assert (stored(failure).status, stored(failure).validated_by) == ("validated", cast.supervisor)
    submit(technician, url + "edit/", cause="Dry running")
    assert Entry.objects.first().changes["status"] == ["validated", "analysed"]
    submit(supervisor, url + "send-back/", reason="Say why it ran dry")
    assert "Say why it ran dry" in words(technician.get("/notifications/"))
    assert (stored(failure).status, stored(failure).analysed_by) == ("reported", None)


@pytest.mark.parametrize(
    ("values", "criticality", "manner"),
    [
        ({}, "", ""),
        ({"safety": "no_injury", "onset": "progressive", "extent": "partial"}, "minor", "degradation"),
        (
            {"safety": "no_injury", "direct_cost": "fairly_high", "onset": "sudden", "extent": "partial"},
            "major",
            "",
        ),
        (
            {"stop_length": "short", "production": "stopped", "onset": "sudden", "extent": "complete"},
            "critical",
            "catastrophic",
        ),
    ],
)
def test_the_worst_consequence_gives_the_criticality(failure, cast, api, values, criticality, manner):
    answer = api(cast.technician).patch(f"/api/v1/failures/{failure.pk}/", values).json()
    assert (answer["criticality"], answer["manner"]) == (criticality, manner)


def test_a_critical_failure_notifies_the_supervisors_once(failure, cast, browse):
    update_failure(cast.technician, failure, safety="serious_risk")
    update_failure(cast.technician, failure, production="stopped")
    (notification,) = Notification.objects.all()
    client = browse(cast.supervisor)
    assert f"Défaillance critique {failure.reference} sur P1" in words(
        client.get("/notifications/", headers={"Accept-Language": "fr"})
    )
    assert client.get(f"/notifications/{notification.pk}/").url == failure.get_absolute_url()
    assert Notification.objects.get().read_at


def test_a_part_that_stops_a_vital_asset_notifies_them_at_once(site, pump, cast):
    update_asset(None, pump, criticality="vital")
    seal = create_asset(None, site, code="S", name="Seal", parent=pump)
    fail(seal, "2024-03-01", stopped=False)
    assert not Notification.objects.exists()
    fail(seal, "2024-03-02")
    assert str(Notification.objects.get(user=cast.supervisor)).startswith("P1 · Feed pump is down")


def test_the_second_of_two_editors_is_told_and_nobody_loses_anything(failure, cast, browse):
    url, second = f"/failures/{failure.pk}/edit/", browse(cast.technician)
    send_second = filler(second, url)
    submit(
        browse(cast.supervisor), url, cause="Theirs", nature="hydraulic", restored_at_time="11:00", cost="5"
    )
    page = send_second(cause="Mine", action="Seal changed")
    assert stored(failure).cause == "Theirs"
    assert all(
        text in words(page) for text in ("Someone else changed", "supervisor", "Cause, in words: Theirs")
    )
    assert set(page.context["form"].errors) == {"cause", "__all__"}
    second.post(url, fields_of(page))
    saved = stored(failure)
    assert (saved.cause, saved.action, saved.nature, saved.downtime, saved.cost) == (
        "Mine",
        "Seal changed",
        "hydraulic",
        3,
        5,
    )


def test_the_api_refuses_an_old_version(failure, cast, api):
    client, url = api(cast.technician), f"/api/v1/failures/{failure.pk}/"
    assert [client.patch(url, {"version": 1, "cause": cause}).status_code for cause in "ab"] == [200, 409]


def test_the_repair_page_closes_it_now(pump, cast, browse):
    failure = fail(pump, "2024-03-01 08:00")
    submit(browse(cast.technician), f"/failures/{failure.pk}/repair/", action="Reset", fix="temporary")
    assert (stored(failure).is_open, stored(failure).fix, Asset.objects.get().state) == (
        False,
        "temporary",
        "good",
    )


def test_a_second_report_is_offered_to_join_and_then_counts_as_none(site, pump, cast, browse):
    first, client = fail(pump, "2024-03-01 08:00"), browse(cast.technician)
    url = f"/sites/{site.pk}/failures/new/?asset={pump.pk}"
    assert f"Join {first.reference}" in words(client.get(url))
    send = filler(client, url)
    for _replay in range(2):
        assert send(join=first.pk, description="Smoke too", photos=photo()).url == first.get_absolute_url()
    page = client.get(first.get_absolute_url())
    assert ("Smoke too" in words(page), page.content.count(b"/thumbnail/")) == (True, 1)
    assert (Failure.objects.count(), stored_study(pump).total.failures) == (2, 1)
    client.post(f"/failures/{first.other_reports.get().pk}/separate/")
    assert stored_study(pump).total.failures == 2


def test_a_sheet_from_the_queue_is_offered_to_join_later_and_may_be_the_earlier_witness(pump, cast, browse):
    first, client = fail(pump, "2024-03-01 08:00"), browse(cast.technician)
    late = record_failure(cast.technician, pump, failed_at=paris("2024-03-01 06:00"), description="Dark")[0]
    assert "It is the same: join it" in words(client.get(late.get_absolute_url()))
    client.post(f"/failures/{late.pk}/join/?to={first.pk}")
    assert stored(first).failed_at == paris("2024-03-01 06:00")


def test_a_stop_is_not_hidden_in_a_degradation(pump):
    mild, stop = fail(pump, "2024-03-01", stopped=False), fail(pump, "2024-03-02")
    with pytest.raises(ValidationError, match="no milder"):
        join_report(None, stop, mild)


def test_the_sheets_reading_is_one_of_the_meters_and_follows_corrections(pump, failure, cast, browse):
    hours, client, url = (
        create_meter(None, pump, name="Hours", unit="h"),
        browse(cast.technician),
        f"/failures/{failure.pk}/edit/",
    )
    record_reading(None, hours, at=paris("2024-01-01"), value=Decimal(500))
    assert "already read 500" in submit(client, url, meter_reading="90").context["form"].errors[
        "meter_reading"
    ][0].replace("\xa0", " ")
    submit(client, url, meter_reading="900")
    update_failure(None, failure, failed_at=failure.failed_at - timedelta(hours=1))
    assert list(hours.readings.filter(voided_at=None).values_list("at", "value")) == [
        (paris("2024-01-01"), 500),
        (paris("2024-03-01 07:00"), 900),
    ]
    assert "900 h" in words(client.get(f"/assets/{pump.pk}/history/"))


def test_a_catalogued_cause_is_ranked_in_the_readers_language_with_its_typed_twin(site, pump, cast, browse):
    fail(pump, "2024-03-01 08:00", "2024-03-01 10:00", cause_type=Cause.objects.get(site=site, name="Wear"))
    fail(pump, "2024-04-01 08:00", "2024-04-01 09:00", cause="usure")
    with translation.override("fr"):
        assert [(t.label, t.downtime) for t in stored_study(pump).tallies["cause"]] == [("Usure", 3)]
    assert [t.label for t in stored_study(pump).tallies["cause"]] == ["Wear", "usure"]
    listed = browse(cast.technician).get(
        f"/sites/{site.pk}/failures/?cause=Usure", headers={"Accept-Language": "fr"}
    )
    assert listed.context["page"].paginator.count == 2


def test_the_guide_shows_what_fixed_the_asset_and_its_family(site, pump, failure, cast, browse, pango):
    buoys = Family.objects.get(site=site, name="Buoy")
    update_asset(None, pump, family=buoys)
    fail(pump, "2024-01-01", "2024-01-02", action="Seal changed")
    fail(
        create_asset(None, site, code="P2", name="Twin", family=buoys),
        "2024-01-01",
        "2024-01-02",
        action="Shaft aligned",
    )
    fail(create_asset(None, site, code="X", name="Stranger"), "2024-01-01", "2024-01-02", action="Painted")
    client, url = browse(cast.technician), f"/failures/{failure.pk}/diagnosis/"
    assert [text in words(client.get(url)) for text in ("Seal changed", "Shaft aligned", "Painted")] == [
        True,
        True,
        False,
    ]
    submit(client, url, when_is="At start-up", when_is_not="Under load", root_cause="<i>No priming</i>")
    printed = pdf_words(client.get(f"/failures/{failure.pk}/sheet.pdf").content)
    assert all(
        text in printed for text in ("When At start-up Under load", "<i>No priming</i>", "Downtime 2 h")
    )
    assert "☐ Partial discharge" in pdf_words(client.get(f"/sites/{site.pk}/blank-sheet.pdf").content)


def test_the_server_takes_a_queued_sheet_only_from_its_owner(site, pump, cast, browse):
    sheet = {
        "asset": pump.pk,
        "failed_at_date": "2024-03-01",
        "stopped": "True",
        "description": "x",
        "client_id": uuid.uuid4(),
    }

    def send(sender, owner, **changes):
        return (
            browse(sender)
            .post(
                f"/sites/{site.pk}/failures/new/", sheet | changes, headers={"X-Queued-By": owner_key(owner)}
            )
            .json()
        )

    assert send(cast.supervisor, cast.technician) == {"outcome": "signed-out"}
    assert "does not allow" in send(cast.requester, cast.requester)["errors"][0]["message"]
    assert (
        send(cast.technician, cast.technician, failed_at_date="2099-01-01")["errors"][0]["field"]
        == "failed_at"
    )
    assert not Failure.objects.exists()
    assert send(cast.technician, cast.technician)["url"] == Failure.objects.get().get_absolute_url()


def test_a_phone_keeps_a_small_site_whole_and_a_large_one_by_branch(site, pump, cast, browse, monkeypatch):
    motor = create_asset(None, site, code="M", name="Motor", parent=pump)
    create_asset(None, site, code="X", name="Elsewhere")
    create_meter(None, motor, name="Hours", unit="h")
    client, url = browse(cast.technician), f"/sites/{site.pk}/kit.json"
    assert len(client.get(url).json()["assets"]) == 3
    monkeypatch.setattr("assets.offline.SMALL_SITE", 2)
    assert (client.get(url).json()["assets"], client.get(url).json()["meters"]) == ([], [])
    kit = client.get(url, {"branch": pump.pk}).json()
    assert ([row[1] for row in kit["assets"]], len(kit["meters"]), kit["isWhole"]) == (["M", "P1"], 1, False)


def test_the_offline_page_is_the_same_for_everyone(site, pump, cast, browse):
    pages = [
        re.sub(r'value="[^"]*"', "", client.get("/offline/").content.decode())
        for client in (Client(), browse(cast.admin))
    ]
    assert pages[0] == pages[1]
    assert "csrf" not in pages[1]


def test_a_slip_is_its_authors_to_void_for_a_day(pump, cast, api, browse, time_machine):
    client, body = (
        api(cast.technician),
        {"asset": pump.pk, "failed_at": "2024-01-01T08:00", "description": "Slip"},
    )
    first, second = (client.post("/api/v1/failures/", body).json()["id"] for _each in range(2))
    submit(browse(cast.technician), f"/failures/{first}/void/", reason="Wrong machine")
    time_machine.move_to(timezone.now() + timedelta(hours=25))
    assert client.post(f"/api/v1/failures/{second}/void/", {"reason": "Late"}).status_code == 403
    assert [failure.pk for failure in Failure.objects.standing()] == [second]


def test_the_reason_for_sending_back_stands_on_the_form(pump, cast, browse):
    failure = fail(pump, "2024-01-01", "2024-01-02", cause="Wear", action="Replaced")
    Failure.objects.update(status="analysed", analysed_at=timezone.now())
    submit(browse(cast.supervisor), f"/failures/{failure.pk}/send-back/", reason="Which bearing?")
    assert "Sent back: Which bearing?" in words(browse(cast.technician).get(f"/failures/{failure.pk}/edit/"))
