from datetime import date
from decimal import Decimal
from itertools import product

import icalendar
import pytest
from django.core.exceptions import PermissionDenied, ValidationError
from django.db import transaction
from django.test import Client

from assets.models import Asset
from assets.services.assets import create_asset, update_asset
from assets.services.meters import create_meter
from core.access.services.people import add_person, update_person
from core.access.services.sites import update_site
from core.catalogues.models import CostAccount
from core.catalogues.services import save_entry
from core.notifications.models import Notification
from core.notifications.tasks import send_due_mail
from core.offline.outbox import owner_key
from failures.models import Failure
from failures.services.failures import void_failure
from tests.support import fail, fields_of, paris, pdf_words, photo, plain, stored_study, submit, words
from tests.workorders.doing import finish, latest
from workorders.models import Budget, Capacity, Charge, Rate, WorkOrder, WorkRequest
from workorders.models.orders import Status
from workorders.planning import loads
from workorders.selectors import spending_by_year
from workorders.services.charges import add_charge, set_timer
from workorders.services.checklists import Answer, add_step, answer_steps
from workorders.services.orders import create_order, open_corrective, update_order
from workorders.services.progress import move_order, write_report
from workorders.services.settings import set_figure
from workorders.tasks import remind_of_overdue

pytestmark = pytest.mark.django_db
# Written out again on purpose, as the requirement: from, to, and who may.
LEGAL = {
    "draft": {"planned": "s", "cancelled": "s"},
    "planned": {"draft": "s", "in_progress": "st", "on_hold": "st", "done": "st", "cancelled": "s"},
    "in_progress": {"on_hold": "st", "done": "st", "cancelled": "s"},
    "on_hold": {"planned": "s", "in_progress": "st", "cancelled": "s"},
    "done": {"closed": "s", "in_progress": "st"},
    "closed": {"in_progress": "s"},
    "cancelled": {},
}
PATHS = {"planned": [], "closed": ["done", "closed"]}


@pytest.mark.parametrize("current", LEGAL)
def test_every_move_by_every_role_on_the_page_and_in_the_api(planned, cast, api, browse, current):
    order, reasons = planned(kind="scheduled"), {"reason": "Because", "hold_reason": "weather"}
    for status in PATHS.get(current, [current]):
        move_order(None, order, status, **reasons)
    clients = {
        role: (api(getattr(cast, role)), browse(getattr(cast, role)))
        for role in ("supervisor", "technician", "storekeeper")
    }
    for (role, (script, page)), wanted in product(clients.items(), Status.values):
        who = LEGAL[current].get(wanted, "")
        expected = 403 if role == "storekeeper" else 409 if not who else 200 if role[0] in who else 403
        with transaction.atomic():
            answer = script.post(f"/api/v1/work-orders/{order.pk}/move/", {"status": wanted, **reasons})
            assert answer.status_code == expected, (role, wanted)
            transaction.set_rollback(True)
        with transaction.atomic():
            shown = page.post(f"/orders/{order.pk}/move/{wanted}/", reasons, follow=expected != 200)
            assert latest().status == (wanted if expected == 200 else current), (role, wanted)
            assert expected == 200 or " ".join(
                next(iter(answer.json().values())) if expected == 409 else [answer.json()["detail"]]
            ) in words(shown)
            transaction.set_rollback(True)


def test_a_technician_keeps_to_their_own_orders_and_takes_those_of_nobody(site, planned, cast):
    other = add_person(None, site, ["technician"], username="other")
    with pytest.raises(PermissionDenied, match="someone else"):
        move_order(other, planned(), "in_progress")
    assert list(move_order(other, planned(assignees=[]), "in_progress").assignees.all()) == [other]
    with pytest.raises(ValidationError, match="cannot be given work"):
        planned(assignees=[cast.storekeeper])


