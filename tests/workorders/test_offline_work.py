"""What a phone sends at the end of a day with no network."""

import uuid
from decimal import Decimal

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from core.attachments.services import attachments_of
from core.notifications.models import Notification
from core.offline.models import HeldEntry
from core.offline.outbox import owner_key
from inventory.models import Count, Part, Store
from inventory.services.counting import count_stock, decide_count
from inventory.services.movements import move_stock
from inventory.services.parts import save_part
from inventory.services.stores import save_store
from tests.support import fields_of, paris, photo, words
from workorders.services.charges import set_timer, timer_of
from workorders.services.checklists import add_step
from workorders.services.offline_work import latest_changes
from workorders.services.orders import update_order
from workorders.services.progress import move_order, write_report

EVENING = "2024-01-01 18:00"


@pytest.fixture
def stock(site, clock):
    store = save_store(None, Store(site=site), name="Main store")
    part = save_part(None, Part(site=site), code="BAT", name="Battery", price=Decimal(100))
    return move_stock(None, part, store, "receipt", Decimal(5))[0].stock


@pytest.fixture
def order(clock, planned):
    return planned()


@pytest.fixture
def post(cast, browse):
    def from_the_queue(url, fields):
        headers = {"X-Queued-By": owner_key(cast.technician)}
        return browse(cast.technician).post(url, fields, headers=headers).json()

    return from_the_queue


@pytest.fixture
def send(site, order, clock, post):
    """The phone fetched the order in the morning, and it is now evening."""
    seen = latest_changes([order])[order.pk]
    clock(EVENING, scheduler=False)

    def entry(kind, time, **fields):
        usual = {
            "client_id": uuid.uuid4(),
            "order": order.pk,
            "seen": seen,
            "at_date": "2024-01-01",
            "at_time": time,
        }
        answer = post(f"/sites/{site.pk}/offline/{kind}/", usual | fields)
        order.refresh_from_db()
        return answer

    return entry


def finish(send, **fields):
    return send("order-report", "11:00", **{"work_done": "Seal changed", "finish": "on"} | fields)


def issue(stock, quantity, **options):
    move_stock(None, stock.part, stock.store, "issue", Decimal(quantity), **options)


def test_an_order_keeps_the_times_of_its_work(send, order):
    send("order-start", "09:00")
    finish(send)
    assert (order.status, order.started_at) == ("done", paris("2024-01-01 09:00"))
    assert order.ended_at == order.done_at == paris("2024-01-01 11:00")


def test_the_earlier_of_two_starts_is_kept(send, order, cast):
    move_order(cast.supervisor, order, "in_progress")
    send("order-start", "09:00")
    assert order.started_at == paris("2024-01-01 09:00")


def test_a_timer_counts_the_hours_that_it_ran_on_the_phone(send, order):
    send("order-start", "09:00")
    send("timer-start", "09:00")
    send("timer-stop", "10:30", since="2024-01-01 09:00")
    assert order.hours == Decimal("1.5")


def test_a_timer_that_finishing_stopped_follows_the_corrected_end(send, order, cast):
    send("order-start", "09:00")
    send("timer-stop", "12:00", since="2024-01-01 09:00", is_by_finishing="true")
    finish(send)
    assert order.hours == 2
    write_report(cast.supervisor, order, ended_at=paris("2024-01-01 10:00"))
    order.refresh_from_db()
    assert order.hours == 1


def test_a_timer_started_online_is_stopped_offline(send, order, cast, clock):
    clock("2024-01-01 09:00:40", scheduler=False)
    set_timer(cast.technician, move_order(cast.technician, order, "in_progress"), True)
    clock(EVENING, scheduler=False)
    send("timer-stop", "10:00", since="2024-01-01 09:00")
    assert (order.hours, timer_of(cast.technician)) == (Decimal("0.99"), None)


def test_a_timer_whose_start_never_arrived_still_counts(send, order):
    send("timer-stop", "10:00", since="2024-01-01 09:00")
    assert order.hours == 1


def test_an_entry_sent_twice_is_applied_once(send, order):
    client_id = uuid.uuid4()
    answers = [send("order-report", "11:00", my_hours="2", client_id=client_id) for _attempt in range(2)]
    assert answers[0] == answers[1]
    assert order.hours == 2


def test_an_entry_edited_after_it_arrived_says_so(send, order):
    client_id = uuid.uuid4()
    send("order-report", "11:00", work_done="First", client_id=client_id)
    answer = send("order-report", "11:00", work_done="Second", client_id=client_id)
    assert "were not saved" in answer["warning"]
    assert order.work_done == "First"


def test_a_fault_of_the_author_goes_back_to_the_phone(send):
    send("order-start", "12:00")
    assert finish(send)["errors"][0]["field"] == "at"
    assert not HeldEntry.objects.exists()


def test_a_new_date_does_not_hold_a_report(send, order, cast):
    update_order(cast.supervisor, order, planned_start=paris("2024-02-01").date())
    send("order-start", "09:00")
    assert "is_held" not in finish(send)


