"""The columns of a history: what the matcher finds, and the rules that only a history has."""

from collections.abc import Collection, Container, Mapping, Sequence

from django.utils.translation import gettext as _

from core.spreadsheets import matching
from core.spreadsheets.header_rows import Recognise
from core.spreadsheets.matching import Matching
from core.spreadsheets.options import ReadOptions
from core.spreadsheets.problems import TableError
from core.spreadsheets.table import Table
from failures.reading.likeness import holds_time_units
from failures.reading.vocabulary import FIELDS

Matches = dict[str, int]

MEASURES = ("failed_at", "year", "uptime", "age", "downtime", "repair_time", "count", "cost")
DATE_PARTS = ("year", "month", "day")


def recogniser(chosen: Mapping[str, str]) -> Recognise:
    return matching.recogniser(FIELDS, ReadOptions(columns=dict(chosen)))


def match_history(
    table: Table,
    options: ReadOptions,
    *,
    known: Mapping[str, Container[str]] | None = None,
    settled: Collection[str] = (),
) -> Matching:
    found = matching.match(table, FIELDS, options, known=known, settled=settled)
    if "failed_at" in found.columns or not all(part in found.columns for part in DATE_PARTS):
        found = found.without(*DATE_PARTS)
    matches = found.columns
    if not {"failed_at", "year"} & matches.keys() and "failed_at" not in options.columns:
        ignored = table.indexes_of(options.ignored)
        if _take_lone_date(matches, [i for i in date_columns(table) if i not in ignored], options.columns):
            found = Matching(matches, found.without("failed_at").findings)
    return Matching({field: matches[field] for field in FIELDS if field in matches}, found.findings)


def date_columns(table: Table) -> list[int]:
    return [column.index for column in table.profiles if column.dated >= 0.5]


def _take_lone_date(matches: Matches, dated: Sequence[int], chosen: Mapping[str, str]) -> bool:
    """Whatever its name, the only date of a row is that of the failure; so is the start of a repair."""
    index = dated[0] if len(dated) == 1 else matches.get("repair_started_at")
    holder = next((field for field, taken in matches.items() if taken == index), None)
    if index is None or holder in chosen:
        return False
    matches.pop(holder or "", None)
    matches["failed_at"] = index
    return True


def is_unit_column(table: Table, index: int) -> bool:
    return index < len(table.headers) and holds_time_units(table.profiles[index])


def other_date_columns(table: Table, matches: Matches) -> list[int]:
    """Dates of the event that no field took, such as the day it was reported."""
    named = [
        column.index
        for column in table.profiles
        if FIELDS["failed_at"].rank("failed_at", column.header) is not None and column.dated >= 0.5
    ]
    return [index for index in named if index not in matches.values()]


def check_is_history(table: Table, matches: Matches) -> None:
    if not any(field in matches for field in MEASURES):
        message = _(
            "No column holds a failure date, a life, a downtime, a number of failures or a cost. "
            "The columns are: %(columns)s."
        )
        raise TableError(message % {"columns": ", ".join(table.names[:30])}, "map")
