"""An SQLite file that cannot be read whole. It is moved out of a restore's way, and never deleted."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from django.db import connection
from django.utils import timezone

# SQLite finds these by the database's name, and would apply them to the file that takes its place.
SUFFIXES = ("", "-wal", "-shm", "-journal")
# They say nothing about what the file holds.
NOT_DAMAGE = {
    sqlite3.SQLITE_BUSY,
    sqlite3.SQLITE_CANTOPEN,
    sqlite3.SQLITE_FULL,
    sqlite3.SQLITE_LOCKED,
    sqlite3.SQLITE_PERM,
    sqlite3.SQLITE_READONLY,
}


def damaged_database() -> Path | None:
    """The installation's file, if it is on SQLite and damaged."""
    if connection.vendor != "sqlite":
        return None
    path = Path(connection.settings_dict["NAME"]).resolve()
    return path if path.is_file() and _is_damaged(path) else None


def _is_damaged(path: Path) -> bool:
    try:
        # Read only, or closing it would write its log into it.
        with closing(sqlite3.connect(f"{path.as_uri()}?mode=ro", uri=True)) as database:
            return bool(database.execute("PRAGMA integrity_check(1)").fetchone() != ("ok",))
    except UnicodeDecodeError:
        # SQLite's message quotes the damaged bytes.
        return True
    except sqlite3.DatabaseError as error:
        return getattr(error, "sqlite_errorcode", sqlite3.SQLITE_ERROR) & 0xFF not in NOT_DAMAGE


@contextmanager
def set_aside(path: Path) -> Iterator[Path]:
    """Gives its new name. It is put back if the block fails."""
    aside = path.with_name(f"{path.stem}.damaged-{timezone.now():%Y%m%d-%H%M%S}{path.suffix}")
    connection.close()
    _move(path, aside)
    try:
        yield aside
    except BaseException:
        connection.close()
        for suffix in SUFFIXES:
            Path(f"{path}{suffix}").unlink(missing_ok=True)
        _move(aside, path)
        raise


def _move(source: Path, target: Path) -> None:
    for suffix in SUFFIXES:
        file = Path(f"{source}{suffix}")
        if file.exists():
            file.rename(f"{target}{suffix}")
