"""An asset's history as flat arrays, so that thousands of them add up in an instant over any period.

Times are clock hours. What is still going on ends at infinity, and so stays true until the history changes.
"""

import hashlib
import math
from collections.abc import Iterable
from datetime import datetime
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from analytics.study.lives import Timeline
from core.text import name_key
from failures.history.events import Event, clock_hours
from failures.history.stoppages import INSTANT
from failures.models.analysis import Detection, Nature, Severity

FactArray = NDArray[Any]

_SPAN = [("asset", "<i8"), ("start", "<f8"), ("end", "<f8")]
# A life on the calendar. `fitted` is its length in a fit, or NaN.
RUN = np.dtype([*_SPAN, ("fitted", "<f8"), ("failed", "?")])
# The part of a stoppage that lies in an observation period.
STOP = np.dtype(
    [*_SPAN, ("failure", "<i8"), ("begins", "?"), ("counted", "?"), ("known", "?"), ("repair", "<f8")]
)
# One of the asset's own failures. Zero is "not recorded" from the component on.
FAULT = np.dtype(
    [
        *_SPAN, ("failure", "<i8"), ("count", "<i4"), ("stopped", "?"), ("known", "?"), ("cost", "<f8"),
        ("component", "<i8"), ("cause", "<i8"), ("mode", "<i8"), ("crew", "<i8"),
        ("nature", "i1"), ("severity", "i1"), ("detection", "i1"),
        ("guessed_component", "<i8"), ("guessed_cause", "<i8"), ("guessed_mode", "<i8"),
        ("unsure_component", "?"), ("unsure_cause", "?"), ("unsure_mode", "?"),
    ]
)  # fmt: skip
NO_GUESS = (0, 0, 0, False, False, False)
DTYPES = {"runs": RUN, "stops": STOP, "faults": FAULT}
_NATURES, _SEVERITIES, _DETECTIONS = (
    {value: place for place, value in enumerate(scale.values, 1)} for scale in (Nature, Severity, Detection)
)


@lru_cache(maxsize=16384)
def cause_key(catalogued: int | None, in_words: str) -> int:
    """An entry's id, or a negative number that all the spellings of a typed cause share."""
    if catalogued or not (key := name_key(in_words)):
        return catalogued or 0
    return -int.from_bytes(hashlib.sha256(key.encode()).digest()[:6]) - 1


FAULT_COLUMNS = [
    "asset_id", "component_id", "cause_type_id", "cause", "mode_id", "crew_id", "nature", "criticality", "detection",
]  # fmt: skip


def fault_of(failure: Any, event: Event, guessed: tuple[Any, ...] = NO_GUESS) -> tuple[Any, ...]:
    """From a named row of `EVENT_COLUMNS` and `FAULT_COLUMNS`."""
    start = clock_hours(failure.failed_at)
    hours = event.outage_hours
    return (
        failure.asset_id,
        start,
        math.inf if failure.is_open else start + (hours or 0),
        failure.pk,
        failure.count,
        failure.stopped,
        failure.stopped and (failure.is_open or hours is not None),
        math.nan if event.cost is None else event.cost,
        failure.component_id or 0,
        cause_key(failure.cause_type_id, failure.cause),
        failure.mode_id or 0,
        failure.crew_id or 0,
        _NATURES.get(failure.nature, 0),
        _SEVERITIES.get(failure.criticality, 0),
        _DETECTIONS.get(failure.detection, 0),
        *guessed,
    )


def packed_facts(
    asset_id: int, calendar: Timeline, faults: list[tuple[Any, ...]], now: datetime
) -> dict[str, bytes]:
    live = clock_hours(now) - INSTANT
    runs = [
        (
            asset_id,
            end - life.length,
            math.inf if life.ending == "suspension" and end >= live else end,
            life.fitted_length or math.nan,
            life.failed,
        )
        for life in calendar.lives
        if life.ended_at and life.length and (end := clock_hours(life.ended_at))
    ]
    stops = [
        (
            asset_id,
            piece.start,
            stoppage.end if piece.end >= live else piece.end,
            stoppage.first.source or 0,
            piece.begins,
            piece.is_counted,
            stoppage.is_open or stoppage.downtime is not None,
            math.nan if (repair := stoppage.repair_time) is None else repair,
        )
        for piece in calendar.pieces
        for stoppage in [piece.stoppage]
    ]
    return {
        name: np.array(rows, DTYPES[name]).tobytes()
        for name, rows in zip(DTYPES, (runs, stops, faults), strict=True)
    }


def unpacked(name: str, blobs: Iterable[bytes]) -> FactArray:
    return np.frombuffer(b"".join(blobs), DTYPES[name])


def hours_within(spans: FactArray, start: float, end: float) -> FactArray:
    return np.asarray((np.minimum(spans["end"], end) - np.maximum(spans["start"], start)).clip(0))


def begins_within(spans: FactArray, start: float, end: float) -> FactArray:
    return np.asarray((spans["start"] >= start - INSTANT) & (spans["start"] < end - INSTANT))


def touching(spans: FactArray, start: float, end: float) -> FactArray:
    return np.asarray(spans[begins_within(spans, start, end) | (hours_within(spans, start, end) > INSTANT)])
