"""Which column holds which field, judged by the values as well as by the names."""

from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache

from django.utils.translation import gettext as _

from core.tables import dates
from core.tables.cells import Cell, is_yes_or_no
from core.tables.durations import hours_per_unit, is_duration
from core.tables.headers import Header
from core.tables.locate import Recognise, Table
from core.tables.numbers import is_number
from core.tables.problems import TableError
from core.text import name_key
from failures.reading import kinds
from failures.reading.vocabulary import FIELDS, PLANNING_HEADERS, UNIT_COLUMN, Shape, rank_for

Matches = dict[str, int]

MEASURES = ("failed_at", "year", "uptime", "age", "downtime", "repair_time", "count", "cost")
DATE_PARTS = ("year", "month", "day")
FITS: dict[Shape, Callable[[Cell], bool]] = {
    "text": lambda cell: not dates.looks_like_date(cell),
    "date": lambda cell: dates.looks_like_date(cell) or dates.is_serial(cell),
    "time": dates.looks_like_time,
    "duration": is_duration,
    "number": is_number,
    "state": kinds.is_state,
    "yes_no": is_yes_or_no,
}


@lru_cache(maxsize=4096)
def _names_a_field(header: Header) -> bool:
    return any(rank_for(field, header) is not None for field in FIELDS)


def recogniser(chosen: Mapping[str, str]) -> Recognise:
    named = {name_key(column) for column in chosen.values() if column}

    def recognised(headers: Sequence[Header]) -> int:
        return len({h.text for h in headers if name_key(h.text) in named or _names_a_field(h)})

    return recognised


def _mostly(cells: Sequence[Cell], test: Callable[[Cell], bool]) -> bool:
    return bool(cells) and 2 * sum(map(test, cells)) >= len(cells)


def _suits(field: str, rank: int, header: Header, cells: Sequence[Cell]) -> bool:
    shape = FIELDS[field].shape
    if shape in ("date", "time") and rank >= 0 and _names_a_duration(header):
        if shape == "date":
            return _mostly(cells, dates.looks_like_date)
        # "Heure d'arrêt" is a time of day; "Arrêt (h)" and "Downtime" are durations.
        return header.key.startswith(("heure", "stoptime")) and not header.key.startswith("heures") and (
            _mostly(cells, lambda cell: dates.looks_like_time(cell) and not is_number(cell))
        )  # fmt: skip
    if shape == "text" and rank < 0:
        return bool(cells)
    if shape == "state" and rank < 0:
        return any(map(kinds.is_state, cells))
    return _mostly(cells, FITS[shape])


def _names_a_duration(header: Header) -> bool:
    return any(rank_for(field, header) is not None for field in ("downtime", "repair_time"))


def _is_planned_duration(table: Table, header: Header) -> bool:
    keys = {other.key for other in table.headers}
    return header.key in ("duration", "duree") and all(keys & group for group in PLANNING_HEADERS)


def match_columns(table: Table, chosen: Mapping[str, str], ignored: Sequence[str] = ()) -> Matches:
    for field in chosen.keys() - FIELDS.keys():
        message = _("There is no field “%(field)s”. The fields are: %(fields)s.")
        raise TableError(message % {"field": field, "fields": ", ".join(FIELDS)}, "map")
    matches = {field: table.index_of(column, "map") for field, column in chosen.items() if column}
    unused = table.indexes_of(ignored)
    samples = [[] if index in unused else table.sample_of(index) for index in range(len(table.headers))]
    candidates = [
        (rank, FIELDS[field].shape != "time", order, index, field)
        for order, field in enumerate(FIELDS)
        for index, header in enumerate(table.headers)
        if field not in chosen
        and (rank := rank_for(field, header)) is not None
        and not _is_planned_duration(table, header)
        and not (field == "asset" and is_unit_column(table, index))
        and _suits(field, rank, header, samples[index])
    ]
    for *_preference, index, field in sorted(candidates):
        if field not in matches and index not in matches.values():
            matches[field] = index
    if "failed_at" in matches or not all(part in matches for part in DATE_PARTS):
        matches = {field: index for field, index in matches.items() if field not in DATE_PARTS}
    if not {"failed_at", "year"} & matches.keys() and "failed_at" not in chosen:
        _take_lone_date(matches, [i for i in date_columns(table) if i not in unused], chosen)
    return {field: matches[field] for field in FIELDS if field in matches}


def date_columns(table: Table) -> list[int]:
    return [i for i in range(len(table.headers)) if _mostly(table.sample_of(i), dates.looks_like_date)]


def _take_lone_date(matches: Matches, dated: Sequence[int], chosen: Mapping[str, str]) -> None:
    """Whatever its name, the only date of a row is that of the failure; so is the start of a repair."""
    index = dated[0] if len(dated) == 1 else matches.get("repair_started_at")
    holder = next((field for field, taken in matches.items() if taken == index), None)
    if index is not None and holder not in chosen:
        matches.pop(holder or "", None)
        matches["failed_at"] = index


def is_unit_column(table: Table, index: int) -> bool:
    if index >= len(table.headers) or not UNIT_COLUMN.fullmatch(table.headers[index].key):
        return False
    return _mostly(table.sample_of(index), lambda cell: hours_per_unit(str(cell)) is not None)


def other_date_columns(table: Table, matches: Matches) -> list[int]:
    """Dates of the event that no field took, such as the day it was reported."""
    named = [i for i in date_columns(table) if rank_for("failed_at", table.headers[i]) is not None]
    return [index for index in named if index not in matches.values()]


def check_is_history(table: Table, matches: Matches) -> None:
    if not any(field in matches for field in MEASURES):
        message = _(
            "No column holds a failure date, a life, a downtime, a number of failures or a cost. "
            "The columns are: %(columns)s."
        )
        names = ", ".join(map(table.name_of, range(min(len(table.headers), 30))))
        raise TableError(message % {"columns": names}, "map")
