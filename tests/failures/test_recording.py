import uuid
from datetime import date
from decimal import Decimal

import pytest
from django.core.exceptions import ValidationError
from django.utils import timezone

from assets.services.assets import update_asset
from assets.services.retiring import reinstate_asset, retire_asset
from core.audit.models import Entry
from failures.models import Failure
from failures.services.failures import record_failure
from tests.support import TRANSFORMER, fail, load, paris, stored_study, submit, words

pytestmark = pytest.mark.django_db


def sheet(**fields):
    return {
        "asset_text": "P1",
        "failed_at_date": "2024-03-01",
        "failed_at_time": "08:00",
        "stopped": "True",
        "description": "Leak",
    } | fields


@pytest.fixture
def report(site, pump, cast, browse):
    return lambda **fields: browse(cast.technician).post(f"/sites/{site.pk}/failures/new/", sheet(**fields))


def test_a_failure_with_its_times(report, site, cast, browse):
    url = report().url + "edit/"
    submit(
        browse(cast.technician),
        url,
        restored_at_date="2024-03-01",
        restored_at_time="13:00",
        repair_started_at="2024-03-01T11:30",
        cost="1,250.5",
        component="Seal",
    )
    failure = Failure.objects.get()
    assert (failure.failed_at, failure.is_open) == (paris("2024-03-01 08:00"), False)
    assert (failure.downtime, failure.repair_time, failure.cost) == (5, 1.5, Decimal("1250.5"))
    assert Entry.objects.get(action="failure.recorded").actor == failure.reported_by
    site.refresh_from_db()
    assert site.recording_since


def test_with_no_end_it_is_open_unless_that_is_just_unknown(report, cast, browse):
    report()
    submit(browse(cast.technician), report().url + "edit/", end_unknown="on")
    submit(browse(cast.technician), report(failed_at_time="").url + "edit/", stated_downtime="1h30")
    assert list(Failure.objects.order_by("pk").values_list("is_open", "downtime", "date_only")) == [
        (True, None, False), (False, None, False), (False, 1.5, True),
    ]  # fmt: skip


def test_sending_the_form_twice_files_one_failure(report):
    client_id = uuid.uuid4()
    assert report(client_id=client_id).url == report(client_id=client_id).url
    assert Failure.objects.count() == 1


@pytest.mark.parametrize(
    ("on_page", "in_api", "field", "cause"),
    [
        (
            {"restored_at_date": "2024-03-01", "restored_at_time": "07:00"},
            {"restored_at": "2024-03-01T07:00"},
            "restored_at",
            "is before",
        ),
        ({"failed_at_date": "2099-01-01"}, {"failed_at": "2099-01-01T00:00"}, "failed_at", "in the future"),
        ({"failed_at_date": "2019-01-01"}, {"failed_at": "2019-01-01T00:00"}, "failed_at", "commissioned"),
    ],
)
def test_page_and_api_refuse_alike_and_name_the_field(report, pump, cast, api, on_page, in_api, field, cause):
    update_asset(None, pump, commissioned_on=date(2020, 1, 1))
    page = report(description="What I typed", **on_page)
    assert cause in page.context["form"].errors[field][0]
    assert "What I typed" in words(page)
    body = {"asset": pump.pk, "failed_at": "2024-03-01T08:00", "description": "Leak"} | in_api
    answer = api(cast.technician).post("/api/v1/failures/", body)
    assert (answer.status_code, cause in answer.json()[field][0]) == (400, True)
    assert not Failure.objects.exists()


def test_a_repair_cannot_outlast_its_downtime(pump, cast, browse, api):
    failure, times = fail(pump, "2024-03-01 08:00"), {"stated_downtime": 1, "stated_repair_time": 2}
    page = submit(browse(cast.technician), f"/failures/{failure.pk}/edit/", **times)
    answer = api(cast.technician).patch(f"/api/v1/failures/{failure.pk}/", times)
    assert "longer" in page.context["form"].errors["stated_repair_time"][0]
    assert "longer" in answer.json()["stated_repair_time"][0]


def test_an_hour_that_the_clocks_repeat_is_not_refused(report):
    assert report(failed_at_date="2024-10-27", failed_at_time="02:30").status_code == 302


