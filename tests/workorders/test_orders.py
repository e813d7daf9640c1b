from decimal import Decimal
from itertools import product

import pytest
from django.core.exceptions import PermissionDenied, ValidationError
from django.db import transaction

from assets.models import Asset
from core.access.services.people import add_person
from failures.models import Failure
from failures.services.failures import void_failure
from tests.support import fail, paris, pdf_words, stored_study, submit, words
from tests.workorders.doing import finish, latest
from workorders.models import Charge, WorkOrder
from workorders.models.orders import Status
from workorders.services.charges import add_charge, set_timer
from workorders.services.checklists import Answer, answer_steps
from workorders.services.orders import open_corrective
from workorders.services.progress import move_order, write_report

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
    printed = pdf_words(client.get(url + "order.pdf").content)
    for text in ("<b>Align</b>", "Wear gloves", "Gap (≤ 0.05 mm)"):
        assert text in printed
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
