"""Readings as plants keep them: a column for each meter, machine or day, and perhaps the date in the title."""

from collections.abc import Callable, Container, Iterator, Sequence
from functools import cache

from django.utils.translation import gettext as _

from core.imports.plans import Question
from core.spreadsheets import lexicon, likeness
from core.spreadsheets.cells import Cell, is_blank, text_of
from core.spreadsheets.dates import looks_like_date, month_number
from core.spreadsheets.headers import METER_UNITS, Header, read_header
from core.spreadsheets.layouts import Reshaped, reshape
from core.spreadsheets.matching import Matching
from core.spreadsheets.options import ReadOptions
from core.spreadsheets.problems import Finding
from core.spreadsheets.profiles import Profile
from core.spreadsheets.sheets import Row
from core.spreadsheets.table import SHEET_STEP, Table
from core.spreadsheets.titles import labelled_value, title_cells, title_date, title_year
from core.spreadsheets.wording import BRACKETS, split_words
from core.text import name_key, shorten

DATE_PARTS = ("year", "month", "day")
USUAL_UNITS = ["h", "km", "cycles", "kWh", "m³", "L", "°C", "bar", "mm/s", "rpm", "A", "V", "%"]
NO_METER = "code number order cost price amount currency last year month day week person crew share latitude longitude"


def unit_of(header: Header) -> str:
    if header.hours_per_unit == 1 and name_key(header.bracketed) in ("", *lexicon.units()):
        return "h"
    worded = (
        METER_UNITS[word]
        for word in split_words(header.text)
        if len(word) > 2 or word == "km"
        if word in METER_UNITS
    )
    return header.meter_unit or header.bracketed or next(worded, "")


def _without_unit(text: str) -> str:
    return BRACKETS.sub("", text).strip() or text


def _is_measure(column: Profile) -> bool:
    if column.numeric < 0.5 or column.is_sheet or not column.header.text:
        return False
    if column.header.bracketed and not likeness.is_money(column):
        return not column.wording.says("last")
    is_other = column.wording.is_understood and column.wording.says(NO_METER)
    return not is_other and not (column.is_counter and column.known_amounts[0] <= 1)


