"""The forecast of a site or a branch: its figures, its page and its API route."""

import csv
from datetime import date, timedelta
from decimal import Decimal

import numpy as np
import pytest
import time_machine
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from analytics.indicators.recompute import refresh
from analytics.indicators.selection import Fleet
from analytics.recommendations.forecast import Forecast
from analytics.recommendations.forecast_amounts import Size, compound
from analytics.recommendations.forecast_failures import expected_by_group, group_of, recent_sizes, total_count
from analytics.recommendations.forecast_json import forecast_json
from analytics.recommendations.forecast_wording import budget_comparison, notices_of
from analytics.recommendations.spares import wear_of
from analytics.stats.forecast import Count
from assets.models import Asset, Family
from assets.services.assets import create_asset
from assets.services.items import component_type
from assets.services.retiring import retire_asset
from core.catalogues.models import CostAccount
from core.catalogues.services import save_entry
from failures.services.observation import add_period
from inventory.models import Part, PartsListLine, Store
from inventory.services.parts import save_list_line, save_part
from inventory.services.stores import save_store
from tests.inventory.doing import move
from tests.support import fail, paris, words
from tests.workorders.doing import finish
from workorders.models import Budget, Rate
from workorders.services.charges import add_charge
from workorders.services.orders import create_order
from workorders.services.parts import return_part, use_part
from workorders.services.plans import create_plan
from workorders.services.settings import set_figure
from workorders.tasks import generate_orders

pytestmark = pytest.mark.django_db
TODAY = date(2025, 10, 1)


@pytest.fixture(autouse=True)
def _today():
    with time_machine.travel(paris(f"{TODAY} 12:00"), tick=False):
        yield


@pytest.fixture
def store(site):
    return save_store(None, Store(site=site), name="Main store")


@pytest.fixture
def battery(site, pump, store):
    component = component_type(site, "Battery")
    part = save_part(
        None, Part(site=site), code="BAT", name="<b>Battery", price=Decimal(100), component=component
    )
    save_list_line(None, PartsListLine(site=site), asset=pump, part=part, quantity=Decimal(2))
    move(part, store, "receipt", 50)
    return part


def observe(asset, *, days=360, until=TODAY):
    add_period(None, asset, paris(f"{until - timedelta(days)} 11:00"), paris(f"{until} 11:00"))


def fail_monthly(asset, *, until=TODAY, **values):
    """Twelve failures of two hours, one in each 30 days."""
    observe(asset, until=until)
    days = [until - timedelta(15 + 30 * month) for month in range(12)]
    return [fail(asset, f"{day} 08:00", f"{day} 10:00", **values) for day in days]


def repair(failure, part, store, quantity):
    order = create_order(
        None, failure.asset, title="Repair", failure=failure, status="planned", planned_start=TODAY
    )
    if quantity:
        use_part(None, order, part, store, Decimal(quantity))
    return finish(order)


def quarterly(asset, *, first_due=date(2025, 11, 1), **values):
    return create_plan(
        None, asset.site, asset=asset, title="Service", every=3, unit="month", first_due=first_due, **values
    )


def forecast_of(site, **selection):
    refresh(Asset.objects.filter(site=site))
    return Forecast(Fleet(site, **selection))


def budget(site, amounts, name="Plant"):
    account = save_entry(None, CostAccount(site=site), name=name)
    for year, amount in amounts.items():
        set_figure(None, Budget, site, cost_account=account, year=year, amount=Decimal(amount))
    return account


def test_the_range_of_a_compound_sum_holds_nine_times_in_ten():
    rng = np.random.default_rng(1)
    counts = rng.negative_binomial(5, 0.2, 100_000)
    totals = rng.gamma(0.5 * counts, 8)
    amount = compound(Count(mean=20, variance=100), Size(mean=4, variance=32))
    low, high = amount.bounds
    assert np.mean((low <= totals) & (totals <= high)) == pytest.approx(0.9, abs=0.02)


def test_the_range_of_a_rare_event_starts_at_nothing():
    assert compound(Count(mean=1, variance=1), Size(mean=10)).bounds[0] == 0


def test_few_records_widen_the_range():
    few, many = (compound(Count(mean=50, variance=50), Size(4, variance=16, records=n)) for n in (2, 200))
    assert few.variance > 5 * many.variance