def test_corrective_work_supplies_the_failures_times_and_cost(pump, planned, cast, clock, rate):
    clock("2024-03-01 09:00")
    order = planned(failure=fail(pump, "2024-03-01 08:00"))
    for moment, status in (("10:00", "in_progress"), ("11:00", "on_hold"), ("15:00", "in_progress")):
        clock(f"2024-03-01 {moment}")
        move_order(cast.technician, order, status, hold_reason="parts")
        if status == "in_progress":
            set_timer(cast.technician, order, running=True)
    clock("2024-03-01 16:30")
    finish(order, cast.technician)
    order = move_order(cast.supervisor, order, "closed")
    add_charge(cast.supervisor, order, kind="outside", amount=Decimal("19.99"))
    failure, study = Failure.objects.get(), stored_study(pump)
    assert (failure.downtime, failure.repair_time, study.delay.hours) == (8.5, 2.5, 6)
    assert (failure.cost, failure.action, failure.fix, Asset.objects.get().state) == (
        Decimal("119.99"),
        "Done",
        "final",
        "good",
    )
    assert [order.prepared_by, order.scheduled_by, order.done_by, order.approved_by] == [
        cast.supervisor,
        cast.supervisor,
        cast.technician,
        cast.supervisor,
    ]
    move_order(cast.supervisor, order, "in_progress", "It still leaks")
    assert (Failure.objects.get().is_open, Asset.objects.get().state, latest().approved_by) == (
        True,
        "down",
        None,
    )


def test_work_that_starts_before_its_failure_is_refused_whole(pump, planned, cast, browse):
    order = planned(failure=fail(pump, "2024-03-01 08:00"))
    page = submit(
        browse(cast.technician),
        f"/orders/{order.pk}/report/",
        finish="",
        work_done="Kept",
        started_at_date="2024-02-01",
        my_hours="2",
    )
    assert ("before the failure" in page.context["form"].errors["started_at"][0], "Kept" in words(page)) == (
        True,
        True,
    )
    assert (latest().status, Charge.objects.count()) == ("planned", 0)


def test_a_temporary_fix_opens_the_final_repair_once_and_costs_are_not_doubled(
    pump, planned, cast, browse, rate
):
    order = planned(failure=fail(pump, "2024-03-01 08:00"))
    add_charge(cast.technician, order, hours=Decimal(1))
    finish(order, fix="temporary")
    write_report(None, order, recommendations="Change the shaft")
    follow_up = order.follow_ups.get()
    assert (follow_up.status, follow_up.fix, follow_up.failure) == ("draft", "final", order.failure)
    restored_at = Failure.objects.get().restored_at
    add_charge(cast.technician, move_order(None, follow_up, "planned"), hours=Decimal(2))
    finish(follow_up)
    file = browse(cast.technician).get(f"/assets/{pump.pk}/history/").context["file"]
    assert [(line.order.reference, line.hours, line.cost) for line in file.interventions] == [
        ("OT-1", 1, 40),
        ("OT-2", 2, 80),
    ]
    assert (Failure.objects.get().restored_at, Failure.objects.get().cost, file.totals["cost"]) == (
        restored_at,
        120,
        120,
    )


def test_a_planned_stop_is_recorded_and_is_no_failure(pump, planned, cast, browse):
    finish(
        planned(kind="scheduled", needs_stop=True),
        started_at=paris("2024-03-01 08:00"),
        ended_at=paris("2024-03-01 12:00"),
    )
    assert "4 h planned" in words(browse(cast.technician).get(f"/assets/{pump.pk}/history/"))
    assert (stored_study(pump).stoppages, Failure.objects.count()) == (0, 0)


def test_a_step_moves_up_but_never_above_a_lock_out(planned, cast, api, browse):
    order, client = planned(), api(cast.supervisor)
    add_step(None, order, text="Grease")
    lock = add_step(None, order, text="Breaker locked", kind="lockout")
    wipe = add_step(None, order, text="Wipe")
    assert [client.post(f"/api/v1/steps/{wipe.pk}/up/").json()["position"] for _click in range(2)] == [0, 0]
    page = words(browse(cast.supervisor).get(order.get_absolute_url()))
    assert page.index("Breaker locked") < page.index("Wipe") < page.index("Grease")
    answer_steps(None, order, {lock.pk: Answer("ok")})
    assert client.post(f"/api/v1/steps/{lock.pk}/up/").status_code == 409


def test_no_work_starts_before_its_lock_out_and_none_ends_with_a_step_unanswered(planned, cast):
    order = planned()
    tick, lock = (
        add_step(None, order, text="Grease"),
        add_step(None, order, text="Breaker locked", kind="lockout"),
    )
    for attempt in (
        lambda: move_order(None, order, "in_progress"),
        lambda: move_order(None, order, "done"),
        lambda: answer_steps(None, order, {tick.pk: Answer("ok")}),
    ):
        with pytest.raises(ValidationError, match="until this is ticked: Breaker locked"):
            attempt()
    answer_steps(cast.technician, order, {lock.pk: Answer("ok")})
    with pytest.raises(ValidationError, match="no answer: 1"):
        move_order(None, order, "done")
    assert answer_steps(cast.technician, order, {tick.pk: Answer("ok")}).status == "in_progress"


