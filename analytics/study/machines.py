"""What the study of a family is given: its machines, and what is known of their costs."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from statistics import fmean

from analytics.study.results import Costs
from failures.history.events import Event, History

# In place of a component's name: the asset as a whole, or its failures that name no component.
WHOLE = ""
ASSUMED_RATIO = 5


@dataclass(frozen=True)
class PlannedRenewal:
    plan: int
    title: str
    # On the calendar, on the asset's counter, or both.
    days: float | None = None
    count: float | None = None


@dataclass(frozen=True, kw_only=True)
class Machine:
    # An asset's id, or its place in a file.
    id: int
    history: History
    # Those of the history's failures that are its own, and not its parts'.
    own_failures: Sequence[Event]
    # By component: when it was replaced before it failed, and the plans that do so.
    replaced: Mapping[str, Sequence[datetime]] = field(default_factory=dict)
    plans: Mapping[str, Sequence[PlannedRenewal]] = field(default_factory=dict)
    # The interval of its most frequent inspection.
    visit_days: float | None = None
    is_unattended: bool = False
    # Its past still counts, but nothing is recommended for it.
    is_retired: bool = False
    # Its availability target, as a share.
    target: float | None = None
    hourly_loss: float | None = None
    price_new: float | None = None


@dataclass(frozen=True)
class KnownCosts:
    """By component. Those for `None` apply to every component."""

    stated: Mapping[str | None, Costs] = field(default_factory=dict)
    # What each planned replacement has cost.
    renewals: Mapping[str, Sequence[float]] = field(default_factory=dict)


@dataclass(frozen=True, kw_only=True)
class Prices:
    """The two costs that decide an interval. It is stored."""

    preventive: float | None = None
    failure: float | None = None
    # The mean downtime of one failure.
    hours: float | None = None
    is_stated: bool = False
    # The cost of a failure leaves out the production that it loses, or the repair.
    is_partial: bool = False

    @property
    def is_ratio_known(self) -> bool:
        if not (self.preventive and self.failure):
            return False
        return not self.is_partial or self.failure >= ASSUMED_RATIO * self.preventive

    @property
    def ratio(self) -> float:
        if self.preventive and self.failure and self.is_ratio_known:
            return self.failure / self.preventive
        return ASSUMED_RATIO

    @property
    def weighed(self) -> tuple[float, float] | None:
        """A failure and a planned replacement, where one that is not known follows from the assumed ratio."""
        if self.preventive:
            return self.ratio * self.preventive, self.preventive
        return (self.failure, self.failure / self.ratio) if self.failure else None


def _mean(values: Sequence[float | None]) -> float | None:
    known = [value for value in values if value is not None]
    return fmean(known) if known else None


def prices_of(
    component: str, failures: Sequence[Event], machines: Sequence[Machine], known: KnownCosts
) -> Prices:
    """What was stated comes first, and then what the records show."""
    stated = known.stated.get(component) or known.stated.get(None) or Costs()
    hours = _mean([event.outage_hours for event in failures])
    repair = _mean([event.cost or None for event in failures])
    hourly_loss = _mean([machine.hourly_loss for machine in machines])
    lost = None if hourly_loss is None or hours is None else hourly_loss * hours
    preventive = stated.preventive or _mean(known.renewals.get(component, []))
    if not preventive and (lost or stated.failure):
        # The same work, with no production lost.
        preventive = repair
    return Prices(
        preventive=preventive,
        failure=stated.failure or (repair or 0) + (lost or 0) or None,
        hours=hours,
        is_stated=bool(stated.preventive and stated.failure),
        is_partial=not (stated.failure or stated.preventive) and (repair is None) != (lost is None),
    )
