"""A plain line, drawn by the server in a few hundred bytes, for pages that must stay light."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime

from core import formats

WIDTH = 1000
HEIGHT = 300
MOST_DOTS = 60


@dataclass(frozen=True)
class Sketch:
    line: str
    dots: str
    # From the top down.
    y_labels: list[str]
    x_labels: list[datetime]
    spans_days: bool


def sketch(points: Sequence[tuple[datetime, float]], unit: str) -> Sketch | None:
    """The points are in order of time. Fewer than two moments make no line."""
    if len(points) < 2 or points[0][0] == points[-1][0]:
        return None
    start = points[0][0]
    span = points[-1][0] - points[0][0]
    ticks = _ticks(min(y for _at, y in points), max(y for _at, y in points))
    columns: dict[int, list[int]] = {}
    for at, y in points:
        height = round(HEIGHT * (ticks[-1] - y) / (ticks[-1] - ticks[0]))
        columns.setdefault(round(WIDTH * ((at - start) / span)), []).append(height)
    # However many readings share a column, its extremes are kept.
    places = [
        f"{x},{y}" for x, ys in columns.items() for y in dict.fromkeys((ys[0], min(ys), max(ys), ys[-1]))
    ]
    return Sketch(
        line="M" + " ".join(places),
        dots="".join(f"M{place}h0" for place in places) if len(places) <= MOST_DOTS else "",
        y_labels=[formats.quantity(tick, unit, 9) for tick in reversed(ticks)],
        x_labels=[start, start + span / 2, start + span],
        spans_days=span.days > 2,
    )


def _ticks(low: float, high: float) -> list[float]:
    """Five round values that cover the range."""
    reach = (high - low) or abs(high) or 1.0
    power = 10.0 ** math.floor(math.log10(reach / 4))
    for step in (power * factor for factor in (1, 2, 2.5, 5, 10, 20)):
        first = math.floor(low / step)
        if (first + 4) * step >= high:
            break
    return [round((first + place) * step, 9) for place in range(5)]
