"""Failures of one asset that overlap, touch or share a bare date are one stoppage."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import datetime
from operator import itemgetter

from failures.history.events import Event, clock_hours

# Well under a second, and well over the rounding of hours since 1970.
INSTANT = 1e-6


@dataclass(slots=True)
class Stoppage:
    """`start` and `end` are clock hours. One still open has no end; one of unknown length ends at once."""

    began: datetime
    start: float
    end: float
    events: list[Event] = field(default_factory=list)

    @property
    def first(self) -> Event:
        return self.events[0]

    @property
    def is_open(self) -> bool:
        return self.end == math.inf

    @property
    def downtime(self) -> float | None:
        for event in self.events:
            if event.outage_hours is not None:
                return None if self.end == math.inf else round(self.end - self.start, 8)
        return None

    @property
    def repair_time(self) -> float | None:
        downtime = self.downtime
        if downtime is None or len(self.events) == 1:
            return None if downtime is None else self.first.repair_hours
        return min(downtime, sum(event.repair_hours or 0 for event in self.events))

    @property
    def logistic_delay(self) -> float | None:
        for event in self.events:
            if event.recorded_repair_time is None or event.recorded_downtime is None:
                return None
        downtime = self.downtime
        repair = self.repair_time
        return None if downtime is None or repair is None else max(0.0, downtime - repair)


def stoppages_of(events: Iterable[Event]) -> list[Stoppage]:
    dated = [
        (clock_hours(e.failed_at), e.failed_at, e) for e in events if e.failed and e.stopped and e.failed_at
    ]
    stoppages: list[Stoppage] = []
    for start, began, event in sorted(dated, key=itemgetter(0)):
        length = math.inf if event.is_open else event.outage_hours or 0.0
        last = stoppages[-1] if stoppages else None
        # A stated uptime says that the asset ran in between, which bare dates cannot contradict.
        if last is None or start > last.end + INSTANT or (event.date_only and event.uptime):
            stoppages.append(Stoppage(began, start, start + length, [event]))
            continue
        if event.date_only and last.first.date_only and start == last.start:
            last.end += length
        else:
            last.end = max(last.end, start + length)
        last.events.append(event)
    return stoppages
