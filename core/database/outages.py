"""Django raises an OperationalError both for a database that is away and for a query that it will always refuse."""

import sqlite3

from django.db import InterfaceError, OperationalError

SQLITE_OUTAGES = {
    sqlite3.SQLITE_BUSY,
    sqlite3.SQLITE_CANTOPEN,
    sqlite3.SQLITE_FULL,
    sqlite3.SQLITE_IOERR,
    sqlite3.SQLITE_PROTOCOL,
    sqlite3.SQLITE_READONLY,
}
# The starts of SQLSTATE codes.
POSTGRESQL_OUTAGES = (
    "08",  # the connection is lost
    "28",  # it is refused
    "40",  # a deadlock, or another clash with a transaction
    "53",  # no disk, memory or connection is left
    "55P03",  # a lock was not given in time
    "57P",  # the server is stopping or starting
    "58",  # its files cannot be read
)


def is_outage(error: BaseException | None) -> bool:
    """Whether the same work may succeed later. Otherwise the work itself is at fault, and waiting hides that."""
    if not isinstance(error, OperationalError | InterfaceError):
        return False
    driver_error = error.__cause__
    if isinstance(driver_error, sqlite3.Error):
        # The low byte is the kind of error, and the rest is its detail.
        code = getattr(driver_error, "sqlite_errorcode", sqlite3.SQLITE_ERROR) & 0xFF
        return code in SQLITE_OUTAGES
    if sqlstate := getattr(driver_error, "sqlstate", None):
        return bool(sqlstate.startswith(POSTGRESQL_OUTAGES))
    # Only a server gives a code, so psycopg has none when it reached no server.
    return driver_error is not None
