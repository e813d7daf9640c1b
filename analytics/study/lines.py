"""What the study of a family gives.

A decision keeps its line in this shape: give each new field a default, and never rename or remove one.
"""

from dataclasses import dataclass, field
from typing import Literal

from analytics.stats.forecast import Rate
from analytics.study.machines import Prices
from analytics.study.repeats import Repeat

Action = Literal["replace", "stop_plan", "inspect", "investigate", "fix_repeats", "retire"]
YearlyUnit = Literal["money", "hours", "failures"]
# Amounts in different units cannot be compared, so lines are ranked by unit first.
YEARLY_UNITS: tuple[YearlyUnit, ...] = ("money", "hours", "failures")


@dataclass(frozen=True, kw_only=True)
class Pool:
    """One component across a family."""

    component: str
    assets: int
    failures: int
    # The lives that were seen from their start to a failure, once repeat visits are merged.
    lives: int
    repeats: int
    # A failure this soon after another is a repeat visit.
    window: float
    oldest_life: float
    prices: Prices
    # These three are unknown while there are too few lives.
    beta: float | None = None
    beta_bounds: tuple[float, float] | None = None
    wear_chance: float | None = None
    # The names of the assets whose lives do not look like the others'.
    misfits: list[str] = field(default_factory=list)
    # How many of its failures are only suggested to be this component's.
    suggested: int = 0


@dataclass(frozen=True, kw_only=True)
class Schedule:
    """An interval that a person would choose: on the calendar, or with the unit "count" on a counter."""

    every: int
    unit: Literal["day", "week", "month", "year", "count"]


@dataclass(frozen=True, kw_only=True)
class AssetAction:
    asset: int
    name: str
    # None if nothing says how much of a year it runs.
    yearly_amount: float | None
    # On the asset's time base.
    interval: float | None = None
    schedule: Schedule | None = None
    saving: float | None = None
    risk: float | None = None
    break_even_ratio: float | None = None
    # In a year: as things are, and once this is done.
    failures_now: float | None = None
    failures_after: float | None = None
    replacements_now: float = 0.0
    replacements_after: float = 0.0
    # What was counted on it, and what would have been usual.
    observed: float | None = None
    usual: float | None = None
    # The plans that would be changed or stopped.
    plans: list[int] = field(default_factory=list)


@dataclass(frozen=True, kw_only=True)
class Curve:
    """A year's cost against the interval, for all of a line's assets."""

    intervals: list[float]
    costs: list[float]
    without: float


@dataclass(frozen=True, kw_only=True)
class Visits:
    """All in days."""

    mtbf: float
    # Of the time, at the recommended interval.
    loss: float
    # How long a failure now waits to be found.
    wait: float | None = None
    # Whether that is from the records, and not from the interval of today's round.
    is_wait_recorded: bool = False
    # The interval if each visit renews what wears.
    if_renewing: float | None = None
    # The highest availability target among the assets, and the interval that would meet it, if any can.
    target: float | None = None
    for_target: float | None = None


@dataclass(frozen=True, kw_only=True)
class ActionLine:
    """One action for one or more assets of a family."""

    action: Action
    # Tells apart two reasons for one action: "frequent" or "early", and "costs" for a plan to stop.
    reason: str = ""
    family: str = ""
    component: str = ""
    # Of its intervals, and what they are measured on: "calendar", "weekly" or "meter".
    unit: str = "h"
    time_base: str = "calendar"
    yearly_unit: YearlyUnit
    members: list[AssetAction]
    prices: Prices
    pool: Pool | None = None
    curve: Curve | None = None
    visits: Visits | None = None
    # Failures a year, or repeat visits, for each asset of the family, the highest first.
    among: list[tuple[str, float]] = field(default_factory=list)
    repeats: list[Repeat] = field(default_factory=list)
    plan_titles: list[str] = field(default_factory=list)

    @property
    def yearly_amount(self) -> float | None:
        amounts = [member.yearly_amount for member in self.members if member.yearly_amount is not None]
        return sum(amounts) if amounts else None

    @property
    def is_provisional(self) -> bool:
        return bool(self.pool and self.pool.suggested)

    @property
    def is_extrapolated(self) -> bool:
        if self.action != "replace" or self.pool is None:
            return False
        return any((member.interval or 0) > self.pool.oldest_life for member in self.members)


def by_stake(unit: YearlyUnit, amount: float | None) -> tuple[int, float]:
    """A key that sorts the most at stake first."""
    return YEARLY_UNITS.index(unit), -(amount or 0)


@dataclass(frozen=True, kw_only=True)
class MemberLife:
    """What to expect of one component on one asset, from its own lives and its family's."""

    component: str
    failures: int
    mean_life: float
    b10: float
    is_misfit: bool = False


@dataclass(frozen=True, kw_only=True)
class MemberResult:
    unit: str = "h"
    time_base: str = "calendar"
    rate: Rate | None = None
    lives: list[MemberLife] = field(default_factory=list)


@dataclass(frozen=True, kw_only=True)
class FamilyStudy:
    name: str
    pools: list[Pool]
    lines: list[ActionLine]
    # By the id of each machine.
    members: dict[int, MemberResult]