def test_a_report_on_a_cancelled_order_is_kept_for_a_supervisor(send, order, cast, browse):
    move_order(cast.supervisor, order, "cancelled", "Not needed")
    send("order-start", "09:00")
    assert finish(send)["is_held"]
    (notification,) = Notification.objects.filter(user=cast.supervisor, kind="entry.held")
    client = browse(cast.supervisor)
    assert "Cancelled" in words(client.get(notification.url))
    assert "Seal changed" in words(client.get(HeldEntry.objects.last().get_absolute_url()))
    assert "2 entries made offline" in words(client.get(order.get_absolute_url()))


def test_the_photos_of_a_held_report_reach_the_order(send, order, cast, post):
    move_order(cast.supervisor, order, "cancelled", "Not needed")
    photos_url = finish(send)["photos_url"]
    for _attempt in range(2):
        assert post(photos_url, {"uploads": photo()})["outcome"] == "sent"
    assert attachments_of(order).count() == 1


def test_a_damaged_photo_is_refused_alone(send, post):
    photos_url = send("order-report", "11:00", work_done="Some")["photos_url"]
    answer = post(photos_url, {"uploads": SimpleUploadedFile("a.jpg", b"nothing")})
    assert "The text has arrived" in answer["errors"][-1]["message"]


def test_a_colleagues_report_is_replaced_only_once_a_supervisor_agrees(send, order, cast, browse):
    send("order-start", "09:00")
    write_report(cast.supervisor, order, work_done="Looked at it")
    finish(send)
    assert order.work_done == "Looked at it"
    browse(cast.supervisor).post(HeldEntry.objects.get().get_absolute_url(), {"apply": ""})
    order.refresh_from_db()
    assert (order.work_done, order.done_by) == ("Seal changed", cast.technician)
    assert order.ended_at == paris("2024-01-01 11:00")


def test_a_part_that_has_gone_is_applied_once_the_stock_is_back(stock, send, order, cast, api):
    issue(stock, 5)
    assert send("part-use", "10:00", stock=stock.pk, quantity="2")["is_held"]
    client = api(cast.supervisor)
    (entry,) = client.get("/api/v1/held-entries/?status=open").json()["results"]
    address = f"/api/v1/held-entries/{entry['id']}/apply/"
    assert client.post(address).status_code == 409
    move_stock(None, stock.part, stock.store, "receipt", Decimal(2))
    assert client.post(address).json()["status"] == "applied"
    assert client.post(address).status_code == 409
    assert order.charges.get().movement.at == paris("2024-01-01 10:00")


def test_the_author_is_told_why_an_entry_is_set_aside(send, order, cast, api):
    move_order(cast.supervisor, order, "cancelled", "Not needed")
    finish(send)
    address = f"/api/v1/held-entries/{HeldEntry.objects.get().pk}/dismiss/"
    assert api(cast.supervisor).post(address, {"reason": "Entered by me"}).json()["status"] == "dismissed"
    assert "Entered by me" in str(Notification.objects.get(user=cast.technician, kind="entry.dismissed"))


def test_a_checklist_of_an_order_given_to_another_is_applied_with_its_photo(order, cast, browse, post):
    step = add_step(None, order, text="Show it", kind="photo")
    blank = fields_of(browse(cast.technician).get(order.get_absolute_url()), "form[@class='checklist']")
    order = update_order(cast.supervisor, order, assignees=[cast.supervisor])
    for _attempt in range(2):
        assert post(f"/orders/{order.pk}/checklist/", blank | {f"photos_{step.pk}": photo()})["is_held"]
    update_order(cast.supervisor, order, assignees=[cast.technician])
    browse(cast.supervisor).post(HeldEntry.objects.get().get_absolute_url(), {"apply": ""})
    step.refresh_from_db()
    assert (step.outcome, step.photo) == ("ok", attachments_of(order).get())


def test_a_count_is_against_the_balance_of_its_own_time(stock, send, cast):
    issue(stock, 2, at=paris("2024-01-01 14:00"))
    send("count", "10:00", stock=stock.pk, counted="4")
    count = Count.objects.get()
    assert (count.expected, count.counted_at) == (5, paris("2024-01-01 10:00"))
    decide_count(cast.supervisor, count, approve=True)
    stock.refresh_from_db()
    assert stock.on_hand == 2


def test_a_part_used_before_a_late_count_removes_its_difference(stock, send):
    send("count", "10:00", stock=stock.pk, counted="4")
    send("part-use", "09:00", stock=stock.pk, quantity="1")
    assert Count.objects.get().difference == 0


def test_a_late_count_does_not_replace_a_later_one(stock, send):
    count_stock(None, stock, Decimal(3))
    send("count", "10:00", stock=stock.pk, counted="4")
    assert dict(Count.objects.values_list("counted", "status")) == {3: "pending", 4: "rejected"}


def test_a_storekeepers_phone_offers_only_their_forms(site, stock, cast, browse):
    kit = browse(cast.storekeeper).get(f"/sites/{site.pk}/kit.json").json()
    assert sorted(kit["forms"]) == ["count", "request"]
    assert [label for _pk, _part, label, _hint in kit["stocks"]] == ["BAT · Battery · Main store"]