def test_a_measurement_out_of_limits_is_a_reading_and_opens_one_request(pump, planned, cast, api):
    earth, order = create_meter(None, pump, name="Earth", unit="Ω"), planned()
    step = add_step(
        None, order, text="To earth", kind="measurement", high=Decimal(10), unit="Ω", meter_name="earth"
    )
    client, url = api(cast.technician), f"/api/v1/steps/{step.pk}/answer/"
    assert list(client.post(url, {"outcome": "ok"}).json()) == ["outcome"]
    assert [client.post(url, {"value": value}).json()["outcome"] for value in (14, 15)] == [
        "failed",
        "failed",
    ]
    request = WorkRequest.objects.get()
    assert (request.asset, "To earth (≤ 10" in request.description) == (pump, True)
    client.post(url, {"value": "1.5"})
    assert (WorkRequest.objects.get().status, [r.value for r in earth.readings.filter(voided_at=None)]) == (
        "withdrawn",
        [Decimal("1.5")],
    )


def test_a_checklist_that_waited_on_a_phone_undoes_nobodys_work(planned, cast, browse, clock):
    order = planned()
    first, second, third, shot = (
        add_step(None, order, text=kind, kind=kind) for kind in ("tick", "tick", "tick", "photo")
    )
    client = browse(cast.technician)
    blank = fields_of(client.get(order.get_absolute_url()), "form[@class='checklist']")
    clock("2024-01-01 12:00")
    answer_steps(cast.supervisor, order, {first.pk: Answer("failed"), second.pk: Answer("failed")})
    queued = blank | {
        f"outcome_{second.pk}": "ok",
        f"outcome_{third.pk}": "ok",
        "saved_at": "2024-01-01T09:00Z",
    }
    for _replay in range(2):
        answer = client.post(
            f"/orders/{order.pk}/checklist/",
            queued | {f"photos_{shot.pk}": photo()},
            headers={"X-Queued-By": owner_key(cast.technician)},
        )
        assert answer.json()["outcome"] == "sent"
    assert [step.outcome for step in order.steps.all()] == ["failed", "failed", "ok", "ok"]
    assert order.steps.get(pk=third.pk).answered_at == paris("2024-01-01 10:00")


def test_labour_is_priced_at_the_rate_of_its_day_and_unknown_without_one(site, planned, cast):
    order = planned()
    for day in (date(2023, 12, 31), date(2024, 1, 1), date(2024, 6, 1)):
        add_charge(cast.technician, order, hours=Decimal("1.5"), day=day)
    assert (latest().hours, latest().cost, latest().has_unpriced) == (Decimal("4.5"), None, True)
    set_figure(None, Rate, site, valid_from=date(2024, 1, 1), hourly=Decimal("33.33"))
    set_figure(None, Rate, site, valid_from=date(2024, 6, 1), hourly=Decimal(50), person=cast.technician)
    assert [charge.amount for charge in order.charges.all()] == [None, Decimal("50.00"), 75]
    move_order(None, finish(order), "closed")
    set_figure(None, Rate, site, valid_from=date(2020, 1, 1), hourly=Decimal(10), person=cast.technician)
    assert [charge.amount for charge in order.charges.all()] == [15, 50, 75], "approved prices stand"


def test_a_person_has_one_timer(planned, cast, clock):
    first, second = (move_order(None, planned(), "in_progress") for _each in range(2))
    set_timer(cast.technician, first, running=True)
    clock("2024-01-01 08:45")
    set_timer(cast.technician, second, running=True)
    assert [(charge.order, charge.hours) for charge in Charge.objects.all()] == [
        (first, Decimal("0.75")),
        (second, None),
    ]


def test_a_timer_started_after_the_typed_end_keeps_the_time_that_it_ran(planned, cast, clock):
    order = move_order(None, planned(), "in_progress")
    clock("2024-01-01 10:00")
    set_timer(cast.technician, order, running=True)
    clock("2024-01-01 10:30")
    write_report(None, order, ended_at=paris("2024-01-01 09:00"), work_done="Greased")
    move_order(None, order, "done")
    assert Charge.objects.get().hours == Decimal("0.5")


