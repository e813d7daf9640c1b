"""From a history to its lives, its uptime and its downtime."""

import hashlib
from dataclasses import dataclass, field, replace
from datetime import datetime
from typing import Any, Literal

from failures.history.events import Event, History, Period, clock_hours
from failures.history.periods import merged
from failures.history.stoppages import INSTANT, Stoppage, stoppages_of

# "other" is a failure that the study is not about.
Ending = Literal["failure", "renewal", "suspension", "other"]

HIDDEN_LIVES_MEAN_HOURS = 60 * 24


@dataclass(frozen=True, slots=True)
class Life:
    length: float
    ending: Ending
    # What enters the fit: nothing if the start of the life was not seen, or if it has no length.
    fitted_length: float | None
    count: int = 1
    source: int | None = None
    ended_at: datetime | None = None
    date_only: bool = False
    # Measured between bare dates, and so known only to the day.
    whole_days: bool = False
    # Its record gives its length, rather than its dates.
    is_stated: bool = False
    is_dropped: bool = False
    # Whose it is, in a population.
    asset: str = ""

    @property
    def failed(self) -> bool:
        return self.ending == "failure"


@dataclass(frozen=True, slots=True)
class Piece:
    """The part of a stoppage that lies in one period."""

    stoppage: Stoppage
    start: float
    end: float
    begins: bool
    is_counted: bool


@dataclass
class Timeline:
    lives: list[Life] = field(default_factory=list)
    # Whether `lives` are in the order in which they happened.
    ordered: bool = True
    uptime: float | None = None
    downtime: float | None = None
    stoppages: int | None = 0
    # The MTBF's divisor: all the stoppages but those that open a period.
    counted: int | None = 0
    # (hours, how many stoppages they cover), for those where it is known.
    repairs: list[tuple[float, int]] = field(default_factory=list)
    outages: list[tuple[float, int]] = field(default_factory=list)
    delays: list[tuple[float, int]] = field(default_factory=list)
    pieces: list[Piece] = field(default_factory=list)
    # How much of its time base one calendar hour of uptime holds.
    pace: float = 1.0


def timeline_of(history: History, *, with_durations: bool = True) -> Timeline:
    """Without durations it is quicker, and gives no repair time, outage or delay."""
    if history.periods:
        return _dated(history, with_durations)
    return _undated([event for event in history.timeline if event.failed_at is None], history.is_totals)


def _life(length: float, ending: Ending, *, start_seen: bool = True, **details: Any) -> Life:
    length = round(max(length, 0.0), 8)
    return Life(length, ending, length if start_seen and length > 0 else None, **details)


def _undated(events: list[Event], is_totals: bool) -> Timeline:
    failures = [event for event in events if event.failed]
    counts = [event.count for event in failures]
    total = None if None in counts else sum(filter(None, counts))
    timeline = Timeline(ordered=False, stoppages=total, counted=total)
    known = [event.outage_hours for event in failures if event.outage_hours is not None]
    timeline.downtime = sum(known) if known else None
    for event in failures:
        if event.count and event.outage_hours is not None and event.repair_hours is not None:
            timeline.outages.append((event.outage_hours, event.count))
            timeline.repairs.append((event.repair_hours, event.count))
            if event.downtime is not None and event.repair_time is not None:
                timeline.delays.append((max(event.downtime - event.repair_time, 0), event.count))
    if is_totals:
        uptimes = [event.uptime for event in events if event.uptime is not None]
        timeline.uptime = sum(uptimes) if uptimes else None
        return timeline
    if any(event.age is not None for event in events):
        timeline.lives = _lives_between_ages(events)
        timeline.ordered = True
    else:
        timeline.lives = [
            _life(e.uptime, "failure" if e.failed else "suspension", count=e.count or 1, source=e.source)
            for e in events
            if e.uptime is not None
        ]
    timeline.uptime = sum(life.length * life.count for life in timeline.lives) if timeline.lives else None
    return timeline


def _lives_between_ages(events: list[Event]) -> list[Life]:
    lives = []
    previous = 0.0
    for event in sorted(events, key=lambda event: (event.age, not event.failed)):
        age = event.age or 0.0
        lives.append(_life(age - previous, "failure" if event.failed else "suspension", source=event.source))
        if event.failed and (ties := (event.count or 1) - 1):
            lives.append(_life(0, "failure", count=ties, source=event.source))
        previous = age
    return lives


