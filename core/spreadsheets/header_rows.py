"""Finding a sheet's header from the shape of its rows: labels above columns of consistent types."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import lru_cache
from itertools import islice, pairwise
from typing import Literal

from core.spreadsheets import lexicon
from core.spreadsheets.cells import Cell, is_blank, is_empty, text_of
from core.spreadsheets.dates import looks_like_date, looks_like_time, month_number
from core.spreadsheets.durations import is_duration
from core.spreadsheets.headers import Header, read_header
from core.spreadsheets.numbers import is_number, read_number
from core.spreadsheets.sheets import Row, Sheet
from core.spreadsheets.wording import BRACKETS, CURRENCY_WORDS, LONGEST_HEADER
from core.text import fold

# How many of these headers the kind of file being read knows.
Recognise = Callable[[Sequence[Header]], int]
CellType = Literal["blank", "label", "date", "figure"]

HEADER_SEARCH_ROWS = 40
SAMPLE_ROWS = 200
ROWS_COMPARED = 20
COLUMNS_COMPARED = 120
SHORTEST_SERIES = 4
MOST_HEADER_ROWS = 3
UNIT_SIGNS = re.compile(
    r"[%€$£]|°\s?[cf]|[km]?(?:wh?|va?|a|pa|hz|g|l|m[23]?)|bar|psi|rpm|tr/min|db|pcs|\w{1,3}/\w{1,3}|"
    r"(?:hh?|jj|dd|mm|yyyy|aaaa)(?:[-:/.](?:mm|ss|jj|dd|yy|yyyy|aa|aaaa)){1,2}"
)

# What a row gains or loses as a header, for each of its cells.
LABEL = 1.0
LABEL_OVER_VALUES = 1.0
KNOWN_LABEL = 1.5
VALUE_AMONG_VALUES = -2.0
RECURRING_LABEL = -1.5
# And for each row above it that is as full.
ROW_PASSED = -1.0


@dataclass(frozen=True)
class Heading:
    sheet: Sheet
    headers: list[Header]
    # The rows that it is made of. There are none if the sheet starts with its data.
    rows: list[Row]
    # The rows of the sample that lie above and below it.
    above: list[Row]
    below: list[Row]

    @property
    def last_row(self) -> int:
        return self.rows[-1].number if self.rows else 0

    @property
    def width(self) -> int:
        return sum(bool(header.text) for header in self.headers) or len(self.headers)

    @property
    def is_dated(self) -> bool:
        return "date" in _column_types(self.below)


@lru_cache(maxsize=16384, typed=True)
def type_of(cell: Cell) -> CellType:
    if is_empty(cell) or is_blank(cell):
        return "blank"
    if looks_like_date(cell):
        return "date"
    if not isinstance(cell, str) or is_duration(cell) or looks_like_time(cell):
        return "figure"
    return "label"


def filled_count(row: Row) -> int:
    return sum(not is_empty(cell) for cell in row.cells)


def _column_types(rows: Sequence[Row]) -> list[CellType]:
    """The commonest type of each column's first cells."""
    rows = rows[:ROWS_COMPARED]
    width = min(max((len(row.cells) for row in rows), default=0), COLUMNS_COMPARED)
    types: list[CellType] = []
    for index in range(width):
        counts = Counter(type_of(row[index]) for row in rows)
        del counts["blank"]
        types.append(counts.most_common(1)[0][0] if counts else "blank")
    return types


def _series(row: Row) -> set[int]:
    """The places of days or week numbers that follow one another, which head the columns of a grid."""
    cells = row.cells[:COLUMNS_COMPARED]
    places: set[int] = set()
    run = [0]
    for index, (cell, following) in enumerate(pairwise(cells), 1):
        run = [*run, index] if _follows(cell, following) else [index]
        if len(run) >= SHORTEST_SERIES:
            places.update(run)
    return places


def _follows(cell: Cell, following: Cell) -> bool:
    return is_number(cell) and is_number(following) and read_number(following) - read_number(cell) == 1


def _shape_score(row: Row, below: Sequence[Row]) -> float:
    # A header may be printed again on each page.
    below = [other for other in below[:ROWS_COMPARED] if other.cells != row.cells]
    types = _column_types(below)
    series = _series(row)
    score = 0.0
    for index, cell in enumerate(row.cells[:COLUMNS_COMPARED]):
        own = type_of(cell)
        usual = types[index] if index < len(types) else "blank"
        if index in series:
            score += LABEL / 2
        elif own == "label" and any(other[index] == cell for other in below):
            score += LABEL + RECURRING_LABEL
        elif own == "label" and len(str(cell)) <= LONGEST_HEADER:
            score += LABEL + (LABEL_OVER_VALUES if usual in ("date", "figure") else 0)
        elif own in ("date", "figure"):
            score += VALUE_AMONG_VALUES if own == usual else LABEL / 2
    return score


def _plain_headers(row: Row) -> list[Header]:
    return [read_header(_label(cell)) for cell in row.cells]


def _label(cell: Cell) -> str:
    if isinstance(cell, date) and looks_like_date(cell):
        return str(cell).removesuffix(" 00:00:00")
    return text_of(cell)