def test_costs_roll_up_the_tree_and_stand_against_the_budget(site, pump, planned, cast, browse, rate, pango):
    account = save_entry(None, CostAccount(site=site), name="Pumps")
    update_asset(None, pump, cost_account=account)
    order = planned(create_asset(None, site, code="M", name="Motor", parent=pump))
    add_charge(cast.technician, order, hours=Decimal(2), day=date(2024, 5, 1))
    add_charge(cast.technician, order, kind="fuel", amount=Decimal("0.1"), day=date(2024, 5, 1))
    add_charge(cast.technician, order, kind="outside", amount=Decimal("0.2"), day=date(2025, 1, 1))
    client = browse(cast.supervisor)
    submit(client, f"/sites/{site.pk}/costs/budget/?cost_account={account.pk}&year=2024", amount="50")
    assert [(year, spent.total) for year, spent in spending_by_year(pump)] == [
        (2025, Decimal("0.2")),
        (2024, Decimal("80.1")),
    ]
    assert "€80.10 €50.00 -€30.10 Over budget" in words(client.get(f"/sites/{site.pk}/costs/?year=2024"))
    sheet = pdf_words(
        client.get(f"/sites/{site.pk}/time-sheet.pdf?since=2024-05-01&until=2024-05-31").content
    )
    assert all(
        line in sheet for line in ("By person technician 2 h", "M · Motor 2 h", "By cost account Pumps 2 h")
    )
    submit(client, f"/sites/{site.pk}/costs/budget/?cost_account={account.pk}&year=2024", amount="")
    assert not Budget.objects.exists()


def test_the_load_is_set_against_each_persons_capacity(site, planned, cast, clock):
    set_figure(None, Capacity, site, weekly_hours=Decimal(35))
    set_figure(None, Capacity, site, weekly_hours=Decimal(10), person=cast.technician)
    planned(
        planned_start=date(2024, 1, 6),
        planned_end=date(2024, 1, 9),
        planned_hours=Decimal(24),
        assignees=[cast.technician, cast.supervisor],
    )
    planned(planned_start=date(2023, 12, 1), planned_hours=Decimal(5))
    planned(assignees=[])
    table = {
        str(person): [(load.hours, load.is_over, load.unestimated) for load in weeks]
        for person, weeks in loads(site, [date(2024, 1, 1), date(2024, 1, 8)])
    }
    assert table == {
        "supervisor": [(6, False, 0)] * 2,
        "technician": [(11, True, 0), (6, False, 0)],
        "None": [(0, False, 1), (0, False, 0)],
    }


def test_people_hear_of_an_assignment_and_of_a_delay_once_each_by_mail(site, planned, cast, clock, smtp, api):
    update_person(None, cast.technician, email="tech@example.org")
    order = planned(planned_start=date(2024, 1, 2), planned_end=date(2024, 1, 3))
    for moment in ("2024-01-03 23:59", "2024-01-04 00:01", "2024-01-05"):
        clock(moment)
        remind_of_overdue()
        send_due_mail()
        assert len(api(cast.technician).get("/api/v1/work-orders/?status=overdue").json()["results"]) == (
            moment > "2024-01-04"
        )
    assert [plain(message["Subject"]) for message in smtp.messages] == [
        "[Fanal] OT-1 is assigned to you: Fix it",
        "[Fanal] OT-1 is overdue since 3 Jan 2024: Fix it",
    ]
    order = update_order(cast.supervisor, order, planned_start=date(2024, 1, 10))
    assert (order.planned_end, order.is_overdue, Notification.objects.first().kind) == (
        date(2024, 1, 11),
        False,
        "order.rescheduled",
    )


def test_the_calendar_feed_is_private_and_can_be_revoked(planned, cast, browse):
    planned(title="Seal;\r\nEND:VEVENT", planned_start=date(2024, 2, 29))
    planned(title="Not mine", assignees=[cast.supervisor])
    page = browse(cast.technician)
    address = page.post("/account/calendar/", {"renew": ""}).context["address"]
    (event,) = icalendar.Calendar.from_ical(Client().get(address).content).walk("VEVENT")
    assert (event["summary"], event["dtstart"].dt, event["dtend"].dt) == (
        "OT-1 · Seal; END:VEVENT",
        date(2024, 2, 29),
        date(2024, 3, 1),
    )
    page.post("/account/calendar/", {"revoke": ""})
    assert Client().get(address).status_code == 404


