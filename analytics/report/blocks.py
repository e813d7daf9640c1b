"""The pieces that a report is made of. Templates and the terminal lay them out and decide nothing."""

from dataclasses import dataclass, field, replace

from django.utils.translation import gettext as _

from core import formats
from core.charts.description import Chart


@dataclass(frozen=True)
class Figure:
    label: str
    value: str
    # What it rests on, or why it is unknown.
    note: str = ""
    known: bool = True
    url: str = ""
    # Its value in the period before.
    previous: str = ""
    # The label and address of what would make it known, for those who plan work.
    remedy: tuple[str, str] | None = None


@dataclass(frozen=True)
class GridLine:
    cells: list[str]
    url: str = ""


@dataclass(frozen=True)
class Grid:
    """The first column names the line; those listed in `text_columns` hold words, and the rest figures."""

    headers: list[str]
    lines: list[GridLine]
    text_columns: tuple[int, ...] = (0,)
    # How many lines there would be if none were left out.
    total: int = 0
    link_column: int = 0
    # Its cells are short enough for a phone to show it as a table.
    is_narrow: bool = False
    totals: list[str] = field(default_factory=list)

    @property
    def rows(self) -> list[tuple[GridLine, list[tuple[str, str]]]]:
        """Each cell with its header, which a phone shows beside it."""
        lines = [*self.lines, GridLine(self.totals)] if self.totals else self.lines
        return [(line, list(zip(self.headers, line.cells, strict=True))) for line in lines]

    @property
    def footnote(self) -> str:
        values = {"shown": formats.number(len(self.lines)), "total": formats.number(self.total)}
        return (
            _("%(shown)s lines are shown out of %(total)s.") % values if len(self.lines) < self.total else ""
        )


@dataclass(frozen=True)
class Section:
    key: str
    title: str
    lead: str = ""
    figures: list[Figure] = field(default_factory=list)
    charts: list[Chart] = field(default_factory=list)
    grid: Grid | None = None
    # Shown folded on a page: the chart says the same.
    folded: bool = False
    # On a page only, and folded: what the grid sums up.
    details: Grid | None = None
    # A page shows only so many of the grid's lines, and folds the whole.
    first_lines: int | None = None

    @property
    def excerpt(self) -> Grid | None:
        if self.grid and self.first_lines and len(self.grid.lines) > self.first_lines:
            return replace(self.grid, lines=self.grid.lines[: self.first_lines], total=0)
        return None