def _three_machines(failures_by_year):
    """With no family. Each has so many failures in each year of 360 days, the oldest first."""
    year = 360 * 24
    moments = [
        (place + (failure + 0.5) / count) * year
        for place, count in enumerate(failures_by_year)
        for failure in range(count)
    ]
    events = np.array(
        [(asset, at) for asset in (1, 2, 3) for at in moments], [("asset", int), ("start", float)]
    )
    groups = {asset: group_of(asset=asset, family=None) for asset in (1, 2, 3)}
    periods = {asset: [(0.0, year * len(failures_by_year))] for asset in groups}
    return list(expected_by_group(groups, periods, events, 365).values())


def test_machines_that_have_their_bad_years_together_get_a_wider_range():
    steady = total_count(_three_machines([24, 24, 24, 24]), 365)
    swinging = total_count(_three_machines([24, 6, 60, 24]), 365)
    assert swinging.variance / swinging.mean**2 > 3 * steady.variance / steady.mean**2


@pytest.mark.parametrize(("last_year", "kept"), [(10, 30), (50, 50)])
def test_sizes_are_those_of_the_last_year_or_the_latest_thirty(last_year, kept):
    machine = _three_machines([40, 0, last_year])[0]
    assert (
        recent_sizes(machine, lambda events: events["start"]).tolist()
        == machine.past["start"][-kept:].tolist()
    )


def test_a_failure_a_month_gives_about_twelve_a_year(site, pump):
    fail_monthly(pump)
    # Months weigh 0.8 of the next, and the rate has half a failure added.
    weight = sum(0.8**month for month in range(12))
    assert forecast_of(site).total.stoppages.mean == pytest.approx((1 + 0.5 / weight) * 365 / 30, rel=0.01)


def test_downtime_is_the_count_times_the_recorded_length(site, pump):
    fail_monthly(pump)
    total = forecast_of(site).total
    assert (total.downtime.mean, total.timed_stoppages) == (pytest.approx(2 * total.stoppages.mean), 12)


def test_cost_is_the_count_times_the_recorded_cost(site, pump):
    fail_monthly(pump, cost=Decimal(300))
    total = forecast_of(site).total
    assert (total.cost.mean, total.costed_failures) == (pytest.approx(300 * total.failures.mean), 12)


def test_a_cost_that_nobody_recorded_is_unknown(site, pump):
    fail_monthly(pump)
    assert forecast_of(site).total.cost is None


def test_a_stoppage_that_passes_up_the_tree_counts_once(site, pump):
    fail_monthly(create_asset(None, site, code="M1", name="Motor", parent=pump, effect="needed"))
    assert forecast_of(site).total.past_stoppages == 12


def test_a_retired_asset_is_left_out(site, pump):
    fail_monthly(pump)
    retire_asset(None, pump)
    assert forecast_of(site).total.stoppages is None


def test_an_asset_observed_for_a_week_is_left_out_with_a_notice(site, pump):
    observe(pump, days=7)
    assert notices_of(forecast_of(site)) == [
        "The failures of 1 machine are left out: it has under 90 days of records."
    ]


def test_many_sound_assets_with_no_family_add_up_to_few_failures(site):
    for number in range(20):
        observe(create_asset(None, site, code=f"V{number}", name="Valve"))
    assert forecast_of(site).total.stoppages.mean == pytest.approx(0.5, abs=0.02)


def test_records_that_ended_long_ago_are_said_to(site, pump):
    fail_monthly(pump, until=date(2019, 6, 15))
    assert notices_of(forecast_of(site))[0].startswith("The records ended on 15")


def test_the_families_add_up_to_the_site(site, pump):
    fans = save_entry(None, Family(site=site), name="Fans")
    fail_monthly(pump, cost=Decimal(10))
    fail_monthly(create_asset(None, site, code="F1", name="Fan", family=fans), cost=Decimal(500))
    forecast = forecast_of(site)
    assert [family for family, _outcome in forecast.families] == [fans, None]
    assert sum(outcome.cost.mean for _family, outcome in forecast.families) == pytest.approx(
        forecast.total.cost.mean
    )


def test_a_branch_has_only_its_own_plans(site, pump):
    quarterly(pump, planned_hours=Decimal(2))
    quarterly(create_asset(None, site, code="F1", name="Fan"), planned_hours=Decimal(50))
    assert forecast_of(site, asset=pump).total.preventive_hours.mean == 8


def test_a_task_whose_work_order_is_open_counts_once(site, pump):
    plan = quarterly(pump, first_due=TODAY + timedelta(2))
    generate_orders()
    assert (plan.occurrences.count(), forecast_of(site).total.tasks) == (1, 4)


