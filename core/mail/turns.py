"""A mail server that never answers may hold one worker for one timeout, and is then left alone for a while.

Mail shares its workers with plans and alerts, and each new notification would otherwise take another.
"""

import sqlite3
import time
from collections.abc import Callable
from contextlib import closing
from pathlib import Path

from django.conf import settings

from core.causes import causes_of
from core.jobs.dispatch import nudge

LONGEST_PAUSE_SECONDS = 120
TOPICS = ("mail", "links")


def send_in_turn(send: Callable[[], None]) -> None:
    """Does nothing while another process is sending, or during a pause. The mail stays due."""
    # SQLite's lock works on every system, and ends with a process that is killed.
    path = Path(settings.DATA_DIR, "mail.lock")
    with closing(sqlite3.connect(path, timeout=0, isolation_level=None)) as lock:
        if not _take(lock) or _is_paused():
            return
        send()
    # For those that were turned away meanwhile.
    for topic in TOPICS:
        nudge(topic)


def is_silence(error: BaseException) -> bool:
    return any(isinstance(cause, TimeoutError) for cause in causes_of(error))


def pause_mail() -> None:
    _pause_mark().touch()


def _take(lock: sqlite3.Connection) -> bool:
    try:
        # With no journal it writes nothing, and so works on a full disk.
        lock.execute("PRAGMA journal_mode=OFF")
        lock.execute("BEGIN IMMEDIATE")
    except sqlite3.OperationalError as error:
        if error.sqlite_errorcode != sqlite3.SQLITE_BUSY:
            raise
        return False
    return True


def _pause_mark() -> Path:
    return Path(settings.DATA_DIR, "mail.paused")


def _is_paused() -> bool:
    try:
        age = time.time() - _pause_mark().stat().st_mtime
    except FileNotFoundError:
        return False
    # A mark from the future, left by a wrong clock, must not stop mail until then.
    return bool(abs(age) < min(settings.CLAIM_SECONDS, LONGEST_PAUSE_SECONDS))
