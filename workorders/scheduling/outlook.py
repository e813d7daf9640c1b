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
from workorders.scheduling.plan_state import PlanState, plans_for, tracks_of

MOST_A_TRACK = 800


def without_missed(coming: Iterator[Due]) -> Iterator[Due]:
    return (
        due
        for due, following in pairwise(chain(coming, [None]))
        if due and not (following and following.is_past)
    )


def is_near(covered: Plan, day: date, other: date) -> bool:
    """Nearer to this date of the covered plan than to its next or its last."""
    return -covered.interval.days < 2 * (other - day).days <= covered.interval.days


def covering_tracks(track: PlanState) -> list[PlanState]:
    plans = track.plan.covered_by.filter(is_active=True).select_related("site")
    return [covering for plan in plans for covering in tracks_of(plan, track.asset)]


@dataclass
class PlanOutlook:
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
        done = self._occurrences.filter(order__status__in=FINISHED).order_by("-order__ended_at").first()
        return done.order if done else None

    def coming(self) -> Iterator[Due]:
        return without_missed(dues(self.track, self.today)) if self.track.plan.is_active else iter(())

    @cached_property
    def next(self) -> Due | None:
        return next(self.coming(), None)

    @property
    def next_date(self) -> date | None:
        return next(iter(self.dates(1)), None)

    def dates(self, count: int) -> list[date]:
        """Those whose order is still open come first."""
        dated = takewhile(lambda due: due.on, self.coming())
        return list(islice(chain((o.due_on for o in self.open), (due.on for due in dated if due.on)), count))


def outlooks_of(plan: Plan) -> list[PlanOutlook]:
    return [PlanOutlook(track, plan.site.now().date()) for track in tracks_of(plan)]


def outlooks_on(asset: Asset) -> list[PlanOutlook]:
    """The most frequent first."""
    plans = sorted(
        plans_for(asset).filter(is_active=True), key=lambda plan: (not plan.every, plan.interval.days)
    )
    return [PlanOutlook(track, asset.site.now().date()) for plan in plans for track in tracks_of(plan, asset)]


@dataclass(frozen=True)
class ForecastWork:
    """Preventive work that has no order yet."""

    plan: Plan
    on: date
    tracks: list[PlanState]
    is_estimate: bool

    @property
    def hours(self) -> float | None:
        return None if self.plan.planned_hours is None else float(self.plan.planned_hours) * len(self.tracks)


def forecasts(site: Site, start: date, end: date) -> list[ForecastWork]:
    today = site.now().date()
    plans = (
        Plan.objects.filter(site=site, is_active=True)
        .select_related("site", "family", "asset")
        .prefetch_related("assignees", "covered_by")
    )
    found: dict[tuple[Plan, date], ForecastWork] = {}
    for plan in plans if end >= today else ():
        for track in tracks_of(plan):
            larger = _larger_tasks(track, today, end) if plan.covered_by.all() else []
            for due in _until(track, today, end):
                on = max(due.on or today, today)
                if on >= start and not any(is_near(plan, on, other) for other in larger):
                    found.setdefault((plan, on), ForecastWork(plan, on, [], due.is_estimate)).tracks.append(
                        track
                    )
    return sorted(found.values(), key=lambda forecast: (forecast.on, forecast.plan.pk))


def _until(track: PlanState, today: date, end: date) -> Iterator[Due]:
    coming = islice(without_missed(dues(track, today)), MOST_A_TRACK)
    return takewhile(lambda due: due.on is not None and due.on <= end, coming)


def _larger_tasks(track: PlanState, today: date, end: date) -> list[date]:
    days = []
    for covering in covering_tracks(track):
        days += [due.on for due in _until(covering, today, track.plan.interval.after(end)) if due.on]
        last = covering.last
        days += [last.due_on] if last and last.order and not last.order.cancelled_at else []
    return days
