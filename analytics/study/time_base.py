"""Lives in operating hours, or on a counter, in place of calendar hours."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from analytics.study.lives import Life, Timeline, timeline_of
from failures.history.events import History, clock_hours
from failures.history.periods import clipped
from failures.history.stoppages import stoppages_of


def on_time_base(history: History, calendar: Timeline) -> Timeline:
    """Its lives, uptime and counted stoppages. Outages and repairs stay on the calendar."""
    if history.duty is None and history.readings is None:
        return calendar
    if history.readings is None:
        duty = history.duty or 1
        return _measured(calendar, lambda life: life.length * duty)
    # What a counter did before its first reading or since its last is not known.
    known = (
        clipped(history.periods, history.readings[0][0], history.readings[-1][0]) if history.readings else []
    )
    if not known:
        return Timeline(stoppages=None, counted=None)
    events = history.timeline if history.unit == "h" else [replace(e, uptime=None) for e in history.timeline]
    counter = _counter(history)

    def run(life: Life) -> float:
        end = clock_hours(life.ended_at) if life.ended_at else 0
        return counter(end) - counter(end - life.length)

    return _measured(timeline_of(replace(history, periods=known, timeline=events)), run)


def _measured(timeline: Timeline, run: Callable[[Life], float]) -> Timeline:
    """A life that its record states is already in running hours."""
    lives = []
    for life in timeline.lives:
        length = life.length if life.is_stated else round(run(life), 8)
        fitted = life.fitted_length * length / life.length if life.fitted_length and length > 0 else None
        lives.append(replace(life, length=length, fitted_length=fitted))
    uptime = sum(life.length for life in lives) if lives else None
    return replace(timeline, lives=lives, uptime=uptime, pace=(uptime or 0) / (timeline.uptime or 1))


def _counter(history: History) -> Callable[[float], float]:
    """Between two readings, the use is spread evenly over the time in which the asset was not down."""
    times = np.array([clock_hours(at) for at, _total in history.readings or []])
    edges = [times[0]]
    stopped = [0.0]
    for stoppage in stoppages_of(history.timeline):
        start = max(stoppage.start, edges[-1])
        end = min(stoppage.end, times[-1])
        if start < end < math.inf:
            edges += [start, end]
            stopped += [stopped[-1], stopped[-1] + end - start]
    clock = np.array(edges), np.array(stopped)
    running = times - np.interp(times, *clock)
    totals = np.array([total for _at, total in history.readings or []])
    return lambda hours: float(
        np.interp(round(hours - np.interp(hours, *clock), 7), running.round(7), totals)
    )