def test_an_order_from_its_page_to_its_documents(site, pump, cast, browse, rate, pango):
    client = browse(cast.supervisor)
    url = submit(
        client,
        f"/sites/{site.pk}/orders/new/?asset={pump.pk}",
        title="<b>Align</b>",
        safety="Wear gloves",
        level=3,
    ).url
    submit(client, url + "steps/", text="Gap", kind="measurement", high="0.05", unit="mm")
    submit(client, url + "schedule/", assignees=[cast.technician.pk])
    assert all(
        text in pdf_words(client.get(url + "order.pdf").content)
        for text in ("<b>Align</b>", "Wear gloves", "Gap (≤ 0.05 mm)")
    )
    assert client.get(f"/sites/{site.pk}/search/?search=ot-1").url == url
    answer_steps(None, latest(), {latest().steps.get().pk: Answer(value=Decimal("0.04"))})
    submit(browse(cast.technician), url + "costs/", kind="consumable", description="Shims", amount="3")
    submit(browse(cast.technician), url + "report/", finish="", work_done="Aligned", my_hours="1h30")
    assert all(
        text in pdf_words(client.get(url + "report.pdf").content)
        for text in ("OK · 0.04 mm", "Aligned", "1.5 h €63.00")
    )


def test_a_script_can_take_an_order_through_by_patching_it(pump, cast, api):
    client = api(cast.supervisor)
    url = f"/api/v1/work-orders/{client.post('/api/v1/work-orders/', {'asset': pump.pk, 'title': 'x'}).json()['id']}/"
    assert client.patch(url, {"title": "Lost", "status": "closed"}).status_code == 409
    assert client.patch(url, {"status": "planned", "assignees": [cast.technician.pk]}).json()["title"] == "x"
    assert client.patch(url, {"assignees": [cast.outsider.pk]}).status_code == 404
    assert api(cast.technician).patch(url, {"title": "Mine"}).status_code == 403
    assert (
        api(cast.technician).patch(url, {"status": "done", "work_done": "y"}).json()["done_by"]
        == cast.technician.pk
    )
    assert WorkOrder.objects.get().is_finished


def test_a_failures_cost_says_when_part_of_it_has_no_price(site, pump, cast, browse):
    failure = fail(pump, "2024-01-01")
    Failure.objects.update(cost=120)
    order = create_order(None, pump, title="Seal", failure=failure)
    for has_unpriced, shown in ((False, "Cost €120"), (True, "Cost ≥ €120")):
        WorkOrder.objects.filter(pk=order.pk).update(status="done", has_unpriced=has_unpriced)
        assert shown in words(browse(cast.supervisor).get(failure.get_absolute_url()))


def test_today_points_to_a_persons_work_in_the_other_sites_they_belong_to(site, other_site, cast, browse):
    add_person(None, other_site, ["technician"], username="technician", existing=True)
    buoy = create_asset(None, other_site, code="B", name="Buoy")
    move_order(
        None,
        create_order(None, buoy, title="Paint", assignees=[cast.technician], planned_start=date(2030, 1, 1)),
        "planned",
    )

    def today():
        return words(browse(cast.technician).get(f"/sites/{site.pk}/today/"))

    assert "My work in other sites South works 1 order to do" in today()
    update_site(None, other_site, is_closed=True)
    assert "other sites" not in today()


def test_a_stop_is_not_finished_with_no_start(planned, cast, browse):
    client, url = browse(cast.technician), f"/orders/{planned(needs_stop=True).pk}/report/"
    report = {"work_done": "Greased", "finish": ""}
    assert "say when it began" in words(submit(client, url, **report))
    assert (
        submit(client, url, **report, started_at_date="2024-01-01", started_at_time="08:00").status_code
        == 302
    )


def test_voiding_a_failure_cancels_its_order_unless_it_has_begun(pump, cast):
    failures = [fail(pump, "2024-01-01") for _each in range(2)]
    orders = [open_corrective(cast.technician, failure, mine=True) for failure in failures]
    move_order(None, orders[1], "in_progress")
    for failure in failures:
        void_failure(None, failure, "Slip")
    assert [WorkOrder.objects.get(pk=order.pk).status for order in orders] == ["cancelled", "in_progress"]
