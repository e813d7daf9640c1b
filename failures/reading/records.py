"""From the rows of a table to events."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime, tzinfo
from itertools import pairwise

from django.utils.translation import gettext as _

from core.spreadsheets.cells import Cell, prose_of, read_yes
from core.spreadsheets.columns import Columns
from core.spreadsheets.dates import Moment
from core.spreadsheets.names import WITHIN_MARK
from core.spreadsheets.numbers import read_number
from core.spreadsheets.options import UNIT_HOURS, ReadOptions
from core.spreadsheets.problems import CellError, Finding
from failures.history.events import LONGEST_DATED_HOURS, Event
from failures.reading.kinds import ended_in_failure
from failures.reading.matching import Matches
from failures.reading.measures import Span, other_halves, read_hours
from failures.reading.times import RowTimes, read_times

MOST_PER_ROW = 1_000_000


def read_events(columns: Columns, matches: Matches, options: ReadOptions, zone: tzinfo | None) -> list[Event]:
    """Those of the rows that are not rejected."""
    times = read_times(columns, matches, options.dates, zone, options.columns)
    unit = UNIT_HOURS[options.unit] if options.unit else None
    outages = [(row.failed, row.restored) for row in times]
    spans: dict[str, Sequence[Span]] = {
        "downtime": outages,
        "repair_time": [(row.repair_started or row.failed, row.restored) for row in times],
        "uptime": [(row.started, row.failed) for row in times],
        "age": [(None, None)] * len(times),
    }
    hours = {field: read_hours(columns, matches.get(field), spans[field], unit) for field in spans}
    for field, index in other_halves(columns.table, matches, options).items():
        halves = read_hours(columns, index, spans[field], unit)
        hours[field] = list(map(_added, hours[field], halves))
        message = _("Columns “%(column)s” and “%(other)s” were added up, as hours and minutes.")
        words = {"column": columns.table.name_of(matches[field]), "other": columns.table.name_of(index)}
        columns.findings.append(Finding("layout", None, message % words))
    _check_lengths(columns, matches, hours, times)
    costs = columns.numbers(matches.get("cost"))
    counts = columns.read(matches.get("count"), _read_count)
    states = columns.read(matches.get("state"), ended_in_failure)
    stops = columns.read(matches.get("stopped"), read_yes)
    names = {
        field: columns.names(matches.get(field), options.meanings_of("name") | options.meanings_of(field))
        for field in ("asset", "family", "component", "cause")
    }
    if "within" in matches:
        lines = columns.names(matches["within"], {})
        names["asset"] = [
            WITHIN_MARK.join(filter(None, pair)) for pair in zip(lines, names["asset"], strict=True)
        ]
    events = [
        Event(
            source=row.number,
            failed=states[place] is not False,
            count=counts[place] if "count" in matches else 1,
            failed_at=_value(when.failed),
            date_only=bool(when.failed and when.failed.date_only),
            started_at=_value(when.started),
            repair_started_at=_value(when.repair_started),
            restored_at=_value(when.restored),
            end_date_only=bool(when.restored and when.restored.date_only),
            other_date=when.other,
            stopped=stops[place] is not False,
            downtime=hours["downtime"][place],
            repair_time=hours["repair_time"][place],
            uptime=hours["uptime"][place],
            age=hours["age"][place],
            cost=costs[place],
            asset=names["asset"][place],
            family=names["family"][place],
            component=names["component"][place],
            cause=names["cause"][place],
            description=prose_of(row[matches["description"]]) if "description" in matches else "",
            action=prose_of(row[matches["action"]]) if "action" in matches else "",
        )
        for place, (row, when) in enumerate(zip(columns.rows, times, strict=True))
        if row.number not in columns.rejections
    ]
    if "started_at" in matches and not {"downtime", "repair_time", "restored_at"} & matches.keys():
        return _restored_at_next_restart(events)
    return events


def _added(one: float | None, other: float | None) -> float | None:
    if one is None and other is None:
        return None
    return (one or 0) + (other or 0)


def _value(moment: Moment | None) -> datetime | None:
    return moment.value if moment else None


def _read_count(cell: Cell) -> int:
    count = read_number(cell)
    if not count.is_integer() or not 0 <= count <= MOST_PER_ROW:
        raise CellError(_("is not a number of failures"))
    return int(count)


def _check_lengths(
    columns: Columns, matches: Matches, hours: dict[str, list[float | None]], times: Sequence[RowTimes]
) -> None:
    life_field = next((field for field in ("age", "uptime") if field in matches), None)
    dated = "failed_at" in matches or "year" in matches
    for place, row in enumerate(columns.rows):
        if not dated and life_field and hours[life_field][place] is None:
            message = _("Column “%(column)s” is empty: the life has no length.")
            columns.reject(row, message % {"column": columns.table.name_of(matches[life_field])})
        for field in ("downtime", "repair_time", "uptime") if times[place].failed else ():
            if (hours[field][place] or 0) > LONGEST_DATED_HOURS:
                columns.reject_cell(row, matches[field], _("is too large"))


def _restored_at_next_restart(events: list[Event]) -> list[Event]:
    """In a run log with nothing else on the outages, each lasts until the next run starts."""
    ordered = sorted(events, key=lambda event: (event.asset, event.failed_at))
    ends = {
        event.source: following.started_at
        for event, following in pairwise(ordered)
        if event.asset == following.asset and event.failed_at and following.started_at
        and following.started_at >= event.failed_at
    }  # fmt: skip
    return [replace(e, restored_at=ends.get(e.source), end_date_only=e.date_only) for e in events]
