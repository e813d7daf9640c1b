import random
from datetime import date, datetime, timedelta
from decimal import Decimal
from itertools import islice

import pytest
from dateutil.relativedelta import relativedelta
from django.core.exceptions import ValidationError
from hypothesis import given
from hypothesis import strategies as st

from assets.models import Family
from assets.services.assets import create_asset
from assets.services.copying import copy_branch
from assets.services.retiring import reinstate_asset, retire_asset
from failures.services.observation import add_period
from tests.support import paris, pdf_words, stored_study, submit, words
from tests.workorders.doing import due_dates, finish, latest
from workorders.models import Occurrence, Plan, WorkOrder
from workorders.scheduling.outlook import forecasts, outlooks_of
from workorders.scheduling.recurrence import Interval
from workorders.services.checklists import Answer, answer_steps
from workorders.services.generation import check_plan
from workorders.services.plan_steps import add_plan_step, update_plan_step
from workorders.services.plans import create_plan, update_plan
from workorders.services.progress import move_order

pytestmark = pytest.mark.django_db


@pytest.fixture
def plan(site, pump, clock):
    def make(first_due="2024-01-31", every=1, unit="month", **values):
        values = {"title": "Grease", "asset": None if "family" in values else pump, **values}
        return create_plan(
            None, site, first_due=date.fromisoformat(first_due), every=every, unit=unit, **values
        )

    return make


def fates(plan):
    return [
        (str(day), fate) for day, fate in plan.occurrences.order_by("due_on").values_list("due_on", "fate")
    ]


@given(
    st.dates(date(2000, 1, 1), date(2100, 1, 1)),
    st.integers(1, 40),
    st.sampled_from(["day", "week", "month", "year"]),
    st.integers(-400, 4000),
)
def test_dates_are_those_of_another_library_from_wherever_they_are_asked(anchor, every, unit, offset):
    since, expected, step = anchor + timedelta(days=offset), [], 0
    while len(expected) < 5:
        day, step = anchor + relativedelta(**{f"{unit}s": every * step}), step + 1
        expected += [day] if day >= since else []
    assert list(islice(Interval(every, unit).dates(anchor, since), 5)) == expected


def test_the_api_needs_little_and_shows_the_dates_that_are_generated(pump, cast, api, clock):
    client = api(cast.supervisor)
    created = client.post(
        "/api/v1/plans/",
        {"asset": pump.pk, "title": "Grease", "every": 1, "unit": "month", "first_due": "2024-01-31"},
    )
    url, expected = (
        f"/api/v1/plans/{created.json()['id']}/occurrences/?count=3",
        ["2024-01-31", "2024-02-29", "2024-03-31"],
    )
    for day in ("2024-01-23 23:59", "2024-01-24 00:00", "2024-02-25", "2024-03-25"):
        clock(day)
        assert client.get(url).json() == expected
        assert bool(due_dates()) == (day > "2024-01-24"), "seven days ahead, at the site's midnight"
    assert due_dates() == expected


@pytest.mark.parametrize(
    ("zone", "anchor", "every", "unit"),
    [
        ("Europe/Paris", "2024-01-31", 1, "month"),
        ("Pacific/Auckland", "2024-02-29", 1, "year"),
        ("America/Santiago", "2024-03-31", 5, "week"),
        ("Africa/Casablanca", "2024-08-30", 6, "month"),
        ("America/Havana", "2024-01-05", 45, "day"),
    ],
)
def test_ten_years_with_outages_give_each_date_once(site, plan, clock, zone, anchor, every, unit):
    site.time_zone = zone
    site.save()
    draw, now, made = random.Random(zone), datetime(2024, 1, 1, 8), plan(anchor, every, unit)
    shown = outlooks_of(made)[0].dates(200)
    while now.year < 2034:
        is_outage = draw.random() < 0.04
        now += timedelta(days=draw.uniform(60, 500) if is_outage else draw.uniform(0, 25))
        before = set(WorkOrder.objects.values_list("pk", flat=True))
        clock(now)
        Plan.objects.update(checked_on=None)
        check_plan(made)
        today, new = site.now().date(), WorkOrder.objects.exclude(pk__in=before)
        assert new.filter(due_on__lte=today).count() <= 1, "it catches up with one order"
        for order in new if draw.random() < 0.3 else ():
            finish(order) if draw.random() < 0.7 else move_order(None, order, "cancelled", "No time")
    series = (date.fromisoformat(anchor) + relativedelta(**{f"{unit}s": every * step}) for step in range(200))
    expected = [day for day in series if day <= today + timedelta(days=7)]
    occurrences = list(made.occurrences.order_by("due_on"))
    assert [each.due_on for each in occurrences] == expected == shown[: len(expected)]
    ordered = [each for each in occurrences if each.fate == "ordered"]
    assert [str(each.due_on) for each in ordered] == due_dates()
    assert all(each.order is None and each.fate == "missed" for each in occurrences if each not in ordered)
    assert unit != "month" or every > 1 or len(ordered) < len(occurrences), "some outage was long enough"