def test_the_api_reads_times_in_the_sites_zone_and_ignores_a_replay(pump, cast, api):
    client = api(cast.technician)
    body = {
        "asset": pump.pk,
        "failed_at": "2024-07-01T08:00",
        "description": "Leak",
        "client_id": uuid.uuid4(),
        "cost": "12.5",
    }
    first, second = client.post("/api/v1/failures/", body), client.post("/api/v1/failures/", body)
    assert (first.status_code, second.status_code, first.json()) == (201, 200, second.json())
    assert (first.json()["failed_at"], first.json()["cost"], first.json()["is_open"]) == (
        "2024-07-01T08:00:00+02:00",
        "12.500",
        True,
    )
    closed = client.patch(
        f"/api/v1/failures/{first.json()['id']}/", {"restored_at": "2024-07-01T08:00Z"}
    ).json()
    assert (closed["is_open"], closed["downtime"]) == (False, 2)


def test_an_edit_is_audited_and_leaves_the_rest_alone(pump, cast, browse):
    failure = fail(pump, "2024-03-01 08:00:27")
    browse(cast.technician).post(f"/failures/{failure.pk}/edit/", sheet(asset=pump.pk, cause="Wear"))
    failure.refresh_from_db()
    assert failure.failed_at.second == 27
    assert Entry.objects.get(action="failure.changed").changes == {"cause": ["", "Wear"]}


def test_a_voided_failure_stays_on_file_but_leaves_the_list(site, pump, cast, browse):
    failure, client = fail(pump, "2024-03-01 08:00"), browse(cast.supervisor)
    assert "Wrong pump" in words(
        client.post(f"/failures/{failure.pk}/void/", {"reason": "Wrong pump"}, follow=True)
    )
    assert "Leak" not in words(client.get(f"/sites/{site.pk}/failures/"))
    assert "Leak" in words(client.get(f"/sites/{site.pk}/failures/?state=voided"))
    assert "can no longer be changed" in words(client.post(f"/failures/{failure.pk}/edit/", sheet(cause="x")))


def test_retiring_ends_an_open_outage(pump):
    failure = fail(pump, "2024-03-01 08:00")
    retire_asset(None, pump, paris("2024-03-02 08:00"))
    failure.refresh_from_db()
    assert (failure.is_open, failure.downtime, stored_study(pump).mttr) == (False, 24, None)
    assert reinstate_asset(None, pump).state == "down"


def test_commissioning_cannot_be_moved_past_a_failure_nor_a_cost_be_negative(pump):
    fail(pump, "2024-03-01 08:00")
    with pytest.raises(ValidationError, match="happened before"):
        update_asset(None, pump, commissioned_on=date(2024, 3, 2))
    with pytest.raises(ValidationError, match="negative"):
        fail(pump, "2024-04-01", cost=Decimal(-1))


def test_the_list_searches_without_accents_and_sorts_unknown_last(site, pump, cast, browse):
    fail(pump, "2024-03-01 08:00", description="Open one")
    fail(pump, "2024-03-02 08:00", "2024-03-02 09:00", description="Échangeur percé")
    client, url = browse(cast.storekeeper), f"/sites/{site.pk}/failures/"
    assert "Open one" not in words(client.get(url, {"search": "ECHANGEUR feed"}))
    assert "Échangeur" in words(client.get(url, {"search": "ECHANGEUR feed", "page": "99"}))
    for order in ("downtime", "-downtime"):
        text = words(client.get(url, {"sort": order}))
        assert text.index("Échangeur") < text.index("Open one")


def test_the_api_cannot_write_what_the_product_derives(pump, cast, api):
    failure = fail(pump, "2024-03-01 08:00", "2024-03-01 09:00")
    forged = {"voided_at": "2024-03-02T00:00", "downtime": 99, "is_simulated": True}
    answer = api(cast.technician).patch(f"/api/v1/failures/{failure.pk}/", forged).json()
    assert [answer[name] for name in forged] == [None, 1, False]


def test_the_failure_that_begins_recording_stays_out_of_the_mtbf(pump):
    load(pump.site, TRANSFORMER, pump)
    record_failure(None, pump, failed_at=timezone.now(), description="Trip")
    assert (stored_study(pump).stoppages, stored_study(pump).mtbf) == (15, pytest.approx(1712.57, rel=1e-5))