def find_heading(sheet: Sheet, recognise: Recognise) -> Heading | None:
    sample = list(islice(sheet.rows(), SAMPLE_ROWS))
    if not sample:
        return None
    fills = list(map(filled_count, sample[:HEADER_SEARCH_ROWS]))

    def score(place: int) -> float:
        row = sample[place]
        known = recognise(_plain_headers(Row(row.number, row.cells[:COLUMNS_COMPARED])))
        passed = sum(fill >= fills[place] for fill in fills[:place])
        return _shape_score(row, sample[place + 1 :]) + KNOWN_LABEL * known + ROW_PASSED * passed

    # A title has one cell, and so is no header of a wider table.
    usual_fill = Counter(fills).most_common(1)[0][0]
    places = [place for place, fill in enumerate(fills) if fill > 1 or usual_fill == 1]
    place = max(places, key=score)
    if _is_data(sample[place], sample[place + 1 :]) and not recognise(_plain_headers(sample[place])):
        width = max(len(row.cells) for row in sample)
        return Heading(sheet, [read_header("")] * width, [], [], sample)
    first, last = _header_span(sample, place)
    rows = sample[first : last + 1]
    return Heading(sheet, _headers(sheet, rows), rows, sample[:first], sample[last + 1 :])


def _is_data(row: Row, below: Sequence[Row]) -> bool:
    types = _column_types(below)
    return any(type_of(cell) == usual == "date" for cell, usual in zip(row.cells, types, strict=False))


def _header_span(sample: Sequence[Row], place: int) -> tuple[int, int]:
    first = last = place
    while last - first + 1 < MOST_HEADER_ROWS:
        below = sample[last + 2 :]
        if below and (is_unit_row(sample[last + 1]) or _goes_under(sample[last], sample[last + 1], below)):
            last += 1
        elif first and _goes_over(sample[first - 1], sample[first], sample[last + 1 :]):
            first -= 1
        else:
            break
    return first, last


def is_unit(text: str) -> bool:
    word = fold(text).strip("()[]. ")
    return word in lexicon.units() or word in CURRENCY_WORDS or UNIT_SIGNS.fullmatch(word) is not None


def is_unit_row(row: Row) -> bool:
    texts = [text for text in map(text_of, row.cells) if text]
    is_partial = len(texts) < len(row.cells) or any(BRACKETS.fullmatch(text) for text in texts)
    return is_partial and all(is_unit(text) or BRACKETS.fullmatch(text) for text in texts)


def _is_all_labels(row: Row) -> bool:
    series = _series(row)
    cells = row.cells[:COLUMNS_COMPARED]
    return all(type_of(cell) != "figure" or index in series for index, cell in enumerate(cells))


def _goes_under(upper: Row, lower: Row, below: Sequence[Row]) -> bool:
    """Whether the row under the header divides some of its columns."""
    if not _is_all_labels(lower) or _is_data(lower, below):
        return False
    types = _column_types(below)
    own = [
        index for index in range(len(types)) if not is_empty(lower[index]) and lower[index] != upper[index]
    ]
    if len(own) < 2 or any(row[index] == lower[index] for index in own for row in below[:ROWS_COMPARED]):
        return False
    over_values = sum(types[index] in ("date", "figure") for index in own)
    is_worded = 2 * sum(_is_header_word(lower[index]) for index in own) > len(own)
    if not any(is_empty(upper[index]) for index in own):
        return over_values >= 2 and is_worded
    shares_a_column = any(not is_empty(upper[index]) for index in range(len(types)) if index not in own)
    return over_values >= 2 or (shares_a_column and (is_worded or bool(_series(lower))))


def _is_header_word(cell: Cell) -> bool:
    text = text_of(cell)
    if len(text) <= 3 or looks_like_date(cell) or month_number(text):
        return True
    frequencies = lexicon.Terms(word for words in lexicon.section("frequencies").values() for word in words)
    return read_header(text).wording.is_understood or frequencies.is_in(text)


def _goes_over(upper: Row, lower: Row, below: Sequence[Row]) -> bool:
    """Whether the row above the header names what it leaves blank, or tells its repeated labels apart."""
    if upper.number != lower.number - 1 or filled_count(upper) < 2 or not _is_all_labels(upper):
        return False
    if any(text_of(cell).endswith(":") for cell in upper.cells):
        return False
    types = _column_types(below)
    for index, usual in enumerate(types):
        is_left_to_upper = is_empty(lower[index]) or lower[index] == upper[index]
        if usual != "blank" and is_left_to_upper and not is_empty(upper[index]):
            return True
    labels = [text for text in map(text_of, lower.cells) if text]
    return len(set(labels)) < len(labels)


def _spread(sheet: Sheet, row: Row, under: Row | None, width: int) -> list[str]:
    """A label stands for the columns that it is merged across or, in a text file, that lie under it."""
    labels = [_label(row[index]) for index in range(width)]
    spans = [span for span in sheet.spans if span.row == row.number]
    for span in spans:
        for index in range(span.first + 1, min(span.last + 1, width)):
            labels[index] = labels[span.first]
    if under and not spans:
        for index in range(1, width):
            is_divided = not is_empty(under[index - 1]) and under[index - 1] != row[index - 1]
            if not labels[index] and is_divided and not is_empty(under[index]):
                labels[index] = labels[index - 1]
    return labels


def _headers(sheet: Sheet, rows: Sequence[Row]) -> list[Header]:
    width = max(len(row.cells) for row in rows)
    levels = []
    for row, under in zip(rows, [*rows[1:], None], strict=True):
        labels = _spread(sheet, row, under, width)
        if row is not rows[0] and is_unit_row(row):
            labels = [label and f"({label.strip('()[] ')})" for label in labels]
        levels.append(labels)
    return [_joined(labels) for labels in zip(*levels, strict=True)]


def _joined(labels: Sequence[str]) -> Header:
    distinct = tuple(dict.fromkeys(filter(None, labels)))
    header = read_header(" ".join(distinct))
    return replace(header, levels=distinct) if len(distinct) > 1 else header
