"""What to do about one component across a family: replace it, stop replacing it, or repair it better."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from statistics import median

import numpy as np

from analytics.stats.forecast import Count
from analytics.stats.policies import Policies
from analytics.stats.samples import MIN_FAILURES
from analytics.study.lines import ActionLine, AssetAction, Curve, Pool, Schedule, YearlyUnit
from analytics.study.pools import PooledComponent, preventive_lives, yearly_use
from analytics.study.schedules import length_of, shared_schedules
from analytics.study.stakes import worth_of_a_failure, yearly
from analytics.study.verdicts import SLIGHT_WEAR_BETA

# Wear is ruled out when a shape of 1.5 or more has under this chance.
WEAR_RULED_OUT = 0.05
# Whole machines seldom wear, and a site has many. One with no family needs the evidence that its own study asks.
SURELY_WEARS_ALONE = 0.95
SURELY_WASTEFUL = 0.9
SURELY_EARLY = 0.99
# Repeat visits are named when they are this many times what chance gives, at this level.
REPEAT_EXCESS = 1.5
REPEAT_LEVEL = 0.005
MOST_KEPT_REPEATS = 200
MOST_SHOWN_ASSETS = 30


def _in_service(pooled: PooledComponent) -> list[int]:
    return [place for place, machine in enumerate(pooled.machines) if not machine.is_retired]


def _worth(pooled: PooledComponent) -> tuple[YearlyUnit, float, float]:
    """Its unit, and what one failure and one planned replacement weigh in it."""
    if costs := pooled.prices.weighed:
        return "money", *costs
    return *worth_of_a_failure(pooled.prices), 0


def _line(pooled: PooledComponent, pool: Pool, **values: object) -> ActionLine:
    return ActionLine(component=pooled.component, prices=pooled.prices, pool=pool, **values)  # type: ignore[arg-type]


def _replacement(pooled: PooledComponent, place: int, schedule: Schedule) -> AssetAction:
    policies = pooled.policies[place]
    best = policies.best or 0
    member = pooled.members[place]
    use = yearly_use(member)
    age = length_of(schedule, member.measured.pace)
    _unit, failure, replacement = _worth(pooled)
    failures_after = policies.at(policies.failures, age)
    replacements_after = policies.at(policies.replacements, age)
    saved = failure * (policies.failures[policies.present] - failures_after)
    saved -= replacement * (replacements_after - policies.replacements[policies.present])
    plan = pooled.present_plans[place]
    return AssetAction(
        asset=pooled.machines[place].id,
        name=member.history.name,
        yearly_amount=yearly(max(saved, 0), use),
        interval=float(policies.ages[best]),
        schedule=schedule,
        saving=float(policies.savings[best]),
        risk=float(policies.risks[best]),
        break_even_ratio=policies.break_even_ratio(float(policies.ages[best])),
        failures_now=yearly(policies.failures[policies.present], use),
        failures_after=yearly(failures_after, use),
        replacements_now=yearly(policies.replacements[policies.present], use) or 0,
        replacements_after=yearly(replacements_after, use) or 0,
        plans=[plan.plan] if plan else [],
    )


def _curve(
    pooled: PooledComponent, policies: Sequence[Policies], places: Sequence[int], around: float
) -> Curve:
    """In money if the costs are known, and otherwise in planned replacements."""
    uses = np.array([yearly_use(pooled.members[place]) or 1 for place in places])
    costs = uses @ np.array([policies[place].costs for place in places])
    costs *= _worth(pooled)[2] or 1
    ages = policies[places[0]].ages
    shown = (ages > around / 5) & (ages < around * 4)
    return Curve(intervals=ages[shown].tolist(), costs=costs[:-1][shown].tolist(), without=float(costs[-1]))


def _plan_titles(pooled: PooledComponent, places: Sequence[int]) -> list[str]:
    plans = [pooled.present_plans[place] for place in places]
    return list(dict.fromkeys(plan.title for plan in plans if plan))[:MOST_SHOWN_ASSETS]


def replace_line(pooled: PooledComponent, pool: Pool) -> Iterator[ActionLine]:
    places = [place for place in _in_service(pooled) if pooled.policies[place].best is not None]
    is_lone_machine = pool.assets == 1 and not pooled.component
    if not places or (is_lone_machine and (pool.wear_chance or 0) < SURELY_WEARS_ALONE):
        return
    history = pooled.members[0].history
    schedules = shared_schedules(
        [pooled.policies[place] for place in places],
        [pooled.members[place].measured.pace or 1 for place in places],
        on_counter=history.readings is not None or history.unit != "h" or not history.periods,
    )
    members = [_replacement(pooled, *pair) for pair in zip(places, schedules, strict=True)]
    yield _line(
        pooled,
        pool,
        action="replace",
        yearly_unit=_worth(pooled)[0],
        members=members,
        curve=_curve(pooled, pooled.policies, places, median(member.interval or 0 for member in members)),
        plan_titles=_plan_titles(pooled, places),
    )


def _ages_in_practice(pooled: PooledComponent) -> list[float | None]:
    """A file names no plan, but its preventive replacements show one."""
    cut_short = [preventive_lives(member.measured) for member in pooled.members]
    ages = [life.length for lives in cut_short for life in lives if life.fitted_length]
    if len(ages) < MIN_FAILURES:
        return [None] * len(cut_short)
    usual = median(ages)
    return [usual if lives else None for lives in cut_short]


def stop_plan_line(pooled: PooledComponent, pool: Pool, *, knows_plans: bool) -> Iterator[ActionLine]:
    """Finding no safe interval is no reason to stop a plan. Wear must be ruled out, or the stated costs must."""
    posterior = pooled.posterior
    if posterior is None:
        return
    may_wear = 1 - posterior.chance_of_shape_below(SLIGHT_WEAR_BETA) > WEAR_RULED_OUT
    if may_wear and not (knows_plans and pooled.prices.is_stated):
        return
    policies = pooled.policies
    if not knows_plans and any(ages := _ages_in_practice(pooled)):
        policies = pooled.policies_from(ages)
    places = [place for place in _in_service(pooled) if policies[place].chance_of_waste >= SURELY_WASTEFUL]
    if may_wear:
        places = [place for place in places if policies[place].best is None]
    if not places:
        return
    unit, failure, replacement = _worth(pooled)
    members = []
    for place in places:
        each = policies[place]
        use = yearly_use(pooled.members[place])
        saved = failure * (each.failures[each.present] - each.failures[-1])
        saved += replacement * each.replacements[each.present]
        plan = pooled.present_plans[place]
        members.append(
            AssetAction(
                asset=pooled.machines[place].id,
                name=pooled.members[place].history.name,
                yearly_amount=yearly(max(saved, 0), use),
                interval=float(each.ages[each.present]),
                saving=float(each.savings[-1]),
                risk=float(each.risks[-1]),
                break_even_ratio=each.break_even_ratio(float(each.ages[each.present])),
                failures_now=yearly(each.failures[each.present], use),
                failures_after=yearly(each.failures[-1], use),
                replacements_now=yearly(each.replacements[each.present], use) or 0,
                plans=[plan.plan] if plan else [],
            )
        )
    yield _line(
        pooled,
        pool,
        action="stop_plan",
        reason="costs" if may_wear else "",
        yearly_unit=unit,
        members=members,
        curve=_curve(pooled, policies, places, median(member.interval or 0 for member in members)),
        plan_titles=_plan_titles(pooled, places),
    )


def _among(pooled: PooledComponent, values: Sequence[float | None]) -> list[tuple[str, float]]:
    named = [(member.history.name, value or 0) for member, value in zip(pooled.members, values, strict=True)]
    return sorted(named, key=lambda pair: -pair[1])[:MOST_SHOWN_ASSETS]


def early_failures_line(pooled: PooledComponent, pool: Pool) -> Iterator[ActionLine]:
    posterior = pooled.posterior
    if posterior is None or posterior.chance_of_shape_below(1) <= SURELY_EARLY:
        return
    unit, worth = worth_of_a_failure(pooled.prices)
    members = []
    rates = [
        yearly(each.failures[-1], yearly_use(member))
        for each, member in zip(pooled.policies, pooled.members, strict=True)
    ]
    for place in _in_service(pooled):
        policies = pooled.policies[place]
        # At random, this share of lives would end in the first fifth of the mean life.
        usual_share = -math.expm1(-0.2)
        early_share = 1 - policies.survival_at(0.2 * policies.mean_life)
        avoidable = max(early_share - usual_share, 0)
        if pooled.merged[place].failures:
            members.append(
                AssetAction(
                    asset=pooled.machines[place].id,
                    name=pooled.members[place].history.name,
                    yearly_amount=yearly(worth * avoidable, rates[place]),
                    failures_now=rates[place],
                    failures_after=yearly(1 - avoidable, rates[place]),
                    observed=early_share,
                    usual=usual_share,
                )
            )
    if members:
        among = _among(pooled, rates)
        yield _line(
            pooled, pool, action="investigate", reason="early", yearly_unit=unit, members=members, among=among
        )


def _repeats_by_chance(pooled: PooledComponent, place: int) -> float:
    """At the asset's own rate, so that one which fails often is not blamed for it twice."""
    merged = pooled.merged[place]
    uptime = pooled.members[place].measured.uptime
    if not uptime:
        return 0.0
    rate = (merged.failures + len(merged.repeats)) / uptime
    return -merged.followed * math.expm1(-rate * pooled.window)


