"""What a column's values look like, judged on a sample of the rows."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from datetime import datetime, time
from functools import cached_property
from itertools import islice, pairwise
from statistics import fmean

from core.spreadsheets import dates, numbers
from core.spreadsheets.cells import Cell, is_blank, is_yes_or_no, text_of
from core.spreadsheets.durations import Duration, is_duration, read_duration
from core.spreadsheets.headers import Header
from core.spreadsheets.problems import CellError
from core.spreadsheets.sheets import Row
from core.text import name_key, shorten

SAMPLE_ROWS = 200
# A plant of a thousand machines shows few repeats in 200 rows.
ROWS_FOR_REPEATS = 5000
FEWEST_VALUES = 5
SHOWN_VALUES = 3
CODE = re.compile(r"(?=.*\d)[^\W_]+(?:[-_./][^\W_]+)*|[A-Z]+(?:[-_./][A-Z]+)+|[A-Z]{1,4} ?\d[\w.-]*")
LONGEST_CODE = 30


def spread(rows: Sequence[Row], most: int) -> Sequence[Row]:
    """From all over the table, since a log changes over the years."""
    if len(rows) <= most:
        return rows
    return [rows[place * len(rows) // most] for place in range(most)]


class Profile:
    """Each figure is worked out when it is first asked for. Shares are of the cells that are filled."""

    def __init__(
        self,
        index: int,
        header: Header,
        rows: Sequence[Row],
        sample: Sequence[Row],
        *,
        is_sheet: bool = False,
    ) -> None:
        self.index = index
        self.header = header
        self.wording = header.wording
        # Whether it holds the name of the sheet that each row came from.
        self.is_sheet = is_sheet
        self._rows = rows
        # One for each row of the sample, so that columns can be compared.
        self.cells = [row[index] for row in sample]

    @cached_property
    def values(self) -> list[Cell]:
        found = [cell for cell in self.cells if not is_blank(cell)]
        if len(found) >= FEWEST_VALUES or len(self._rows) == len(self.cells):
            return found
        cells = (row[self.index] for row in self._rows)
        return list(islice((cell for cell in cells if cell != "" and not is_blank(cell)), SAMPLE_ROWS))

    @cached_property
    def texts(self) -> list[str]:
        return list(map(text_of, self.values))

    @cached_property
    def keys(self) -> Counter[str]:
        """How often each value occurs."""
        cells = Counter(row[self.index] for row in spread(self._rows, ROWS_FOR_REPEATS))
        counts: Counter[str] = Counter()
        for cell, count in cells.items():
            if not is_blank(cell):
                counts[name_key(text_of(cell))] += count
        return counts

    @property
    def examples(self) -> list[str]:
        return [shorten(text, 32) for text in islice(dict.fromkeys(self.texts), SHOWN_VALUES)]

    def share(self, test: Callable[[Cell], object]) -> float:
        return sum(bool(test(cell)) for cell in self.values) / max(len(self.values), 1)

    def text_share(self, test: Callable[[str], object]) -> float:
        return sum(bool(test(text)) for text in self.texts) / max(len(self.texts), 1)

    @cached_property
    def filled(self) -> float:
        return sum(not is_blank(cell) for cell in self.cells) / max(len(self.cells), 1)

    @cached_property
    def distinct(self) -> float:
        """1 if no value recurs."""
        return len(self.keys) / max(self.keys.total(), 1)

    @cached_property
    def dated(self) -> float:
        return self.share(dates.looks_like_date)

    @cached_property
    def numeric(self) -> float:
        return self.share(numbers.is_number)

    @cached_property
    def clocked(self) -> float:
        """Times of day. A short duration such as 1:30 looks the same."""
        return self.share(lambda cell: not numbers.is_number(cell) and dates.looks_like_time(cell))

    @cached_property
    def timed(self) -> float:
        """Durations, bare numbers included."""
        return self.share(is_duration)

    @cached_property
    def yes_or_no(self) -> float:
        return self.share(is_yes_or_no)

    @cached_property
    def coded(self) -> float:
        return self.text_share(lambda text: len(text) <= LONGEST_CODE and CODE.fullmatch(text))

    @cached_property
    def is_text(self) -> bool:
        return bool(self.values) and max(self.dated, self.clocked, self.timed, self.yes_or_no) < 0.5

    @cached_property
    def length(self) -> float:
        return fmean(map(len, self.texts)) if self.texts else 0.0

    @cached_property
    def word_count(self) -> float:
        return fmean(len(text.split()) for text in self.texts) if self.texts else 0.0

    @cached_property
    def amounts(self) -> list[float | None]:
        mark = numbers.decimal_mark_of(self.values) or "."
        return [numbers.read_number(cell, mark) if numbers.is_number(cell) else None for cell in self.cells]

    @cached_property
    def known_amounts(self) -> list[float]:
        return [amount for amount in self.amounts if amount is not None]

    @cached_property
    def is_whole(self) -> bool:
        return self.numeric >= 0.9 and all(amount.is_integer() for amount in self.known_amounts)

    @cached_property
    def is_identifier(self) -> bool:
        """Whole numbers that label things and measure nothing: all as long, and long."""
        lengths = set(map(len, self.texts))
        return self.is_whole and len(lengths) == 1 and min(lengths) >= 4 and self.coded == 1

    @cached_property
    def is_counter(self) -> bool:
        """1, 2, 3 and so on: the rows' own numbers."""
        first = [row[self.index] for row in self._rows[:SAMPLE_ROWS]]
        counted = [numbers.read_number(cell) for cell in first if numbers.is_number(cell)]
        steps = [later - earlier for earlier, later in pairwise(counted)]
        return self.is_whole and len(steps) >= 2 and steps.count(1) >= 0.8 * len(steps)

    @cached_property
    def moments(self) -> list[datetime | None]:
        evidence = dates.order_evidence(self.values)
        order: dates.DateOrder = "mdy" if evidence["mdy"] > evidence["dmy"] else "dmy"
        return [_moment(cell, order) for cell in self.cells]

    @cached_property
    def has_times(self) -> bool:
        return any(moment.time() != time() for moment in self.moments if moment)

    @cached_property
    def durations(self) -> list[Duration | None]:
        mark = numbers.decimal_mark_of(self.values) or "."
        return [_duration(cell, mark) for cell in self.cells]

    @cached_property
    def clock_hours(self) -> list[float | None]:
        return [
            dates.read_time(cell).total_seconds() / 3600 if dates.looks_like_time(cell) else None
            for cell in self.cells
        ]


def _moment(cell: Cell, order: dates.DateOrder) -> datetime | None:
    try:
        return dates.read_moment(cell, order).value.replace(tzinfo=None)
    except CellError:
        return None


def _duration(cell: Cell, mark: numbers.DecimalMark) -> Duration | None:
    try:
        return read_duration(cell, mark)
    except CellError:
        return None
