"""A clock that jumps, and what a run a year ahead leaves when nothing stops it."""

from datetime import UTC, date, datetime, timedelta

import pytest
import time_machine
from django.core.exceptions import PermissionDenied

from analytics.dashboard.mailing import add_mailing
from analytics.indicators.recompute import bring_up_to_date
from analytics.indicators.selectors import stale_assets
from analytics.models import ReportMailing
from analytics.quality.damage import damage_in, repair_damage
from assets.services.assets import create_asset
from core.access.models import LinkMail, User
from core.audit.models import Entry
from core.jobs.clock import doubted_jump
from core.jobs.running import run
from core.notifications.models import Notification
from inventory.models import Stock
from inventory.services.stores import set_reordering
from inventory.tasks import recompute_stocks
from tests.support import load, words
from workorders.models import Occurrence, WorkOrder
from workorders.services.plans import create_plan
from workorders.services.progress import move_order
from workorders.tasks import generate_orders, remind_of_overdue

pytestmark = pytest.mark.django_db
START = datetime(2024, 1, 8, 12, tzinfo=UTC)


@pytest.fixture(autouse=True)
def go_to():
    with time_machine.travel(START, tick=False) as traveller:
        yield lambda day: traveller.move_to(START + timedelta(days=day))


@pytest.fixture
def chief(site):
    return User.objects.create(username="chief", is_superuser=True)


def plan_on(asset, every=1, unit="week", **values):
    values.setdefault("first_due", date(2024, 1, 10))
    return create_plan(None, asset.site, asset=asset, title=unit, every=every, unit=unit, **values)


def repair(site, code, actor=None):
    (damaged,) = [each for each in damage_in(site) if each.check.code == code]
    repair_damage(actor, site, code, [damage.key for damage in damaged.found])
    assert code not in [each.check.code for each in damage_in(site)]


def dates_of(asset):
    return sorted(Occurrence.objects.filter(asset=asset).values_list("due_on", "plan__title", "fate"))


@pytest.mark.parametrize(("day", "is_doubted"), [(27, False), (29, True), (-27, False), (-29, True)])
def test_only_a_large_jump_is_doubted(site, go_to, day, is_doubted):
    run("plans")
    go_to(day)
    run("plans")
    assert bool(doubted_jump()) == is_doubted


def test_the_administrator_is_told_once(chief, go_to):
    for day in (0, 365, 366):
        go_to(day)
        run("clock")
    assert "clock jumped" in str(Notification.objects.get(user=chief))


def test_one_button_confirms_a_long_stop(chief, browse, go_to):
    run("plans")
    go_to(90)
    assert "The clock is right" in words(browse(chief).get("/sites/"))
    browse(chief).post("/clock/confirm/")
    assert doubted_jump() is None
    assert Entry.objects.get(action="clock.confirmed").actor == chief


def test_the_api_confirms_it_too(chief, api, go_to):
    run("plans")
    go_to(90)
    assert api(chief).get("/api/v1/clock/").json()["is_doubted"]
    assert api(chief).post("/api/v1/clock/").status_code == 204
    assert doubted_jump() is None


def test_a_sites_administrator_cannot_confirm_it(cast, browse, api):
    assert browse(cast.admin).post("/clock/confirm/").status_code == 403
    assert api(cast.admin).get("/api/v1/clock/").status_code == 403
    assert api(cast.admin).post("/api/v1/clock/").status_code == 403


