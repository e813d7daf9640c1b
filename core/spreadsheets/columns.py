"""Reading typed columns of a table, with each convention settled once and each assumption reported."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import datetime, time, tzinfo
from functools import cached_property
from typing import TypeVar

from django.utils.translation import gettext as _

from core.formats import number
from core.spreadsheets import dates, lexicon, numbers
from core.spreadsheets.cells import Cell, is_blank, text_of
from core.spreadsheets.dates import DateOrder, Moment
from core.spreadsheets.names import slips_among, spellings_of
from core.spreadsheets.numbers import DecimalMark
from core.spreadsheets.problems import CellError, Finding, TableError
from core.spreadsheets.sheets import Row
from core.spreadsheets.table import Table
from core.spreadsheets.wording import split_words
from core.text import name_key, shorten

Value = TypeVar("Value")

# No country that writes the month first uses points.
DOTTED_DATE = re.compile(r"\d\d?\.\d\d?\.\d")
# Up to this share of dates written the other way round are typing errors; more make the column unreadable.
STRAY_DATES_SHARE = 0.1


class Columns:
    """Each method gives one value a row: None for a blank cell, or for a bad one, whose row is rejected."""

    def __init__(self, table: Table, rows: Sequence[Row], stated_mark: DecimalMark | None = None) -> None:
        self.stated_mark = stated_mark
        self.table = table
        self.rows = rows
        self.findings: list[Finding] = []
        self.rejections: dict[int, str] = {}
        # Names that may be slips, each with the likelier one.
        self.slips: dict[str, str] = {}
        for row in rows:
            if table.separator is not None or len(table.headers) == 1:
                self._check_width(row)

    def _check_width(self, row: Row) -> None:
        if any(not is_blank(cell) for cell in row.cells[len(self.table.headers) :]):
            message = _("It has more cells than the header. Put quotes around text that holds the separator.")
            self.reject(row, message)

    @cached_property
    def is_french(self) -> bool:
        """Or of another language that writes the day first, and a decimal comma."""
        words = {word for header in self.table.headers for word in split_words(header.text)}
        stems = words | {word.removesuffix("s") for word in words}
        return self.table.separator == ";" or not stems.isdisjoint(lexicon.day_first_words())

    def reject(self, row: Row, message: str) -> None:
        self.rejections.setdefault(row.number, message)

    def reject_cell(self, row: Row, index: int, reason: str) -> None:
        values = {
            "column": self.table.name_of(index),
            "value": shorten(text_of(row[index]), 60),
            "reason": reason,
        }
        self.reject(row, _("Column “%(column)s” holds “%(value)s”, which %(reason)s.") % values)

    def cells(self, index: int) -> list[Cell]:
        return [row[index] for row in self.rows]

    def read(self, index: int | None, parse: Callable[[Cell], Value]) -> list[Value | None]:
        values: list[Value | None] = [None] * len(self.rows)
        if index is not None:
            for place, row in enumerate(self.rows):
                if not is_blank(row[index]):
                    try:
                        values[place] = parse(row[index])
                    except CellError as error:
                        self.reject_cell(row, index, str(error))
        return values

    def names(self, index: int | None, renamed: Mapping[str, str]) -> list[str]:
        """Each in its commonest spelling. `renamed` is by the key of a name."""
        if index is None:
            return [""] * len(self.rows)
        cells = self.cells(index)
        texts = {cell: renamed.get(name_key(text := text_of(cell)), text) for cell in set(cells)}
        names = [texts[cell] for cell in cells]
        spellings = spellings_of(names)
        message = _("These spellings were taken as “%(name)s”: %(others)s.")
        self.findings += [
            Finding("names_merged", None, message % {"name": commonest, "others": ", ".join(others)})
            for commonest, *others in spellings.values()
            if others
        ]
        slips = slips_among(spelt[0] for spelt in spellings.values())
        self.slips |= slips
        self.findings += [slip_finding(*pair) for pair in slips.items()]
        return [name and spellings[name_key(name)][0] for name in names]

    def decimal_mark(self, index: int) -> DecimalMark:
        mark = self.stated_mark or numbers.decimal_mark_of(self.table.column(index))
        example = None if mark else numbers.first_ambiguous(self.cells(index))
        if example is None:
            return mark or "."
        mark = numbers.decimal_mark_of(cell for row in self.rows[:1000] for cell in row.cells)
        if mark is None and any(re.fullmatch(r"\d{3}", str(cell)) for cell in self.cells(index)):
            # Beside 312, "1,824" is nearer to 1824 than to 2.
            mark = "." if "," in example else ","
        mark = mark or ("," if self.is_french and self.table.separator != "," else ".")
        message = _(
            "In column “%(column)s”, “%(example)s” could be read in two ways. It was read as %(value)s."
        )
        value = numbers.read_number(re.sub(r"[^\d.,]", "", example).strip(".,"), mark)
        value = -value if example.lstrip().startswith(("-", "−")) else value
        shown = str(int(value)) if value.is_integer() else number(value, 9)
        values = {"column": self.table.name_of(index), "example": example, "value": shown}
        self.findings.append(Finding("number_format_assumed", None, message % values, "decimal"))
        return mark

    def numbers(self, index: int | None) -> list[float | None]:
        mark = "." if index is None else self.decimal_mark(index)
        return self.read(index, lambda cell: numbers.read_number(cell, mark))

    def date_orders(self, indexes: Iterable[int], stated: DateOrder | None) -> dict[int, DateOrder]:
        """A column that cannot settle its own order follows the others."""
        evidence = {index: dates.order_evidence(self.table.column(index)) for index in indexes}
        if stated:
            return dict.fromkeys(evidence, stated)
        own = {index: self._order_shown(index, seen) for index, seen in evidence.items()}
        shown = {order for order in own.values() if order}
        unsettled = [index for index, order in own.items() if not order and evidence[index]["either"]]
        fallback = (
            self._assume_order(unsettled[0]) if unsettled and len(shown) != 1 else min(shown, default=None)
        )
        return {index: order or fallback or "dmy" for index, order in own.items()}

    def _order_shown(self, index: int, seen: Counter[str]) -> DateOrder | None:
        telling = seen["dmy"] + seen["mdy"]
        if min(seen["dmy"], seen["mdy"]) > max(STRAY_DATES_SHARE * telling, telling > 3):
            message = _("Column “%(column)s” mixes day-first and month-first dates.")
            raise TableError(message % {"column": self.table.name_of(index)}, "dates")
        if not telling:
            return None
        return "dmy" if seen["dmy"] > seen["mdy"] else "mdy"

    def _assume_order(self, index: int) -> DateOrder:
        example = next(cell for cell in self.table.column(index) if dates.order_evidence([cell])["either"])
        values = {"column": self.table.name_of(index), "example": example}
        if not self.is_french and not DOTTED_DATE.match(str(example)):
            message = _("In column “%(column)s”, “%(example)s” could be day first or month first.")
            raise TableError(message % values, "dates")
        message = _("Dates such as “%(example)s” in column “%(column)s” were read day first.")
        self.findings.append(Finding("date_order_assumed", None, message % values, "dates"))
        return "dmy"

    def moments(self, index: int, order: DateOrder, zone: tzinfo | None) -> list[Moment | None]:
        """Wall-clock times. Those with an offset are moved to `zone`, or else to the first offset met."""
        found = self.read(index, lambda cell: dates.read_moment(cell, order))
        known = [moment.value for moment in found if moment]
        zone = zone or next((value.tzinfo for value in known if value.tzinfo), None)
        # Exports pad bare dates with 00:00, and workbooks drop the time from a real midnight.
        all_midnight = all(value.time() == time() for value in known)
        mostly_timed = sum(value.time() != time() for value in known) > len(known) / 2

        def settled(moment: Moment, cell: Cell) -> Moment:
            value: datetime = moment.value
            if value.tzinfo and not all_midnight:
                value = value.astimezone(zone)
            real_midnight = mostly_timed and not _is_written_date(cell)
            return Moment(
                value.replace(tzinfo=None), all_midnight or (moment.date_only and not real_midnight)
            )

        return [moment and settled(moment, row[index]) for moment, row in zip(found, self.rows, strict=True)]


def slip_finding(name: str, other: str) -> Finding:
    message = _(
        "“%(name)s” may be a slip for “%(other)s”. They are kept apart unless you say that they are the same."
    )
    return Finding("similar_name", None, message % {"name": name, "other": other}, "same_as")


def _is_written_date(cell: Cell) -> bool:
    return isinstance(cell, str) and dates.looks_like_date(cell)
