"""The dates of each row: joined with their times of day, and checked against each other."""

from collections.abc import Callable, Container
from dataclasses import dataclass
from datetime import datetime, time, timedelta, tzinfo

from django.utils.translation import gettext as _

from core.spreadsheets import dates
from core.spreadsheets.cells import Cell, read_yes, text_of
from core.spreadsheets.columns import Columns
from core.spreadsheets.dates import DateOrder, Moment
from core.spreadsheets.durations import HOUR, MINUTE, read_duration
from core.spreadsheets.numbers import decimal_mark_of
from core.spreadsheets.problems import CellError
from core.spreadsheets.sheets import Row
from failures.reading import orders
from failures.reading.matching import DATE_PARTS, Matches, other_date_columns

DATE_FIELDS = ("failed_at", "restored_at", "repair_started_at", "started_at")


@dataclass(slots=True)
class RowTimes:
    failed: Moment | None = None
    restored: Moment | None = None
    repair_started: Moment | None = None
    started: Moment | None = None
    other: datetime | None = None


def read_times(
    columns: Columns,
    matches: Matches,
    order: DateOrder | None,
    zone: tzinfo | None,
    stated: Container[str] = (),
) -> list[RowTimes]:
    """May move a match: a "start" that precedes its "stop" by a whole life marks a run log.

    `stated` are the fields whose columns the user chose.
    """
    if "failed_at" not in matches and "year" not in matches:
        return [RowTimes() for _row in columns.rows]
    table = columns.table
    orders.date_by_opening(table, matches, stated)
    others = other_date_columns(table, matches)
    moments = _read_dates(columns, matches, others, order, zone)
    _settle_restart(matches, moments, others, columns)
    rows = _row_times(columns, matches, moments)
    stated_hours = _stated_hours(columns, matches)
    is_down = _rows_said_down(columns, matches, rows)
    if (opening := orders.opening_column(table, matches)) is not None:
        # An order that was never started is a failure all the same.
        for times, opened in zip(rows, moments[opening], strict=True):
            times.failed = times.failed or opened
    if orders.ends_with_the_order(table, matches, stated):
        _drop_open_times(columns, matches, rows, is_down, stated_hours)
    else:
        matches.pop("was_down", None)
    other_columns = [moments[index] for index in others if index not in matches.values()]
    for place, (row, times) in enumerate(zip(columns.rows, rows, strict=True)):
        if times.failed:
            began = times.failed.value
            beside = [moment.value for column in other_columns if (moment := column[place])]
            times.other = max(beside, key=lambda value: abs(value - began), default=None)
        if _is_before(times.restored, times.failed):
            _end_next_day(times, stated_hours(row))
        _check(columns, row, matches, times)
    return rows


def _read_dates(
    columns: Columns, matches: Matches, others: list[int], order: DateOrder | None, zone: tzinfo | None
) -> dict[int, list[Moment | None]]:
    taken = [matches[field] for field in DATE_FIELDS if field in matches]
    date_orders = columns.date_orders(taken + others, order)
    moments = {index: columns.moments(index, date_orders[index], zone) for index in taken}
    # A bad cell in a column that no field uses rejects nothing.
    lenient = Columns(columns.table, columns.rows)
    return moments | {index: lenient.moments(index, date_orders[index], zone) for index in others}


def _row_times(columns: Columns, matches: Matches, moments: dict[int, list[Moment | None]]) -> list[RowTimes]:
    nothing: list[Moment | None] = [None] * len(columns.rows)
    failed, restored, repair_started, started = (
        moments.get(matches.get(f, -1), nothing) for f in DATE_FIELDS
    )
    if "year" in matches:
        failed = [_from_parts(columns, row, matches) for row in columns.rows]
    start_clocks = columns.read(matches.get("failed_time"), dates.read_time)
    end_clocks = columns.read(matches.get("restored_time"), dates.read_time)
    rows = []
    for place in range(len(columns.rows)):
        times = RowTimes(
            failed=_at(failed[place], start_clocks[place]),
            restored=_at(restored[place], end_clocks[place]),
            repair_started=repair_started[place],
            started=started[place],
        )
        if "restored_at" not in matches and times.failed and not times.failed.date_only:
            times.restored = _same_or_next_day(times.failed, end_clocks[place])
        rows.append(times)
    return rows


def _stated_hours(columns: Columns, matches: Matches) -> Callable[[Row], list[float]]:
    """Gives what a row's stated duration may be in hours, since its unit is not settled yet."""
    index = matches.get("downtime", matches.get("repair_time"))
    if index is None:
        return lambda _row: []
    mark = columns.stated_mark or decimal_mark_of(columns.table.profiles[index].values) or "."
    unit = columns.table.headers[index].hours_per_unit

    def hours(row: Row) -> list[float]:
        try:
            duration = read_duration(row[index], mark)
        except CellError:
            return []
        if duration.has_unit:
            return [duration.amount]
        return [duration.amount * each for each in ([unit] if unit else [HOUR, MINUTE])]

    return hours


