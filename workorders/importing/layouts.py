"""Bringing a preventive plan, however it is drawn, to one task and one frequency a row."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from functools import cached_property
from itertools import pairwise, zip_longest
from statistics import median_low

from django.utils.translation import gettext as _

from core.spreadsheets import lexicon
from core.spreadsheets.cells import Cell, text_of
from core.spreadsheets.columns import Columns
from core.spreadsheets.layouts import Reshaped, reshape
from core.spreadsheets.matching import Matching
from core.spreadsheets.numbers import is_number, read_number
from core.spreadsheets.options import ReadOptions
from core.spreadsheets.problems import Finding
from core.spreadsheets.sheets import Row
from core.spreadsheets.table import SHEET_STEP, Table
from core.spreadsheets.titles import labelled_value, title_year
from core.text import fold, name_key, shorten
from workorders.importing.frequencies import frequency_of_gap, is_frequency
from workorders.importing.grids import CalendarGrid, FrequencyGrid, find_grid, is_marked
from workorders.scheduling.recurrence import MEAN_DAYS

Record = tuple[Row, dict[str, Cell]]
STATED_UNITS = {"h": "hour", "d": "day"}
MOST_COLUMNS = 500


class PlanLayout:
    def __init__(self, options: ReadOptions, today: date, *, has_target: bool) -> None:
        self.options = options
        self.today = options.start or today
        self.has_target = has_target

    def __call__(self, table: Table, rows: Sequence[Row], matching: Matching) -> Reshaped | None:
        self.table = table
        self.sources: dict[str, Sequence[int]] = {}
        self.findings: list[Finding] = []
        grid = self._grid()
        if grid:
            matching = matching.without(
                *(name for name, index in matching.columns.items() if index in grid.indexes)
            )
        self.matches = matching.columns
        records = self._with_assets(rows, grid.indexes if grid else [])
        if grid:
            records = list(self._from_crosses(records, grid))
        self._complete_numbers(records)
        if not grid:
            self._frequencies_from_dates(records)
        if "task" not in self.matches and "task" not in self.options.columns and self._is_plan():
            self._name_tasks(records)
        if not self.sources:
            return None
        return reshape(table, matching, self.sources, records, self.findings)

    def _is_plan(self) -> bool:
        return "frequency" in self.matches or "frequency" in self.sources

    def _text(self, row: Row | None, field: str) -> str:
        return text_of(row[self.matches[field]]) if row and field in self.matches else ""

    def _make(self, field: str, *others: int) -> None:
        own = [self.matches[field]] if field in self.matches else []
        self.sources[field] = list(dict.fromkeys([*self.sources.get(field, own), *others]))

    def _say(self, message: str, indexes: Sequence[int] = ()) -> None:
        names = shorten(", ".join(map(self.table.name_of, indexes)), 200)
        self.findings.append(Finding("layout", None, message % {"columns": names}, "map"))

    def _grid(self) -> FrequencyGrid | CalendarGrid | None:
        stated = self.table.indexes_of([*self.options.ignored, *self.options.columns.values()])
        columns = [column for column in self.table.profiles[:MOST_COLUMNS] if column.index not in stated]
        return find_grid(columns, title_year(self.table) or self.today.year, self.today)

    def _with_assets(self, rows: Sequence[Row], crosses: Sequence[int]) -> list[Record]:
        """A row with a name and nothing else heads the tasks that follow it, and so does a title."""

        def is_due(row: Row | None) -> bool:
            return bool(self._text(row, "frequency") or (row and any(is_marked(row[i]) for i in crosses)))

        records: list[Record] = []
        heading = ""
        sheet = None
        for row, following in zip_longest(rows, rows[1:]):
            if sheet != row.number // SHEET_STEP:
                sheet = row.number // SHEET_STEP
                heading = "" if self.has_target else labelled_value(self.table, "asset", row.number)
            names = [field for field in self.matches if self._text(row, field)]
            is_alone = len(names) == 1 and not is_due(row) and "task" in self.matches
            heads_tasks = names == ["task"] and "asset" not in self.matches and is_due(following)
            if is_alone and (names == ["asset"] or heads_tasks):
                heading = self._text(row, names[0])
                continue
            if heading:
                self._make("asset")
            records.append((row, {"asset": self._text(row, "asset") or heading}))
        return records

    def _from_crosses(self, records: list[Record], grid: FrequencyGrid | CalendarGrid) -> Iterator[Record]:
        self._say(_("Frequencies were read from the crosses under: %(columns)s."), grid.indexes)
        self._make("frequency", *grid.indexes)
        self._make("first_due")
        if "task" in self.matches:
            self._make("task")
        for row, cells in records:
            cells |= {
                field: row[self.matches[field]] for field in self.sources if field in self.matches
            } | cells
            tasks = list(grid.tasks(row))
            if not tasks:
                yield row, cells
            elif text_of(cells.get("frequency", "")):
                days = [task.first_due for task in tasks if task.first_due]
                yield row, cells | {"first_due": cells.get("first_due") or min(days, default="")}
            else:
                for task in tasks:
                    own = {
                        "frequency": task.frequency,
                        "first_due": cells.get("first_due") or task.first_due or "",
                    }
                    if task.suffix:
                        own["task"] = (
                            f"{self._text(row, 'task') or _('Preventive maintenance')} ({task.suffix})"
                        )
                    yield row, cells | own

    def _complete_numbers(self, records: list[Record]) -> None:
        """A bare number takes its unit from a column of units, its header, the options, or the other rows."""
        index = self.matches.get("frequency")
        if index is None or not any(is_number(row[index]) for row, _cells in records):
            return
        units = self._unit_column(index)
        usual = (
            self._header_unit(index) or STATED_UNITS.get(self.options.unit or "") or self._others_unit(index)
        )
        self._make("frequency", *([] if units is None else [units]))
        for row, cells in records:
            cells["frequency"] = cells.get("frequency", row[index])
            unit = (units is not None and text_of(row[units])) or usual or self._unit_from_dates(row)
            if is_number(cells["frequency"]) and unit:
                cells["frequency"] = f"{text_of(cells['frequency'])} {unit}"

    def _unit_column(self, index: int) -> int | None:
        nearest_first = sorted(
            self.table.profiles[:MOST_COLUMNS], key=lambda column: abs(column.index - index - 0.1)
        )
        for column in nearest_first[1:3]:
            if column.text_share(lambda text: is_frequency(f"1 {text}")) >= 0.5:
                return column.index
        return None

    def _header_unit(self, index: int) -> str:
        words = lexicon.words_of(self.table.headers[index].text)
        bracketed = lexicon.words_of(self.table.headers[index].bracketed)
        return next(
            (word for word in words if (len(word) > 1 or word in bracketed) and is_frequency(f"1 {word}")), ""
        )

    def _others_unit(self, index: int) -> str:
        """Only if every other row has the same."""
        texts = [fold(text) for text in self.table.profiles[index].texts if not is_number(text)]
        units = {lexicon.units().get(text.lstrip("0123456789 ")) for text in texts}
        return (units.pop() or "") if len(units) == 1 else ""

    def _days(self, field: str) -> dict[int, date]:
        """By the number of each row."""
        if field not in self.matches:
            return {}
        index = self.matches[field]
        columns = Columns(self.table, self.table.rows)
        dated = [self.matches[name] for name in ("first_due", "last_done") if name in self.matches]
        order = columns.date_orders(dated, self.options.dates)[index]
        moments = zip(columns.rows, columns.moments(index, order, None), strict=True)
        return {row.number: moment.value.date() for row, moment in moments if moment}

    @cached_property
    def _due_days(self) -> dict[int, date]:
        return self._days("first_due")

    @cached_property
    def _done_days(self) -> dict[int, date]:
        return self._days("last_done")

    def _days_between_visits(self, row: Row) -> int | None:
        due = self._due_days.get(row.number)
        done = self._done_days.get(row.number)
        return (due - done).days if due and done and due > done else None

    def _unit_from_dates(self, row: Row) -> str:
        number = row[self.matches["frequency"]]
        if (days := self._days_between_visits(row)) and is_number(number):
            for unit, length in MEAN_DAYS.items():
                if abs(read_number(number) * length - days) <= 0.1 * days:
                    return unit
        return ""

    def _frequencies_from_dates(self, records: list[Record]) -> None:
        """A schedule with no frequencies shows them by the time between its dates."""
        if (
            "frequency" in self.matches
            or "frequency" in self.options.columns
            or "first_due" not in self.matches
        ):
            return
        series: dict[tuple[str, str], set[date]] = defaultdict(set)

        def subject(row: Row, cells: dict[str, Cell]) -> tuple[str, str]:
            return name_key(text_of(cells["asset"])), name_key(self._text(row, "task"))

        for row, cells in records:
            if day := self._due_days.get(row.number):
                series[subject(row, cells)].add(day)
        usual_gaps = {key: _usual_gap(days) for key, days in series.items()}
        for row, cells in records:
            if gap := self._days_between_visits(row) or usual_gaps.get(subject(row, cells)):
                cells["frequency"] = frequency_of_gap(gap)
        if any("frequency" in cells for _row, cells in records):
            self._make("frequency")
            self._say(_("No column holds frequencies, so each is the time between a task's dates."))

    def _name_tasks(self, records: list[Record]) -> None:
        self._make("task")
        self._say(_("No column holds tasks, so each plan is named “Preventive maintenance”."))
        for _row, cells in records:
            cells.setdefault("task", _("Preventive maintenance"))


def _usual_gap(days: set[date]) -> int | None:
    """None unless they are evenly spaced."""
    gaps = [(later - earlier).days for earlier, later in pairwise(sorted(days))]
    if not gaps:
        return None
    usual = median_low(gaps)
    return usual if all(abs(gap - usual) <= 0.25 * usual for gap in gaps) else None
