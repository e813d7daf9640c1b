"""Servers and workers hold the data folder together, and a restore holds it alone.

The lock is that of an empty SQLite file, which works on every system and dies with its process.
"""

import sqlite3
from contextlib import closing, suppress
from functools import cache
from pathlib import Path

from django.conf import settings

IN_USE = "in-use.lock"
WAIT_FOR_RESTORE_SECONDS = 24 * 3600


class InUse(Exception):
    pass


def _connect(patience: float, name: str = IN_USE) -> sqlite3.Connection:
    return sqlite3.connect(Path(settings.DATA_DIR, name), timeout=patience, isolation_level=None)


@cache
def hold_while_running() -> sqlite3.Connection | None:
    """Waits for a restore to end. A folder that cannot be locked is no reason not to serve."""
    with suppress(sqlite3.Error):
        lock = _connect(WAIT_FOR_RESTORE_SECONDS)
        lock.execute("BEGIN")
        lock.execute("SELECT 1 FROM sqlite_master").fetchall()
        return lock
    return None


def held_alone(name: str = IN_USE) -> closing[sqlite3.Connection]:
    lock = _connect(0, name)
    try:
        lock.execute("BEGIN EXCLUSIVE")
    except sqlite3.DatabaseError as error:
        if error.sqlite_errorcode == sqlite3.SQLITE_BUSY:
            lock.close()
            raise InUse from None
    return closing(lock)
