"""Columns of durations, in hours. The unit comes from the cell, a unit column, the header or the dates."""

from collections.abc import Sequence

from django.utils.translation import gettext as _

from core.spreadsheets.cells import Cell, text_of
from core.spreadsheets.columns import Columns
from core.spreadsheets.dates import Moment
from core.spreadsheets.durations import DAY, HOUR, MINUTE, SECOND, Duration, hours_per_unit, read_duration
from core.spreadsheets.options import ReadOptions
from core.spreadsheets.problems import CellError, Finding
from core.spreadsheets.profiles import Profile
from core.spreadsheets.table import Table
from failures.reading.matching import Matches, is_unit_column

Span = tuple[Moment | None, Moment | None]


def read_hours(
    columns: Columns, index: int | None, spans: Sequence[Span], stated_unit: float | None
) -> list[float | None]:
    """`spans` are the dates that each row's duration should agree with."""
    if index is None:
        return [None] * len(columns.rows)
    mark = columns.decimal_mark(index)
    durations = columns.read(index, lambda cell: read_duration(cell, mark))
    header = columns.table.headers[index]
    row_units = columns.read(index + 1 if is_unit_column(columns.table, index + 1) else None, _read_unit)
    bare = [
        (duration, span)
        for duration, row_unit, span in zip(durations, row_units, spans, strict=True)
        if duration and not duration.has_unit and row_unit is None
    ]
    unit = 1.0 if header.meter_unit else header.hours_per_unit or stated_unit or _unit_from_dates(bare)
    if unit is None and bare:
        message = _("Column “%(column)s” gives no unit. It was read as hours.")
        columns.findings.append(Finding("unit_assumed", None, message % {"column": header.text}, "unit"))
    hours: list[float | None] = []
    for duration, row_unit in zip(durations, row_units, strict=True):
        if duration is None:
            hours.append(None)
        elif duration.has_unit:
            hours.append(duration.amount * HOUR)
        else:
            hours.append(duration.amount * (row_unit or unit or HOUR))
    return hours


def other_halves(table: Table, matches: Matches, options: ReadOptions) -> dict[str, int]:
    """By field, the column beside its own that completes it: whole hours in one, and minutes in the other."""
    taken = {*matches.values(), *table.indexes_of(options.ignored)}
    halves: dict[str, int] = {}
    for field in ("downtime", "repair_time"):
        if field not in matches:
            continue
        own = table.profiles[matches[field]]
        for other in table.profiles[max(own.index - 1, 0) : own.index + 2]:
            if other.index not in taken and _are_hours_and_minutes(own, other):
                halves[field] = other.index
    return halves


def _are_hours_and_minutes(*columns: Profile) -> bool:
    hours, minutes = sorted(columns, key=lambda column: column.index)
    if (hours.header.hours_per_unit, minutes.header.hours_per_unit) != (HOUR, MINUTE):
        return False
    subjects = [column.wording.meanings - {"hours", "minutes", "time_unit"} for column in (hours, minutes)]
    is_one_subject = not subjects[1] or subjects[0] == subjects[1]
    return is_one_subject and hours.is_whole and all(amount < 60 for amount in minutes.known_amounts)


def _read_unit(cell: Cell) -> float:
    unit = hours_per_unit(text_of(cell))
    if unit is None:
        raise CellError(_("is not a unit of time"))
    return unit


def _unit_from_dates(bare: Sequence[tuple[Duration, Span]]) -> float | None:
    ratios = [
        (end.value - start.value).total_seconds() / 3600 / duration.amount
        for duration, (start, end) in bare
        if start and end and duration.amount and end.value > start.value
        # One night between two bare dates fits any short duration, and so tells nothing.
        and not ((start.date_only or end.date_only) and (end.value - start.value).days < 3)
    ]  # fmt: skip
    for unit in (HOUR, MINUTE, DAY, SECOND):
        if 2 * sum(0.7 < ratio / unit < 1.4 for ratio in ratios) > len(ratios):
            return unit
    return None
