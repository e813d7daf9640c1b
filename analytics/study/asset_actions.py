"""What to do about a family's assets as wholes: look into one, retire one, or visit them."""

from collections.abc import Iterator
from statistics import fmean, median

import numpy as np

from analytics.stats.forecast import MONTH_HOURS, Rate
from analytics.stats.outliers import frequent_failers, usual_rate
from analytics.stats.replacement import ownership_rate, retirement_age
from analytics.stats.visits import WORKING_SHARE, interval_for_loss, visit_interval, waiting_loss
from analytics.study.component_actions import MOST_SHOWN_ASSETS
from analytics.study.engine import trend_of
from analytics.study.lines import ActionLine, AssetAction, Schedule, Visits, YearlyUnit
from analytics.study.machines import Machine
from analytics.study.pools import YEAR_HOURS, PooledComponent, yearly_use
from analytics.study.stakes import worth_of_a_failure, yearly
from failures.history.events import Event, hours_between

# A failure that is found sooner than this was not hidden.
HIDDEN_HOURS = 24
# A round that is nearly frequent enough is left as it is.
TOLERANCE = 1.25
SURELY_WEARS = 0.9
WORST_SHOWN = 10


def _failures_a_year(whole: PooledComponent) -> list[tuple[str, float]]:
    rates = [
        (member.history.name, (member.measured.counted or 0) / member.measured.uptime * use)
        for member in whole.members
        if member.measured.uptime and (use := yearly_use(member))
    ]
    return sorted(rates, key=lambda pair: -pair[1])


def frequent_failers_line(whole: PooledComponent, rates: list[Rate | None]) -> Iterator[ActionLine]:
    places = [place for place, member in enumerate(whole.members) if member.measured.uptime]
    failures = np.array([whole.members[place].measured.counted or 0 for place in places], dtype=float)
    exposures = np.array([whole.members[place].measured.uptime for place in places], dtype=float)
    lumpiness = np.array([rate.lumpiness if (rate := rates[place]) else 1 for place in places])
    unit, worth = worth_of_a_failure(whole.prices)
    named = frequent_failers(failures, exposures, lumpiness)
    usual = usual_rate(failures, exposures) if named else 0
    members = []
    for found in named:
        machine = whole.machines[places[found]]
        member = whole.members[places[found]]
        trend = trend_of(member.measured)
        if machine.is_retired or (trend and trend.verdict == "improving"):
            continue
        rate = failures[found] / exposures[found]
        use = yearly_use(member)
        members.append(
            AssetAction(
                asset=machine.id,
                name=member.history.name,
                yearly_amount=yearly(worth * (rate - usual), use),
                failures_now=yearly(rate, use),
                failures_after=yearly(usual, use),
                observed=float(failures[found]),
                usual=float(usual * exposures[found]),
            )
        )
    if members:
        among = _failures_a_year(whole)
        # Spread over the whole family, so that its usual assets show too.
        step = len(among) // (MOST_SHOWN_ASSETS - WORST_SHOWN) + 1
        yield ActionLine(
            action="investigate",
            reason="frequent",
            yearly_unit=unit,
            members=members,
            prices=whole.prices,
            among=among[:WORST_SHOWN] + among[WORST_SHOWN::step],
        )


def retire_line(whole: PooledComponent) -> Iterator[ActionLine]:
    cost = whole.prices.failure
    members = []
    for machine, member in zip(whole.machines, whole.members, strict=True):
        if machine.is_retired or not (cost and machine.price_new):
            continue
        trend = trend_of(member.measured)
        if trend is None or trend.verdict != "worsening":
            continue
        age = retirement_age(trend, machine.price_new, cost)
        if age is None or age > trend.uptime:
            continue
        if_kept = cost * trend.rate_now
        if_new = float(ownership_rate(trend, age, machine.price_new, cost))
        use = yearly_use(member)
        members.append(
            AssetAction(
                asset=machine.id,
                name=member.history.name,
                yearly_amount=yearly(if_kept - if_new, use),
                interval=age,
                saving=1 - if_new / if_kept,
                failures_now=yearly(trend.rate_now, use),
                failures_after=yearly((if_new - machine.price_new / age) / cost, use),
                observed=yearly(if_kept, use),
                usual=yearly(if_new, use),
            )
        )
    if members:
        among = _failures_a_year(whole)[:MOST_SHOWN_ASSETS]
        yield ActionLine(
            action="retire", yearly_unit="money", members=members, prices=whole.prices, among=among
        )


