"""One selection over one period: all that is computed, and nothing that is worded."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from django.urls import reverse

from analytics.dashboard.periods import Days
from analytics.dashboard.targets import Standing, standings_of
from analytics.dashboard.work import Done, DueWork, Work
from analytics.indicators.arrays import FactArray, touching
from analytics.indicators.ranking import FailureGroup, groups_of, guessed_part, level_of, with_guesses
from analytics.indicators.selection import Fleet
from analytics.indicators.totals import Totals, totals_of
from analytics.study.pareto import Guessed, Measure, Tally, chosen_measure, total_of

USUAL_MONTHS = 12


@dataclass(frozen=True)
class PeriodTotals:
    name: str
    days: Days
    sums: Totals
    done: Done


def usual_days(fleet: Fleet) -> Days:
    """The last twelve months, or all the records if those ended earlier."""
    today = fleet.site.now().date()
    recent = Days(Days.months(today, USUAL_MONTHS).since, today)
    return Days(*fleet.recorded) if fleet.recorded and fleet.recorded[1] < recent.since else recent


@dataclass(eq=False)
class Board:
    fleet: Fleet
    days: Days
    asked_dimension: str = ""
    asked_measure: str = ""

    def __post_init__(self) -> None:
        self.site = self.fleet.site
        self.work = Work(self.fleet)
        self.start, self.end = self.days.clock(self.site)
        self._groups: dict[str, list[FailureGroup]] = {}

    def url(self, route: str = "dashboard", **changes: Any) -> str:
        query = {**self.fleet.query, "since": self.days.since, "until": self.days.until, **changes}
        return reverse(
            route, args=[self.site.pk], query={name: value for name, value in query.items() if value != ""}
        )

    def sums_over(self, days: Days) -> Totals:
        start, end = days.clock(self.site)
        is_inside = self.start <= start and end <= self.end
        tables = self._tables if is_inside else (self.fleet.runs, self.fleet.stops, self.fleet.faults)
        return totals_of(*tables, start, end)

    @cached_property
    def _tables(self) -> tuple[FactArray, FactArray, FactArray]:
        runs, stops, faults = (
            touching(table, self.start, self.end)
            for table in (self.fleet.runs, self.fleet.stops, self.fleet.faults)
        )
        return runs, stops, with_guesses(faults)

    @property
    def runs(self) -> FactArray:
        return self._tables[0]

    @property
    def stops(self) -> FactArray:
        return self._tables[1]

    @property
    def faults(self) -> FactArray:
        return self._tables[2]

    @cached_property
    def sums(self) -> Totals:
        return self.sums_over(self.days)

    @cached_property
    def previous_sums(self) -> Totals:
        return self.sums_over(self.days.previous)

    @cached_property
    def done(self) -> Done:
        return self.work.done(self.days)

    @cached_property
    def previous_done(self) -> Done:
        return self.work.done(self.days.previous)

    @cached_property
    def dues(self) -> list[DueWork]:
        return self.work.dues(self.days)

    @cached_property
    def previous_dues(self) -> list[DueWork]:
        return self.work.dues(self.days.previous)

    @property
    def has_previous(self) -> bool:
        """Whether the period before has any record to compare with."""
        done = self.previous_done
        return self.previous_sums.failures is not None or bool(
            done.preventive or done.corrective or done.cost or self.previous_dues
        )

    @cached_property
    def steps(self) -> list[PeriodTotals]:
        return [
            PeriodTotals(name, days, self.sums_over(days), self.work.done(days))
            for name, days in self.days.steps()
        ]

    def groups(self, dimension: str) -> list[FailureGroup]:
        if dimension not in self._groups:
            self._groups[dimension] = groups_of(self.fleet, self.faults, dimension, self.start, self.end)
        return self._groups[dimension]

    def guessed(self, dimension: str) -> Guessed | None:
        return guessed_part(self.fleet, self.faults, dimension, self.start, self.end)

    @cached_property
    def level(self) -> int | None:
        """The asset whose parts the Pareto by asset shows, if it is not the selection's top."""
        return level_of(self.fleet, self.faults)[0]

    @cached_property
    def dimension(self) -> str:
        """Unless one is asked for, the first that tells the failures apart."""
        telling = (name for name in ("asset", "component", "cause") if len(self.groups(name)) > 1)
        return self.asked_dimension or next(telling, "asset")

    @cached_property
    def total(self) -> Tally:
        return total_of([group.tally for group in self.groups("asset")])

    @property
    def measure(self) -> Measure:
        return chosen_measure(self.total, self.asked_measure)

    @cached_property
    def standings(self) -> list[Standing]:
        return standings_of(self.fleet, min(self.days.until, self.site.now().date()))

    @cached_property
    def is_simulated(self) -> bool:
        return self.fleet.assets.filter(indicators__is_simulated=True).exists()