def test_a_plan_with_no_hours_has_unknown_hours(site, pump):
    quarterly(pump)
    assert forecast_of(site).total.preventive_hours is None


def test_a_new_plan_costs_its_hours_with_its_parts(site, pump, battery):
    set_figure(None, Rate, site, valid_from=date(2020, 1, 1), hourly=Decimal(30))
    quarterly(pump, planned_hours=Decimal(2), component=battery.component)
    assert forecast_of(site).total.preventive_cost.mean == 4 * (2 * 30 + 2 * 100)


def test_recorded_hours_replace_the_planned_ones(site, pump, cast):
    plan = quarterly(pump, first_due=TODAY, planned_hours=Decimal(2))
    generate_orders()
    order = plan.occurrences.get().order
    add_charge(None, order, kind="labour", person=cast.technician, hours=Decimal(5))
    finish(order)
    assert forecast_of(site).total.preventive_hours.mean == 3 * 5


def test_a_cleaned_terminal_is_no_battery(site, pump, battery, store):
    failures = fail_monthly(pump, component="Battery")
    for failure, quantity in zip(failures, (1, 0, 0, 0), strict=False):
        repair(failure, battery, store, quantity)
    forecast = forecast_of(site)
    (spare,) = forecast.spares
    assert (spare.total.mean, spare.is_assumed) == (pytest.approx(forecast.total.failures.mean / 4), False)


@pytest.mark.parametrize(("costs", "share"), [((120, 5, 5, 5), 0.25), ((5, 5, 5, 5), 1), ((None,) * 4, 1)])
def test_with_no_work_orders_the_costs_tell_which_failures_took_the_part(site, pump, battery, costs, share):
    observe(pump)
    for month, cost in enumerate(costs, 1):
        day = date(2025, month, 10)
        fail(pump, f"{day} 08:00", f"{day} 09:00", component="Battery", cost=cost and Decimal(cost))
    forecast = forecast_of(site)
    assert forecast.spares[0].total.mean == pytest.approx(share * forecast.total.failures.mean)


def test_a_troublesome_new_machine_is_not_taken_for_a_bad_year(site, pump):
    fail_monthly(pump)
    for number in range(3):
        observe(create_asset(None, site, code=f"V{number}", name="Valve"), days=1080)
    assert forecast_of(site).total.stoppages.bounds(0.9)[0] >= 3


def test_a_part_that_was_given_back_was_not_used(site, pump, battery, store):
    order = repair(fail_monthly(pump, component="Battery")[0], battery, store, 2)
    return_part(None, order, battery, store, Decimal(2))
    assert forecast_of(site).spares[0].total.mean == 0


def test_failures_of_another_component_take_no_battery(site, pump, battery):
    fail_monthly(pump, component="Seal")
    assert forecast_of(site).spares == []


def test_the_reorder_rule_has_the_same_use_per_failure(site, pump, battery, store):
    failures = fail_monthly(pump, component="Battery")
    for failure, quantity in zip(failures, (3, 0, 1), strict=False):
        repair(failure, battery, store, quantity)
    forecast = forecast_of(site)
    by_rule = sum(quantity * chance for quantity, chance in wear_of(battery, 30).per_failure.items())
    assert by_rule == pytest.approx(4 / 3)
    assert forecast.spares[0].total.mean == pytest.approx(by_rule * forecast.total.failures.mean)


def test_a_new_plan_takes_the_quantity_of_the_parts_list(site, pump, battery):
    quarterly(pump, component=battery.component)
    (spare,) = forecast_of(site).spares
    assert (spare.bounds, spare.is_assumed) == ((8, 8), True)


def test_a_plan_takes_what_its_earlier_work_orders_took(site, pump, battery, store):
    plan = quarterly(pump, first_due=TODAY, component=battery.component)
    generate_orders()
    order = plan.occurrences.get().order
    use_part(None, order, battery, store, Decimal(1))
    finish(order)
    (spare,) = forecast_of(site).spares
    assert (spare.total.mean, spare.is_assumed) == (3, False)


def test_each_year_of_the_budget_counts_for_its_days(site):
    budget(site, {2025: 3650, 2026: 7300})
    assert forecast_of(site).budgets.amount == pytest.approx(92 * 10 + 273 * 20)


def test_a_year_with_no_budget_is_said_to_be_assumed(site):
    budget(site, {2025: 3650})
    assert "that of the other year is assumed" in budget_comparison(forecast_of(site))


