"""What is coming, for pages, documents and the API."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from itertools import chain, islice, pairwise, takewhile

from django.db.models import QuerySet

from assets.models import Asset
from core.access.models import Site
from workorders.models import Occurrence, Plan, WorkOrder
from workorders.models.orders import FINISHED, UNFINISHED
from workorders.scheduling.due_dates import Due, dues
from workorders.scheduling.plan_state import PlanState, plans_for, states_of

# For one plan on one asset: enough for two years of a daily task.
MOST_DUE_DATES = 800


def without_missed(coming: Iterator[Due]) -> Iterator[Due]:
    """A due date is missed once the one after it has come too."""
    for due, following in pairwise(chain(coming, [None])):
        is_missed = following is not None and following.is_past
        if due and not is_missed:
            yield due


def is_near(covered: Plan, day: date, other: date) -> bool:
    """Whether `other` is nearer to this day of the covered plan than to its next or its last."""
    half_interval = covered.interval.days / 2
    days_apart = (other - day).days
    return -half_interval < days_apart <= half_interval


def covering_states(track: PlanState) -> list[PlanState]:
    """Those of the larger plans that include this one's work, on the same asset."""
    states = []
    for plan in track.plan.covered_by.filter(is_active=True).select_related("site"):
        states += states_of(plan, only=track.asset)
    return states


@dataclass
class PlanOutlook:
    # The plan's state, under the name that it was released with.
    track: PlanState
    today: date

    @property
    def _occurrences(self) -> QuerySet[Occurrence]:
        return self.track.plan.occurrences.filter(asset=self.track.asset).select_related("order__site")

    @cached_property
    def open(self) -> list[Occurrence]:
        return list(self._occurrences.filter(order__status__in=UNFINISHED).reverse())

    @cached_property
    def last_done(self) -> WorkOrder | None:
        done = self._occurrences.filter(order__status__in=FINISHED)
        latest = done.order_by("-order__ended_at").first()
        if latest is None:
            return None
        return latest.order

    def coming(self) -> Iterator[Due]:
        if not self.track.plan.is_active:
            return iter(())
        return without_missed(dues(self.track, self.today))

    @cached_property
    def next(self) -> Due | None:
        return next(self.coming(), None)

    @property
    def next_date(self) -> date | None:
        return next(iter(self.dates(1)), None)

    def dates(self, count: int) -> list[date]:
        """Those whose work order is still open come first."""
        open_days = [occurrence.due_on for occurrence in self.open]
        return list(islice(chain(open_days, self._coming_days()), count))

    def _coming_days(self) -> Iterator[date]:
        for due in self.coming():
            # A counter's totals never end, even when none of them can be dated.
            if due.on is None:
                return
            yield due.on


def outlooks_of(plan: Plan) -> list[PlanOutlook]:
    today = plan.site.now().date()
    return [PlanOutlook(state, today) for state in states_of(plan)]


def outlooks_on(asset: Asset) -> list[PlanOutlook]:
    """The most frequent first, and last those that follow no calendar."""
    plans = list(plans_for(asset).filter(is_active=True))
    plans.sort(key=lambda plan: (not plan.every, plan.interval.days))
    outlooks = []
    for plan in plans:
        for state in states_of(plan, only=asset):
            outlooks.append(PlanOutlook(state, today=asset.site.now().date()))
    return outlooks


@dataclass(frozen=True)
class ForecastWork:
    """Preventive work that has no order yet."""

    plan: Plan
    on: date
    # The plan's state on each asset that is due, under the name that it was released with.
    tracks: list[PlanState]
    is_estimate: bool

    @property
    def hours(self) -> float | None:
        if self.plan.planned_hours is None:
            return None
        return float(self.plan.planned_hours) * len(self.tracks)


def forecasts(site: Site, start: date, end: date) -> list[ForecastWork]:
    today = site.now().date()
    if end < today:
        return []
    plans = (
        Plan.objects.filter(site=site, is_active=True)
        .select_related("site", "family", "asset")
        .prefetch_related("assignees", "covered_by")
    )
    found = []
    for plan in plans:
        found += _forecasts_of(plan, today=today, start=start, end=end)
    return sorted(found, key=lambda forecast: (forecast.on, forecast.plan.pk))


def _forecasts_of(plan: Plan, *, today: date, start: date, end: date) -> list[ForecastWork]:
    """The assets that are due on the same day share one."""
    by_day: dict[date, ForecastWork] = {}
    for state in states_of(plan):
        covering_days = _covering_days(state, today=today, end=end)
        for due in _dues_until(state, today=today, end=end):
            # Work that is late can be done today at the soonest.
            day = max(due.on or today, today)
            is_covered = any(is_near(plan, day=day, other=other) for other in covering_days)
            if day < start or is_covered:
                continue
            if day not in by_day:
                by_day[day] = ForecastWork(plan=plan, on=day, tracks=[], is_estimate=due.is_estimate)
            by_day[day].tracks.append(state)
    return list(by_day.values())


def _dues_until(state: PlanState, *, today: date, end: date) -> Iterator[Due]:
    coming = islice(without_missed(dues(state, today)), MOST_DUE_DATES)
    return takewhile(lambda due: due.on is not None and due.on <= end, coming)


def _covering_days(state: PlanState, *, today: date, end: date) -> list[date]:
    """The days on which a larger plan does this one's work."""
    # These are prefetched, so a plan that nothing covers costs no query for each asset.
    if not state.plan.covered_by.all():
        return []
    days = []
    for covering in covering_states(state):
        # Larger work just after the period can still cover work within it.
        horizon = state.plan.interval.after(end)
        days += [due.on for due in _dues_until(covering, today=today, end=horizon) if due.on]
        last = covering.last
        if last and last.order and not last.order.cancelled_at:
            days.append(last.due_on)
    return days