@pytest.mark.parametrize("seed", range(2))
def test_ten_years_counted_from_each_completion(site, plan, clock, seed):
    draw, now = random.Random(seed), datetime(2024, 1, 1, 8)
    plan(every=3, from_completion=True)
    expected = ["2024-01-31"]
    while now.year < 2034:
        now += timedelta(days=draw.uniform(0, 40) if draw.random() < 0.95 else 300)
        clock(now)
        is_due = date.fromisoformat(expected[-1]) <= now.date() + timedelta(days=7)
        assert due_dates("planned") == expected[-1:] * is_due
        if is_due and draw.random() < 0.6:
            finish(latest())
            expected.append(str(now.date() + relativedelta(months=3)))
    assert len(expected) > 15


def test_after_downtime_one_order_catches_up_and_the_rest_are_missed(plan, clock):
    made = plan()
    clock("2024-04-15")
    assert fates(made) == [("2024-01-31", "missed"), ("2024-02-29", "missed"), ("2024-03-31", "ordered")]
    assert (latest().is_overdue, latest().planned_start) == (True, date(2024, 4, 15))


def test_a_plan_that_starts_in_the_past_has_missed_nothing(plan, clock):
    made = plan("2019-12-15")
    clock("2024-01-01 09:00")
    assert fates(made) == [("2023-12-15", "ordered")]


@pytest.mark.parametrize(
    ("done_on", "fixed", "floating"),
    [("2024-01-25", "2024-02-29", "2024-02-25"), ("2024-02-10", "2024-02-29", "2024-03-10")],
)
def test_finishing_early_or_late_moves_only_a_plan_that_counts_from_completion(
    site, plan, clock, done_on, fixed, floating
):
    plans = plan(), plan(from_completion=True, asset=create_asset(None, site, code="B", name="B"))
    clock(done_on)
    for order in WorkOrder.objects.all():
        finish(order)
    assert [str(outlooks_of(each)[0].next_date) for each in plans] == [fixed, floating]


def test_reopening_takes_back_the_order_that_followed_it(plan, clock, cast):
    plan(from_completion=True)
    clock("2024-01-31")
    first = finish(latest(), cast.technician)
    clock("2024-02-27")
    move_order(cast.technician, first, "in_progress", "A bolt was forgotten")
    clock("2024-02-28")
    assert (due_dates("in_progress", "planned"), due_dates("cancelled")) == (["2024-01-31"], ["2024-02-29"])
    finish(first, ended_at=paris("2024-02-28"))
    clock("2024-03-25")
    assert due_dates("planned") == ["2024-03-28"]


@pytest.mark.parametrize("from_completion", [False, True])
def test_a_cancelled_occurrence_is_not_made_again_and_the_next_comes(plan, clock, from_completion):
    plan(from_completion=from_completion)
    clock("2024-01-25")
    move_order(None, latest(), "cancelled", "Plant closed")
    clock("2024-01-26")
    clock("2024-02-25")
    assert (due_dates("cancelled"), due_dates("planned")) == (["2024-01-31"], ["2024-02-29"])


def test_a_new_schedule_replaces_what_is_not_begun_and_invents_no_past(plan, clock):
    made = plan()
    clock("2024-01-31")
    move_order(None, latest(), "in_progress")
    clock("2024-02-25")
    update_plan(None, made, title="Oil")
    assert due_dates("cancelled") == []
    update_plan(None, made, first_due=date(2024, 1, 1), unit="week")
    clock("2024-02-25 12:00")
    assert (due_dates("in_progress"), due_dates("cancelled"), due_dates("planned")) == (
        ["2024-01-31"],
        ["2024-02-29"],
        ["2024-02-26"],
    )
    assert (latest().title, made.occurrences.filter(fate="missed").count()) == ("Oil", 0)


@pytest.mark.parametrize("how", ["pause", "retire"])
def test_a_paused_plan_or_a_retired_asset_makes_nothing_and_misses_nothing(pump, plan, clock, how):
    made = plan()
    clock("2024-01-25")
    update_plan(None, made, is_active=False) if how == "pause" else retire_asset(None, pump)
    clock("2024-06-10")
    assert due_dates() == due_dates("cancelled") == ["2024-01-31"]
    update_plan(None, made, is_active=True) if how == "pause" else reinstate_asset(None, pump)
    clock("2024-06-25")
    assert (due_dates("planned"), made.occurrences.filter(fate="missed").count()) == (["2024-06-30"], 0)