@pytest.mark.parametrize("noticed_on", [0, 20])
def test_repaired_plans_have_the_dates_of_plans_that_only_stopped(site, other_site, go_to, noticed_on):
    struck = create_asset(None, site, code="A", name="A")
    spared = create_asset(None, other_site, code="B", name="B")
    for asset in (struck, spared):
        weekly = plan_on(asset)
        plan_on(asset, unit="month", covers=[weekly])
        plan_on(asset, unit="day", every=3)
        plan_on(asset, unit="year", first_due=date(2024, 3, 1), from_completion=True)
    generate_orders()
    type(site).objects.filter(pk=other_site.pk).update(is_closed=True)
    go_to(365)
    generate_orders()
    type(site).objects.update(is_closed=False)
    go_to(noticed_on)
    repair(site, "clock-plans")
    for day in range(noticed_on, 60, 3):
        go_to(day)
        generate_orders()
    assert dates_of(struck) == dates_of(spared)
    assert not WorkOrder.objects.filter(due_on__gt=date(2024, 6, 1)).exclude(status="cancelled").exists()


@pytest.fixture
def false_order(pump, go_to):
    plan_on(pump, lead_days=0)
    go_to(365)
    generate_orders()
    go_to(0)
    return WorkOrder.objects.get()


@pytest.mark.parametrize(("status", "reason"), [("in_progress", ""), ("cancelled", "A year early")])
def test_a_false_order_that_someone_moved_no_longer_silences_its_plan(
    site, false_order, go_to, status, reason
):
    move_order(None, false_order, status, reason)
    repair(site, "clock-plans")
    go_to(2)
    generate_orders()
    assert list(WorkOrder.objects.order_by("pk").values_list("status", "due_on")) == [
        (status, false_order.due_on),
        ("planned", date(2024, 1, 10)),
    ]


def test_supervisors_are_told_of_plans_to_repair(cast, false_order):
    run("clock")
    assert "Plans need a repair" in str(Notification.objects.get(user=cast.supervisor))


def test_a_technician_cannot_repair_plans(site, cast, false_order):
    with pytest.raises(PermissionDenied):
        repair(site, "clock-plans", cast.technician)


def test_a_clock_that_is_behind_lists_no_damage(site, pump, go_to):
    plan_on(pump)
    run("plans")
    go_to(-365)
    assert damage_in(site) == []


def test_a_reminder_sent_early_is_sent_again_on_its_day(site, cast, pump, go_to):
    plan_on(pump)
    generate_orders()
    go_to(365)
    remind_of_overdue()
    go_to(0)
    repair(site, "clock-reminders")
    go_to(5)
    remind_of_overdue()
    reminder = Notification.objects.get(user=cast.supervisor, kind="order.overdue")
    assert reminder.created_at == START + timedelta(days=5)


@pytest.fixture
def stock(site):
    load(site, "code,on_hand\nSEAL,1", kind="parts")
    return Stock.objects.get()


def test_an_order_date_returns_to_its_cycle(site, stock, go_to):
    review = {"review_days": 30, "next_review": date(2024, 1, 20)}
    set_reordering(None, stock.part, stock.store, policy="periodic", **review)
    go_to(365)
    recompute_stocks()
    go_to(0)
    repair(site, "clock-reviews")
    assert Stock.objects.get().next_review == date(2024, 1, 20)


def test_a_far_order_date_that_was_typed_is_no_damage(site, stock):
    set_reordering(
        None, stock.part, stock.store, policy="periodic", review_days=30, next_review=date(2024, 9, 1)
    )
    assert damage_in(site) == []


def test_a_study_from_the_future_is_computed_again(pump, go_to):
    go_to(365)
    bring_up_to_date()
    go_to(0)
    assert list(stale_assets()) == [pump]


def test_a_monthly_report_comes_back_to_its_month(site, cast, go_to):
    User.objects.update(email="someone@example.org")
    go_to(365)
    add_mailing(None, site, recipient=User.objects.get(pk=cast.supervisor.pk), day=3)
    go_to(0)
    run("clock")
    assert ReportMailing.objects.get().due_at.date() == date(2024, 2, 3)


def test_mail_that_was_put_off_is_due_again(chief):
    next_year = START + timedelta(days=365)
    LinkMail.objects.create(user=chief, asked_at=next_year, due_at=next_year)
    run("clock")
    assert LinkMail.objects.values_list("asked_at", "due_at").get() == (START, START)
