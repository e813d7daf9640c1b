"""Queries that the database refuses for the size of what a person asked, and not for a fault in Fanal."""

import sqlite3

from django.core.exceptions import BadRequest
from django.db import DatabaseError

# SQLite gives most of these the same code as a syntax error.
SQLITE_LIMITS = (
    "LIKE or GLOB pattern too complex",
    "Expression tree is too large",
    "too many SQL variables",
    "too many terms in compound SELECT",
    "parser stack overflow",
    "string or blob too big",
)
# A value is too long for an index, or a statement too deep.
POSTGRESQL_LIMITS = ("54000", "54001")


class SearchTooLong(BadRequest):
    pass


def is_too_large(error: BaseException | None) -> bool:
    if isinstance(error, SearchTooLong):
        return True
    if isinstance(error, OverflowError):
        return "SQLite INTEGER" in str(error)
    if not isinstance(error, DatabaseError):
        return False
    driver_error = error.__cause__
    if isinstance(driver_error, sqlite3.Error):
        return str(driver_error).startswith(SQLITE_LIMITS)
    return getattr(driver_error, "sqlstate", None) in POSTGRESQL_LIMITS
