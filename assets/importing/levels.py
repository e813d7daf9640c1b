"""An equipment tree with one column for each level."""

from collections.abc import Iterator, Sequence

from django.utils.translation import gettext as _

from core.spreadsheets.cells import Cell, text_of
from core.spreadsheets.layouts import Reshaped, reshape
from core.spreadsheets.matching import Matching
from core.spreadsheets.options import ReadOptions
from core.spreadsheets.problems import Finding
from core.spreadsheets.profiles import Profile
from core.spreadsheets.sheets import Row
from core.spreadsheets.table import Table

# No name holds it, whereas one may hold ">" or "/".
STEP_MARK = "\u2063>\u2063"
LEVEL_WORDS = {"place", "line", "asset", "component"}


def _numbered(columns: Sequence[Profile]) -> list[Profile]:
    """ "Level 1", "Level 2", or "N1", "N2"."""
    worded = [column for column in columns if column.wording.says("level") and column.wording.says("digits")]
    lettered = [
        column for column in columns if column.header.key in {f"{c}{n}" for c in "ln" for n in range(10)}
    ]
    return [column for column in worded or lettered if not column.wording.says("code")]


def _is_staircase(columns: Sequence[Profile]) -> bool:
    """Each row fills one of them, and the first row fills the first."""
    rows = [
        [bool(text_of(cell)) for cell in cells] for cells in zip(*(c.cells for c in columns), strict=True)
    ]
    return len(columns) > 1 and rows[0][0] and all(sum(row) == 1 for row in rows)


def _named(columns: Sequence[Profile], matching: Matching) -> list[Profile]:
    """ "Workshop", "Line", "Machine". Beside a code, they more often say where an asset stands."""
    found = [
        column
        for column in columns
        if len(column.wording.telling_words) == 1 and column.wording.meanings & LEVEL_WORDS and column.is_text
    ]
    if _is_staircase(found):
        return found
    indexes = {column.index for column in found}
    has_own_columns = any(matching.columns.get(name) not in (None, *indexes) for name in ("code", "name"))
    has_machines = any(column.wording.says("asset") for column in found)
    return found if len(found) > 2 and has_machines and not has_own_columns else []


class Levels:
    def __init__(self, options: ReadOptions) -> None:
        self.options = options

    def __call__(self, table: Table, rows: Sequence[Row], matching: Matching) -> Reshaped | None:
        if {"parent", "path"} & (matching.columns.keys() - set(matching.guessed)):
            return None
        stated = table.indexes_of([*self.options.ignored, *self.options.columns.values()])
        free = [column for column in table.profiles[:100] if column.index not in stated and column.values]
        levels = _numbered(free) or _named(free, matching)
        if len(levels) < 2:
            others = [column for column in free if column.is_text and column.filled < 1]
            levels = (
                others if _is_staircase(others) and not any(c.wording.is_understood for c in others) else []
            )
        if len(levels) < 2:
            return None
        indexes = [column.index for column in levels]
        message = _("These columns were read as the levels of the tree: %(columns)s.")
        finding = Finding(
            "layout", None, message % {"columns": ", ".join(map(table.name_of, indexes))}, "map"
        )
        has_names = matching.columns.get("name") not in (None, *indexes)
        plain = matching.without("parent") if has_names else matching.without("parent", "name")
        sources = {"path": indexes} if has_names else {"path": indexes, "name": []}
        return reshape(table, plain, sources, _paths(rows, indexes), [finding])


def _paths(rows: Sequence[Row], indexes: Sequence[int]) -> Iterator[tuple[Row, dict[str, Cell]]]:
    """The levels that a row leaves blank on its left are those of the row above."""
    above = [""] * len(indexes)
    for row in rows:
        labels = [text_of(row[index]) for index in indexes]
        first = next((place for place, label in enumerate(labels) if label), None)
        if first is None:
            yield row, {}
            continue
        above = above[:first] + labels[first:]
        steps = list(filter(None, above))
        yield row, {"path": STEP_MARK.join(steps), "name": steps[-1]}