def test_tasks_due_together_make_one_order(plan, clock):
    plan(planned_hours=Decimal(1), level=1, lead_days=3)
    heavy = plan(title="Align", unit="year", planned_hours=Decimal(2), level=3, needs_stop=True)
    add_plan_step(None, heavy, kind="lockout", text="Locked")
    clock("2024-01-25")
    clock("2024-01-29")
    order = WorkOrder.objects.get()
    assert (order.title, order.planned_hours, order.level, order.needs_stop) == ("Align + Grease", 3, 3, True)
    assert sorted(step.text for step in order.steps.all()) == ["Align", "Grease", "Locked"]
    update_plan(None, heavy, is_active=False)
    order.refresh_from_db()
    assert (order.title, order.planned_hours, order.status) == ("Grease", 1, "planned")


def test_a_checklist_written_after_the_first_order_reaches_it(plan, clock):
    made = plan("2024-01-02")
    clock("2024-01-01 09:00")
    add_plan_step(None, made, text="Wipe")
    assert [step.text for step in latest().steps.all()] == ["Wipe"]


def test_steps_are_corrected_and_moved_and_the_waiting_order_follows(plan, clock, cast, browse):
    made, supervisor = plan("2024-01-02"), browse(cast.supervisor)
    clock("2024-01-01 09:00")
    wipe, _oil, look = (add_plan_step(None, made, text=text) for text in ("Wpie", "Oil", "Look"))
    submit(supervisor, f"/plan-steps/{wipe.pk}/edit/", text="Wipe")
    for _click in range(3):
        supervisor.post(f"/plan-steps/{look.pk}/up/")
    add_plan_step(None, made, text="Close")
    assert [step.text for step in latest().steps.all()] == ["Look", "Wipe", "Oil", "Close"]
    assert "Step: Wpie · To tick → Wipe · To tick" in words(supervisor.get(made.get_absolute_url()))
    assert "Only a measurement" in words(submit(supervisor, f"/plan-steps/{wipe.pk}/edit/", low="3"))


def test_a_corrected_lock_out_is_reworded_unless_another_task_still_asks_for_it(plan, clock):
    plans = [plan("2024-01-02"), plan("2024-01-02", title="Align")]
    first, second = (add_plan_step(None, made, kind="lockout", text="Q1") for made in plans)
    clock("2024-01-01 09:00")

    def after(step, **values):
        update_plan_step(None, step, **values)
        return sorted(step.text for step in latest().steps.filter(kind="lockout"))

    assert after(first, text="Q2") == ["Q1", "Q2"]
    assert after(second, text="Q2") == after(first, text="Q2") == ["Q2"]
    assert after(second, text="Q3") == ["Q2", "Q3"]
    assert after(first, text="Q4") == after(first, kind="tick") == ["Q3", "Q4"]


def test_a_step_is_corrected_until_it_is_answered_and_stays_in_its_checklist(plan, clock, cast, api):
    made, other, client = plan("2024-01-02"), plan("2025-01-01"), api(cast.supervisor)
    written = add_plan_step(None, made, text="Wipe")
    clock("2024-01-01 09:00")
    step = latest().steps.get()
    assert client.patch(f"/api/v1/steps/{step.pk}/", {"text": "Dry"}).json()["text"] == "Dry"
    answer_steps(None, latest(), {step.pk: Answer("ok")})
    assert client.patch(f"/api/v1/steps/{step.pk}/", {"text": "Wet"}).status_code == 409
    assert client.patch(f"/api/v1/plan-steps/{written.pk}/", {"plan": other.pk}).status_code == 400


def test_a_plan_is_paused_and_resumed_from_its_page(plan, cast, browse):
    made, supervisor = plan("2024-03-31"), browse(cast.supervisor)
    paused = words(supervisor.post(f"/plans/{made.pk}/pause/", follow=True))
    assert ("Resume the plan" in paused, "30 Apr 2024" in paused) == (True, False)
    assert "30 Apr 2024" in words(supervisor.post(f"/plans/{made.pk}/pause/", {"resume": 1}, follow=True))


@pytest.mark.parametrize("yearly_on", ["2024-02-20", "2024-02-29", "2024-03-12"])
def test_a_yearly_visit_absorbs_the_monthly_one_that_it_covers(site, plan, clock, yearly_on):
    monthly = plan()
    plan(yearly_on, unit="year", title="Overhaul", covers=[monthly])
    expected = ["2024-01-31", yearly_on, "2024-03-31"]
    assert [str(each.on) for each in forecasts(site, date(2024, 1, 1), date(2024, 4, 5))] == expected
    for day in range(0, 95, 3):
        clock(date(2024, 1, 2) + timedelta(days=day))
    assert due_dates() == expected
    assert fates(monthly)[1] == ("2024-02-29", "absorbed")