@pytest.mark.parametrize(
    ("amount", "verdict"),
    [
        (10, "expect to exceed it"),
        (1000, "within its range"),
        (1800, "not a bad year"),
        (9000, "covers the whole"),
    ],
)
def test_the_budget_is_placed_in_the_range_of_the_cost(site, pump, amount, verdict):
    fail_monthly(pump, cost=Decimal(100))
    budget(site, {2025: amount, 2026: amount})
    assert verdict in budget_comparison(forecast_of(site))


def test_a_branch_is_not_judged_by_a_budget_that_it_shares(site):
    line = create_asset(None, site, code="L", name="Line", cost_account=budget(site, {2026: 90000}))
    fan = create_asset(None, site, code="F1", name="Fan", parent=line)
    fail_monthly(fan, cost=Decimal(100))
    assert "cannot be compared" in budget_comparison(forecast_of(site, asset=fan))


def test_the_number_of_queries_does_not_grow_with_the_assets(site):
    fans = save_entry(None, Family(site=site), name="Fans")
    create_plan(None, site, family=fans, title="Grease", every=1, unit="month", first_due=date(2025, 11, 1))
    counts = []
    for numbers in (range(3), range(3, 15)):
        for number in numbers:
            fan = create_asset(None, site, code=f"F{number}", name="Fan", family=fans if number % 2 else None)
            observe(fan)
            fail(fan, "2025-05-01 08:00", "2025-05-01 09:00")
        forecast = forecast_of(site)
        with CaptureQueriesContext(connection) as queries:
            forecast_json(forecast, with_budget=True)
        counts.append(len(queries))
    assert counts[0] == counts[1]


def test_the_page_says_that_an_imported_history_is_assumed(site, pump, battery, cast, browse):
    fail_monthly(pump, component="Battery")
    page = words(browse(cast.storekeeper).get(reverse("forecast", args=[site.pk])))
    assert "Assumed: its component's failures take it" in page


def test_the_page_keeps_a_name_as_text(site, pump, battery, cast, browse):
    quarterly(pump, component=battery.component)
    assert b"&lt;b&gt;Battery" in browse(cast.supervisor).get(reverse("forecast", args=[site.pk])).content


def test_an_empty_site_is_told_what_to_add(site, cast, browse):
    page = words(browse(cast.supervisor).get(reverse("forecast", args=[site.pk])))
    assert "A forecast needs 90 days of failure records" in page


def test_the_page_shows_no_figures_for_a_family_that_does_not_exist(site, pump, cast, browse):
    fail_monthly(pump)
    answer = browse(cast.supervisor).get(reverse("forecast", args=[site.pk]), {"family": 999})
    assert (list(answer.context["form"].errors), "Downtime" in words(answer)) == (["family"], False)


def test_the_spare_parts_are_exported(site, pump, battery, cast, browse):
    quarterly(pump, component=battery.component)
    answer = browse(cast.storekeeper).get(reverse("forecast", args=[site.pk]), {"export": "csv"})
    _headers, row = csv.reader(answer.getvalue().decode().splitlines())
    assert (row[0], *map(float, row[3:10])) == ("BAT", 8, 8, 8, 8, 0, 50, 800)


@pytest.mark.parametrize(("role", "is_shown"), [("supervisor", True), ("technician", False)])
def test_only_those_who_plan_work_see_the_budget(site, pump, cast, api, browse, role, is_shown):
    quarterly(pump)
    budget(site, {2025: 3650, 2026: 3650})
    person = getattr(cast, role)
    in_api = api(person).get(f"/api/v1/sites/{site.pk}/forecast/").json()["budget"] is not None
    on_page = "3,650" in words(browse(person).get(reverse("forecast", args=[site.pk])))
    assert (in_api, on_page) == (is_shown, is_shown)


def test_the_api_gives_a_range_around_the_failures(site, pump, cast, api):
    fail_monthly(pump)
    failures = api(cast.supervisor).get(f"/api/v1/sites/{site.pk}/forecast/").json()["failures"]
    assert failures["bounds"][0] < 12 < failures["expected"] < failures["bounds"][1]


def test_the_api_refuses_an_asset_of_another_site(site, other_site, cast, api):
    stranger = create_asset(None, other_site, code="X", name="Stranger")
    answer = api(cast.supervisor).get(f"/api/v1/sites/{site.pk}/forecast/", {"asset": stranger.pk})
    assert answer.status_code == 400
