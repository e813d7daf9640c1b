"""The lives of one component across a family, pooled."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from analytics.stats.policies import Policies, policies_of
from analytics.stats.pooled import PooledLives, Posterior
from analytics.stats.samples import MIN_FAILURES
from analytics.study.engine import Member
from analytics.study.lines import Pool
from analytics.study.lives import Life, Timeline
from analytics.study.machines import Machine, PlannedRenewal, Prices
from analytics.study.repeats import Merged, merge_repeats, repeat_window
from failures.history.events import Event, clock_hours

YEAR_HOURS = 8766
# A file may mark the end of its records with a suspension on each asset, which replaced nothing.
CLOSING_HOURS = 24
MOST_MISFITS = 20


def yearly_use(member: Member) -> float | None:
    """How much of its time base it runs in a year."""
    history = member.history
    if not history.periods:
        return YEAR_HOURS if history.unit == "h" else None
    observed = sum(clock_hours(period.end) - clock_hours(period.start) for period in history.periods)
    if not observed or not member.calendar.uptime:
        return None
    return YEAR_HOURS * member.measured.pace * member.calendar.uptime / observed or None


def preventive_lives(timeline: Timeline) -> list[Life]:
    """Those that a replacement cut short."""
    lives = timeline.lives
    if len(lives) > 1 and lives[-1].length < CLOSING_HOURS:
        lives = lives[:-1]
    return [life for life in lives[:-1] if life.ending == "renewal"]


def _first_stretch(timeline: Timeline) -> Life | None:
    """From the start of the records, at an age that nobody knows."""
    first = next(iter(timeline.lives), None)
    is_unseen = first and first.length and first.fitted_length is None and not first.is_dropped
    return first if is_unseen and timeline.ordered else None


@dataclass(eq=False, kw_only=True)
class PooledComponent:
    component: str
    machines: Sequence[Machine]
    # Each machine's history, seen from this component.
    members: Sequence[Member]
    failures: Sequence[Event]
    prices: Prices
    # Whether the assets would be listed even if they had never failed.
    lists_sound_assets: bool

    @cached_property
    def window(self) -> float:
        return repeat_window([member.measured for member in self.members])

    @cached_property
    def merged(self) -> list[Merged]:
        return [merge_repeats(member.measured, self.window) for member in self.members]

    @cached_property
    def finished_lives(self) -> int:
        return sum(life.count for merged in self.merged for life in merged.lives if life.failed)

    @cached_property
    def _first_stretches(self) -> list[Life | None]:
        """They mislead where only the assets that failed are known, or where a plan kept them all young."""
        timelines = [member.measured for member in self.members]
        if not self.lists_sound_assets or any(map(preventive_lives, timelines)):
            return [None] * len(timelines)
        return list(map(_first_stretch, timelines))

    @cached_property
    def posterior(self) -> Posterior | None:
        if self.finished_lives < MIN_FAILURES:
            return None
        owned = [(owner, life) for owner, merged in enumerate(self.merged) for life in merged.lives]
        counts = [life.count for _owner, life in owned]
        lives = PooledLives(
            assets=len(self.members),
            owners=np.repeat([owner for owner, _life in owned], counts),
            lengths=np.repeat([life.length for _owner, life in owned], counts),
            failed=np.repeat([life.failed for _owner, life in owned], counts),
            entries=np.repeat([life.entry for _owner, life in owned], counts),
            first_lengths=np.array([life.length if life else 0.0 for life in self._first_stretches]),
            first_failed=np.array([bool(life and life.failed) for life in self._first_stretches]),
        )
        observed = sum(member.measured.uptime or 0 for member in self.members)
        return Posterior(lives, observed / sum(merged.failures for merged in self.merged))

    def interval_of(self, place: int, plan: PlannedRenewal) -> float | None:
        """On that machine's time base."""
        member = self.members[place]
        intervals = []
        if plan.days:
            intervals.append(24 * plan.days * member.measured.pace)
        if plan.count and member.history.readings is not None:
            intervals.append(plan.count)
        return min(filter(None, intervals), default=None)

    @cached_property
    def present_plans(self) -> list[PlannedRenewal | None]:
        """Of each machine, the most frequent plan that renews this component."""
        found = []
        for place, machine in enumerate(self.machines):
            plans = [plan for plan in machine.plans.get(self.component, []) if self.interval_of(place, plan)]
            found.append(min(plans, key=lambda plan: self.interval_of(place, plan) or 0, default=None))
        return found

    def policies_from(self, present_ages: list[float | None]) -> list[Policies]:
        if self.posterior is None:
            return []
        return policies_of(self.posterior, self.prices.ratio, present_ages)

    @cached_property
    def policies(self) -> list[Policies]:
        plans = enumerate(self.present_plans)
        return self.policies_from([self.interval_of(place, plan) if plan else None for place, plan in plans])

    def summary(self, confidence: float) -> Pool:
        pool = Pool(
            component=self.component,
            assets=len(self.members),
            failures=sum(event.count or 0 for event in self.failures),
            lives=self.finished_lives,
            repeats=sum(len(merged.repeats) for merged in self.merged),
            window=self.window,
            oldest_life=max(
                (life.length for each in self.members for life in each.measured.lives), default=0
            ),
            prices=self.prices,
            suggested=sum(not event.component for event in self.failures) if self.component else 0,
        )
        if self.posterior is None:
            return pool
        pairs = zip(self.machines, self.policies, strict=True)
        return replace(
            pool,
            beta=self.posterior.shape_at(0.5),
            beta_bounds=self.posterior.shape_bounds(confidence),
            wear_chance=self.posterior.wear_chance,
            misfits=[machine.history.name for machine, policies in pairs if policies.is_misfit][
                :MOST_MISFITS
            ],
        )