def test_cancelling_the_yearly_visit_gives_the_monthly_one_back(plan, clock):
    monthly = plan("2024-01-05")
    plan("2024-01-10", unit="year", title="Overhaul", covers=[monthly])
    clock("2024-01-02")
    move_order(None, WorkOrder.objects.get(), "cancelled", "No crane")
    assert (due_dates("planned"), fates(monthly)) == (["2024-01-05"], [("2024-01-05", "ordered")])
    with pytest.raises(ValidationError, match="not a more frequent"):
        plan(unit="week", covers=[monthly])


@pytest.fixture
def buoys(site):
    family = Family.objects.get(site=site, name="Buoy")
    return [create_asset(None, site, code=f"B{n}", name=f"Buoy {n}", family=family) for n in range(3)]


def test_a_family_gets_separate_orders_and_a_newcomer_no_arrears(site, buoys, plan, clock):
    plan(family=buoys[0].family)
    clock("2024-01-31")
    clock("2024-02-10")
    create_asset(None, site, code="NEW", name="New", family=buoys[0].family)
    clock("2024-02-25")
    assert due_dates() == ["2024-01-31"] * 3 + ["2024-02-29"] * 4


def test_a_round_has_a_line_an_asset_and_renews_those_that_were_done(buoys, plan, clock):
    made = plan(family=buoys[0].family, as_round=True, renews=True, planned_hours=Decimal(2))
    add_plan_step(None, made, kind="permit", text="Harbour master told")
    clock("2024-01-25")
    retire_asset(None, buoys[2])
    order = WorkOrder.objects.get()
    assert (
        order.asset,
        [line.asset for line in order.lines.all()],
        order.planned_hours,
        order.steps.count(),
    ) == (None, buoys[:2], 4, 3)
    answer_steps(
        None,
        order,
        {
            order.steps.get(kind="permit").pk: Answer("ok"),
            order.steps.get(asset=buoys[1]).pk: Answer("skipped"),
        },
    )
    finish(order)
    assert [buoy.renewals.count() for buoy in buoys] == [1, 0, 0]


def test_a_renewing_plan_ends_a_life_as_a_suspension_until_it_is_reopened(pump, plan, clock):
    add_period(None, pump, paris("2023-12-01"), paris("2024-01-01"))
    plan("2024-01-02", renews=True)
    clock("2024-01-02")
    order = finish(latest(), started_at=paris("2023-12-11"), ended_at=paris("2023-12-11"))
    assert [(life.length, life.ending) for life in stored_study(pump).lives] == [
        (240, "renewal"),
        (504, "suspension"),
    ]
    move_order(None, order, "in_progress", "Wrong pump")
    assert [life.ending for life in stored_study(pump).lives] == ["suspension"]


def test_a_copied_machine_has_its_plans(pump, plan):
    monthly = plan()
    add_plan_step(None, plan(unit="year", covers=[monthly]), text="Open it")
    (copy,) = copy_branch(None, pump, "P2", "Twin", None)
    first, second = copy.plans.all()
    assert (list(second.covers.all()), second.steps.get().text, Occurrence.objects.count()) == (
        [first],
        "Open it",
        0,
    )


def test_a_plan_from_its_page_to_its_sheet_and_the_yearly_plan(site, pump, cast, browse, clock, pango):
    client = browse(cast.supervisor)
    url = submit(
        client,
        f"/sites/{site.pk}/plans/new/?asset={pump.pk}",
        title="Grease",
        every=3,
        first_due="2024-01-31",
        level=2,
        planned_hours="1.5",
    ).url
    clock("2024-01-31")
    finish(latest())
    client = browse(cast.supervisor)
    assert submit(client, url + "edit/").status_code == 302
    assert Plan.objects.get().version == 1
    assert "Then: 31 Jul 2024" in words(client.get(url))
    assert "Grease Every 3 months 2 No 1.5 h 31 Jan 2024 30 Apr 2024" in pdf_words(
        client.get(f"/assets/{pump.pk}/maintenance.pdf").content
    )
    assert "Every 3 months ● ○ ○ ○" in pdf_words(client.get(f"/sites/{site.pk}/yearly-plan.pdf").content)
    assert "Grease" in words(client.get(f"/sites/{site.pk}/work/calendar/?date=2024-07-01"))