def _agrees(start: Moment, end: Moment, stated: list[float]) -> bool:
    span = (end.value - start.value).total_seconds() / 3600
    return any(abs(hours - span) <= 2 * MINUTE + 0.02 * span for hours in stated)


def _end_next_day(times: RowTimes, stated: list[float]) -> None:
    """A night shift often writes the date on which it began as the date of the end."""
    if times.failed and times.restored and times.failed.value.date() == times.restored.value.date():
        next_day = Moment(times.restored.value + timedelta(days=1), False)
        if _agrees(times.failed, next_day, stated):
            times.restored = next_day


def _rows_said_down(columns: Columns, matches: Matches, rows: list[RowTimes]) -> list[bool]:
    flags = Columns(columns.table, columns.rows).read(matches.get("was_down"), read_yes)
    is_dated = "failed_at" in matches and orders.dates_the_failure(columns.table, matches)
    return [bool(flag or (is_dated and times.failed)) for flag, times in zip(flags, rows, strict=True)]


def _drop_open_times(
    columns: Columns,
    matches: Matches,
    rows: list[RowTimes],
    is_down: list[bool],
    stated_hours: Callable[[Row], list[float]],
) -> None:
    dropped = 0
    for row, times, is_said in zip(columns.rows, rows, is_down, strict=True):
        if is_said or not times.failed:
            continue
        if times.restored and _agrees(times.failed, times.restored, stated_hours(row)):
            continue
        dropped += times.restored is not None
        times.restored = None
        times.repair_started = None
    if dropped:
        columns.findings.append(orders.open_time_finding(columns.table, matches["restored_at"], dropped))
    if not any(times.restored for times in rows):
        for field in ("restored_at", "restored_time", "repair_started_at"):
            matches.pop(field, None)


def _precedes(earlier: list[Moment | None], later: list[Moment | None]) -> bool:
    pairs = [(a.value, b.value) for a, b in zip(earlier, later, strict=True) if a and b]
    return 2 * sum(a < b for a, b in pairs) > len(pairs)


def _settle_restart(
    matches: Matches, moments: dict[int, list[Moment | None]], others: list[int], columns: Columns
) -> None:
    """A restart before the stop begins a life; one after it ends an outage. Headers do not say which."""
    stop = matches.get("failed_at")
    if stop is None:
        return
    headers = columns.table.headers
    if "started_at" in matches:
        if "restored_at" not in matches and _precedes(moments[stop], moments[matches["started_at"]]):
            matches["restored_at"] = matches.pop("started_at")
    elif "restored_at" in matches:
        if headers[matches["restored_at"]].key != "restoredat" and not {"failed_time", "restored_time"} & {
            *matches
        }:
            if _precedes(moments[matches["restored_at"]], moments[stop]) and len(columns.rows) > 1:
                matches["started_at"] = matches.pop("restored_at")
    elif "uptime" in matches:
        starts = [i for i in others if headers[i].wording.says("start")]
        if starts and _precedes(moments[starts[0]], moments[stop]):
            matches["started_at"] = starts[0]


def _at(day: Moment | None, clock: timedelta | None) -> Moment | None:
    if day is None or clock is None:
        return day
    return Moment(datetime.combine(day.value, time()) + clock, False)


def _same_or_next_day(start: Moment, clock: timedelta | None) -> Moment | None:
    end = None if clock is None else _at(start, clock)
    return Moment(end.value + timedelta(days=1), False) if end and end.value < start.value else end


def _from_parts(columns: Columns, row: Row, matches: Matches) -> Moment | None:
    def part(cell: Cell) -> str:
        return str(dates.month_number(text_of(cell)) or text_of(cell).removesuffix(".0"))

    year, month, day = (part(row[matches[name]]) for name in DATE_PARTS)
    try:
        return dates.read_moment(f"{day}/{month}/{year}", "dmy")
    except CellError:
        message = _("Year “%(year)s”, month “%(month)s” and day “%(day)s” do not make a date.")
        columns.reject(row, message % {"year": year, "month": month, "day": day})
        return None


def _is_before(this: Moment | None, that: Moment | None) -> bool:
    if this is None or that is None:
        return False
    return (
        this.value.date() < that.value.date() if this.date_only or that.date_only else this.value < that.value
    )


def _check(columns: Columns, row: Row, matches: Matches, times: RowTimes) -> None:
    if times.failed is None and "failed_at" in matches:
        message = _("Column “%(column)s” is empty: the failure has no date.")
        columns.reject(row, message % {"column": columns.table.name_of(matches["failed_at"])})
    if _is_before(times.restored, times.failed):
        same_day = (
            times.restored and times.failed and times.restored.value.date() == times.failed.value.date()
        )
        index = matches["restored_time" if same_day and "restored_time" in matches else "restored_at"]
        columns.reject_cell(row, index, _("is before the failure"))
    if _is_before(times.repair_started, times.failed):
        columns.reject_cell(row, matches["repair_started_at"], _("is before the failure"))
    if _is_before(times.restored, times.repair_started):
        columns.reject_cell(row, matches["repair_started_at"], _("is after the restoration"))
    if _is_before(times.failed, times.started):
        columns.reject_cell(row, matches["started_at"], _("is after the failure"))