def _wait(event: Event) -> float | None:
    """Until it was found, in hours."""
    if event.failed_at is None or event.found_at is None:
        return None
    return hours_between(event.failed_at, event.found_at)


def _hidden_waits(machine: Machine) -> list[float]:
    waits = map(_wait, machine.history.failures)
    return [wait for wait in waits if wait is not None and wait >= HIDDEN_HOURS]


def _visit_schedule(days: float) -> Schedule:
    """Rounded down, which is the safe side."""
    return Schedule(every=max(int(days), 1), unit="day")


def _if_renewing(whole: PooledComponent, places: list[int]) -> float | None:
    if whole.posterior is None or whole.posterior.wear_chance < SURELY_WEARS:
        return None
    return median(
        whole.policies[place].age_at(WORKING_SHARE) / (whole.members[place].measured.pace or 1) / 24
        for place in places
    )


def _repair_share(whole: PooledComponent, rate: float) -> float:
    """Of the time, lost to repairs once failures are found."""
    repairs = [
        max(event.outage_hours - (_wait(event) or 0), 0)
        for event in whole.failures
        if event.outage_hours is not None
    ]
    return rate * fmean(repairs) if repairs else 0.0


def _hidden_rates(whole: PooledComponent, rates: list[Rate | None]) -> dict[int, float]:
    """By the place of each asset to visit: its failures for each hour that only a visit finds."""
    waits = [_hidden_waits(machine) for machine in whole.machines]
    hidden_share = sum(map(len, waits)) / max(len(whole.failures), 1)
    found = {}
    for place, (machine, rate) in enumerate(zip(whole.machines, rates, strict=True)):
        if rate is None or machine.is_retired:
            continue
        calendar = whole.members[place].calendar
        # A month's count is over all its hours, and an asset fails only while it is up.
        up_share = 1.0
        if calendar.uptime and calendar.downtime:
            up_share = calendar.uptime / (calendar.uptime + calendar.downtime)
        hourly = rate.monthly / MONTH_HOURS / up_share
        if machine.is_unattended:
            found[place] = hourly
        elif waits[place] or hidden_share >= 0.5:
            found[place] = hourly * hidden_share
    return found


def inspect_line(whole: PooledComponent, rates: list[Rate | None]) -> Iterator[ActionLine]:
    """`rates` give every past month the same weight."""
    hidden = _hidden_rates(whole, rates) if whole.failures else {}
    if not hidden:
        return
    rate = fmean(hidden.values())
    schedule = _visit_schedule(visit_interval(1 / rate) / 24)
    interval = 24 * schedule.every
    places = [
        place for place in hidden if 24 * (whole.machines[place].visit_days or np.inf) > TOLERANCE * interval
    ]
    recorded = [wait for place in places for wait in _hidden_waits(whole.machines[place])]
    waits = recorded or [12 * days for place in places if (days := whole.machines[place].visit_days)]
    wait = fmean(waits) if waits else None
    if not places or (wait is not None and wait <= TOLERANCE * interval / 2):
        return
    losses = [loss for place in places if (loss := whole.machines[place].hourly_loss)]
    unit: YearlyUnit = "failures"
    worth = 1.0
    if wait is not None:
        unit = "money" if losses else "hours"
        worth = (wait - interval / 2) * (fmean(losses) if losses else 1)
    members = [
        AssetAction(
            asset=whole.machines[place].id,
            name=whole.members[place].history.name,
            yearly_amount=worth * hidden[place] * YEAR_HOURS,
            interval=visit_interval(1 / hidden[place]),
            schedule=schedule,
            failures_now=hidden[place] * YEAR_HOURS,
        )
        for place in places
    ]
    target = max(filter(None, (whole.machines[place].target for place in places)), default=None)
    for_target = target and interval_for_loss(rate=rate, loss=1 - target - _repair_share(whole, rate))
    visits = Visits(
        mtbf=1 / rate / 24,
        loss=waiting_loss(rate=rate, interval=interval),
        wait=wait and wait / 24,
        is_wait_recorded=bool(recorded),
        if_renewing=_if_renewing(whole, places),
        target=target,
        for_target=for_target and for_target / 24,
    )
    yield ActionLine(action="inspect", yearly_unit=unit, members=members, prices=whole.prices, visits=visits)