def _dated(history: History, with_durations: bool) -> Timeline:
    renewals = [
        Stoppage(event.failed_at, clock_hours(event.failed_at), clock_hours(event.failed_at), [event])
        for event in history.timeline
        if event.failed_at and not event.failed
    ]
    marks = sorted(renewals + stoppages_of(history.timeline), key=lambda mark: mark.start)
    timeline = Timeline()
    downtime = sum(_walk(period, marks, timeline) for period in merged(history.periods))
    timeline.uptime = sum(life.length for life in timeline.lives)
    for piece in timeline.pieces if with_durations else ():
        if piece.begins:
            _add_durations(piece.stoppage, timeline)
    if downtime or timeline.outages or not timeline.stoppages:
        timeline.downtime = round(downtime, 8)
    timeline.lives = _with_hidden_lives_drawn(timeline.lives)
    return timeline


def _walk(period: Period, marks: list[Stoppage], timeline: Timeline) -> float:
    """Add the lives and stoppages of one period to the timeline, and give its downtime."""
    start = clock_hours(period.start)
    end = clock_hours(period.end)
    running_since = start
    start_seen = False
    renewed = False
    downtime = 0.0
    for mark in marks:
        if mark.start > end + INSTANT or mark.end < start - INSTANT:
            continue
        event = mark.first
        since = max(mark.start, start)
        until = min(mark.end, end)
        downtime += max(until - since, 0)
        begins = mark.start >= start - INSTANT
        opens_period = False
        if begins:
            life = _life_ended_by(mark, running_since, start, start_seen, renewed)
            opens_period = period.opened_by_failure and mark.start <= start + INSTANT and not life.length
            if event.failed:
                timeline.stoppages = (timeline.stoppages or 0) + 1
                timeline.counted = (timeline.counted or 0) + (not opens_period)
            if life.length or (event.failed and not opens_period):
                timeline.lives.append(life)
            renewed = not event.failed and life.length > 0
        if event.failed:
            timeline.pieces.append(Piece(mark, since, max(since, until), begins, begins and not opens_period))
        running_since = max(running_since, mark.end)
        start_seen = True
    if end - running_since > INSTANT:
        timeline.lives.append(
            _life(end - running_since, "suspension", start_seen=start_seen, ended_at=period.end)
        )
    return downtime


def _life_ended_by(
    mark: Stoppage, running_since: float, period_start: float, start_seen: bool, renewed: bool
) -> Life:
    event = mark.first
    length = mark.start - running_since
    run = event.run_hours
    if run is not None and not (renewed and run > length):
        restart = clock_hours(event.started_at) if event.started_at else mark.start - run
        began_before_period = running_since <= period_start and restart < period_start - 1 / 60
        length, start_seen = (min(run, length), False) if began_before_period else (run, True)
    treatments = {each.left_out for each in mark.events}
    is_dropped = "dropped" in treatments and "" not in treatments
    ending: Ending = "failure"
    if not event.failed:
        ending = "renewal"
    elif treatments == {"suspension"}:
        ending = "other"
    return _life(
        length,
        ending,
        start_seen=start_seen and not is_dropped,
        is_dropped=is_dropped,
        source=event.source,
        ended_at=mark.began,
        date_only=event.date_only,
        whole_days=event.date_only and event.uptime is None,
        is_stated=length == event.uptime,
    )


def _add_durations(stoppage: Stoppage, timeline: Timeline) -> None:
    for hours, known in (
        (stoppage.repair_time, timeline.repairs),
        (stoppage.downtime, timeline.outages),
        (stoppage.logistic_delay, timeline.delays),
    ):
        if hours is not None:
            known.append((hours, 1))


def _with_hidden_lives_drawn(lives: list[Life]) -> list[Life]:
    """Bare dates hide the shortest lives, which makes random failures look like wear."""
    finished = [life for life in lives if life.failed and life.fitted_length]
    if not any(life.whole_days for life in finished):
        return lives
    if sum(life.length for life in finished) / len(finished) >= HIDDEN_LIVES_MEAN_HOURS:
        return lives
    drawn = []
    seed = b""
    for life in lives:
        # Seeded by the dates so far: two assets share no draws, and a new failure moves no earlier life.
        seed = hashlib.sha256(seed + f"{life.ended_at:%Y-%m-%d}".encode()).digest()
        if life.failed and life.fitted_length and life.whole_days:
            share = int.from_bytes(seed[:4]) / 2**32
            life = replace(life, fitted_length=life.length - min(24.0, life.length) * share)
        drawn.append(life)
    return drawn