def repeats_line(pooled: PooledComponent, pool: Pool) -> Iterator[ActionLine]:
    by_chance = [_repeats_by_chance(pooled, place) for place in range(len(pooled.members))]
    expected = sum(by_chance)
    if pool.repeats < max(MIN_FAILURES, REPEAT_EXCESS * expected):
        return
    if 1 - Count(expected, expected).chance_up_to(pool.repeats - 1) > REPEAT_LEVEL:
        return
    unit, worth = worth_of_a_failure(pooled.prices)
    avoidable = 1 - expected / pool.repeats
    members = []
    for place in _in_service(pooled):
        member = pooled.members[place]
        merged = pooled.merged[place]
        if not merged.repeats or not member.measured.uptime:
            continue
        repeat_rate = len(merged.repeats) / member.measured.uptime
        rate = repeat_rate + merged.failures / member.measured.uptime
        use = yearly_use(member)
        members.append(
            AssetAction(
                asset=pooled.machines[place].id,
                name=member.history.name,
                yearly_amount=yearly(worth * avoidable * repeat_rate, use),
                failures_now=yearly(rate, use),
                failures_after=yearly(rate - avoidable * repeat_rate, use),
                observed=len(merged.repeats),
                # The family's, shared out, since the assets with no repeat have no entry.
                usual=expected * len(merged.repeats) / pool.repeats,
            )
        )
    if members:
        line = _line(pooled, pool, action="fix_repeats", yearly_unit=unit, members=members)
        repeats = [repeat for merged in pooled.merged for repeat in merged.repeats]
        among = _among(pooled, [len(merged.repeats) for merged in pooled.merged])
        yield replace(line, among=among, repeats=repeats[-MOST_KEPT_REPEATS:])