class WideReadings:
    def __init__(
        self,
        options: ReadOptions,
        site_assets: Container[str],
        *,
        has_target: bool,
        site_meters: Container[str] = (),
    ) -> None:
        self.options = options
        self.site_assets = site_assets
        self.site_meters = site_meters
        self.has_target = has_target
        self._without_units: dict[str, None] = {}

    def unit_for(self, header: Header) -> str:
        """The unit of a column of readings."""
        if unit := unit_of(header):
            return unit
        self._without_units[header.text] = None
        return self.options.meanings_of("unit").get(name_key(header.text)) or self._usual_unit()

    def unit_questions(self) -> list[Question]:
        answers = [("", _("Not said")), *((unit, unit) for unit in USUAL_UNITS)]
        return [
            Question("unit", name, answers, _("In which unit is each column read?"))
            for name in self._without_units
        ]

    def __call__(self, table: Table, rows: Sequence[Row], matching: Matching) -> Reshaped | None:
        self.table = table
        self.matches = matching.columns
        self.findings: list[Finding] = []
        self.sources: dict[str, Sequence[int]] = {}
        self.cells_of_row: dict[str, Callable[[Row], Cell]] = {}
        self.cells_of_column: dict[str, Callable[[Header], Cell]] = {}
        measures = self._measures()
        self._spread(measures)
        self._find_dates()
        self._find_asset()
        if not self.sources:
            return None
        return reshape(table, matching, self.sources, self._records(rows, measures), self.findings)

    def _measures(self) -> list[int]:
        """The columns that each hold readings, unless the table has just one column of values."""
        value = self.matches.get("value")
        if "value" in self.options.columns or (value is not None and {"meter", "unit"} & self.matches.keys()):
            return []
        taken = self.table.indexes_of(self.options.ignored) | set(self.matches.values()) - {value}
        columns = [
            column for column in self.table.profiles if column.index not in taken and _is_measure(column)
        ]
        if days := [column.index for column in columns if self._day_of(column.header)]:
            return days
        is_named = value is not None and self.table.headers[value].wording.says("reading value")
        if is_named or any(unit_of(column.header) for column in columns):
            columns = [
                column for column in columns if self._is_a_meter(column.header) or column.index == value
            ]
        if len(columns) == 1 and value is not None and self.table.headers[value].wording.is_understood:
            return []
        if (
            len(columns) == 1
            and not columns[0].header.bracketed
            and not self._is_site_asset(columns[0].header)
        ):
            return []
        return [column.index for column in columns]

    def _is_a_meter(self, header: Header) -> bool:
        key = name_key(header.text)
        return bool(unit_of(header)) or key in self.site_meters or key in self.options.meanings_of("unit")

    def _is_site_asset(self, header: Header) -> bool:
        return name_key(_without_unit((header.levels or [header.text])[0])) in self.site_assets

    def _day_of(self, header: Header) -> str:
        if "at" in self.matches:
            return ""
        if looks_like_date(header.lowest):
            return header.lowest
        words = lexicon.words_of(header.text)
        month = next(filter(None, map(month_number, words)), None)
        year = next((word for word in words if len(word) == 4 and word.isdigit()), None) or title_year(
            self.table
        )
        return f"{year}-{month:02}-01" if month and year and len(words) <= 2 else ""

    def _spread(self, measures: list[int]) -> None:
        if not measures:
            return
        headers = [self.table.headers[index] for index in measures]
        self.sources["value"] = measures
        self._by_column("unit", self.unit_for)
        if self._day_of(headers[0]):
            self._by_column("at", self._day_of)
            message = _("Each of these columns was read as the readings of one day: %(columns)s.")
            if "unit" in self.matches:
                del self.sources["unit"], self.cells_of_column["unit"]
        elif self._are_machines(headers):
            self._by_column("asset", lambda header: _without_unit((header.levels or [header.text])[0]))
            if any(map(self._meter_under_machine, headers)):
                self._by_column("meter", self._meter_under_machine)
            message = _("Each of these columns was read as the readings of one asset: %(columns)s.")
        else:
            self._by_column("meter", lambda header: _without_unit(header.text))
            message = _("Each of these columns was read as one meter: %(columns)s.")
        names = shorten(", ".join(map(self.table.name_of, measures[:100])), 400)
        self.findings.append(Finding("layout", None, message % {"columns": names}, "map"))

    def _by_column(self, field: str, read: Callable[[Header], Cell]) -> None:
        self.sources[field] = []
        self.cells_of_column[field] = cache(read)

    def _are_machines(self, headers: list[Header]) -> bool:
        if "asset" in self.matches:
            return False
        if 2 * sum(map(self._is_site_asset, headers)) >= len(headers):
            return True
        return not self.has_target and not labelled_value(self.table, "asset")

    @staticmethod
    def _meter_under_machine(header: Header) -> str:
        return _without_unit(" ".join(level for level in header.levels[1:] if not level.startswith("(")))

    def _usual_unit(self) -> str:
        """A title such as "Running hours" gives it for every column."""
        if self.options.unit:
            return self.options.unit
        titles = (read_header(text_of(cell)) for cell in title_cells(self.table))
        return next((unit for title in titles if (unit := unit_of(title)) in ("h", "km", "cycles")), "")

    def _find_dates(self) -> None:
        if "at" in self.matches or "at" in self.sources or "at" in self.options.columns:
            return
        if "month" in self.matches and ("year" in self.matches or title_year(self.table)):
            self.sources["at"] = [self.matches[part] for part in DATE_PARTS if part in self.matches]
            self.cells_of_row["at"] = self._date_from_parts
            if "day" not in self.matches:
                message = _(
                    "The file gives months and no days, so each reading is dated the first of its month."
                )
                self.findings.append(Finding("date_assumed", None, message))
        elif day := title_date(self.table) or self.options.start:
            on_sheet = cache(
                lambda sheet: title_date(self.table, sheet * SHEET_STEP) or self.options.start or ""
            )
            self.sources["at"] = []
            self.cells_of_row["at"] = lambda row: self.options.start or on_sheet(row.number // SHEET_STEP)
            message = _("No column holds dates, so the readings take their sheet's date: %(date)s.")
            self.findings.append(Finding("date_assumed", None, message % {"date": self.options.start or day}))

    def _date_from_parts(self, row: Row) -> str:
        parts = {name: text_of(row[self.matches[name]]) for name in DATE_PARTS if name in self.matches}
        month = month_number(parts["month"]) or parts["month"]
        year = parts.get("year") or title_year(self.table, row.number)
        return f"{year}-{month}-{parts.get('day', 1)}"

    def _find_asset(self) -> None:
        if "asset" in self.matches or "asset" in self.sources or self.has_target:
            return
        if labelled_value(self.table, "asset"):
            self.sources["asset"] = []
            self.cells_of_row["asset"] = lambda row: labelled_value(self.table, "asset", row.number)

    def _records(self, rows: Sequence[Row], measures: list[int]) -> Iterator[tuple[Row, dict[str, Cell]]]:
        for row in rows:
            shared = {field: read(row) for field, read in self.cells_of_row.items()}
            if not measures:
                yield row, shared
            for index in measures:
                if not is_blank(row[index]):
                    header = self.table.headers[index]
                    own = {field: read(header) for field, read in self.cells_of_column.items()}
                    yield row, shared | own | {"value": row[index]}
