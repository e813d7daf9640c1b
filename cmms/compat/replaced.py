"""Functions that a newer design has replaced, as thin wrappers around it."""

from collections.abc import Mapping, Sequence

from core.spreadsheets.fields import Field
from core.spreadsheets.headers import Header
from core.spreadsheets.matching import match
from core.spreadsheets.options import ReadOptions
from core.spreadsheets.table import Table
from failures.reading.matching import match_history
from failures.reading.vocabulary import FIELDS


def match_fields(table: Table, fields: Mapping[str, Field], options: ReadOptions) -> dict[str, int]:
    return match(table, fields, options).columns


def match_columns(table: Table, chosen: Mapping[str, str], ignored: Sequence[str] = ()) -> dict[str, int]:
    return match_history(table, ReadOptions(columns=dict(chosen), ignored=tuple(ignored))).columns


def rank_for(field: str, header: Header) -> int | None:
    return FIELDS[field].rank(field, header)
