"""What a chart shows. Every string in it is plain text."""

from dataclasses import dataclass, field
from typing import Literal

Tone = Literal["main", "medium", "faint", "accent"]
# An "area" is a closed outline; a "band" lies between `y` and `upper`.
Kind = Literal["line", "dashed", "marked_line", "points", "bars", "band", "area"]

LONGEST_TICK = 24


@dataclass(frozen=True)
class Axis:
    title: str = ""
    log: bool = False
    limits: tuple[float, float] | None = None
    from_zero: bool = False
    ticks: list[tuple[float, str]] = field(default_factory=list)
    slanted: bool = False
    # Its ticks name the points, so it has no grid.
    is_named: bool = False


@dataclass(frozen=True)
class ChartSeries:
    kind: Kind
    name: str
    x: list[float]
    y: list[float]
    tone: Tone
    upper: list[float] = field(default_factory=list)
    # One for each point, shown under the pointer.
    labels: list[str] = field(default_factory=list)
    # Whether the pointer also shows the value, which means nothing on a transformed scale.
    hover: bool = True
    on_y2: bool = False
    # One for each point: where a click leads, and what is written beside it.
    urls: list[str] = field(default_factory=list)
    captions: list[str] = field(default_factory=list)

    @property
    def outline(self) -> tuple[list[float], list[float]]:
        return (self.x + self.x[::-1], self.y + self.upper[::-1]) if self.kind == "band" else (self.x, self.y)


@dataclass(frozen=True)
class Chart:
    title: str
    x: Axis
    y: Axis
    series: list[ChartSeries]
    y2: Axis | None = None
    # One of a pair that share a row, each under its own title.
    small: bool = False
    # Headers and then rows, for a chart whose section has no table of the same data.
    table: list[list[str]] = field(default_factory=list)
