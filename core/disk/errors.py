import errno
import sqlite3
import tempfile

from django.conf import settings

from core.causes import causes_of

# The disk, the user's quota, or the size allowed to one file.
NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
POSTGRESQL_DISK_FULL = "53100"
TRIAL_BYTES = 256 * 1024


def is_disk_full(error: BaseException | None) -> bool:
    return any(map(_means_no_room, causes_of(error)))


def _means_no_room(error: BaseException) -> bool:
    if isinstance(error, OSError):
        return error.errno in NO_ROOM
    if isinstance(error, sqlite3.Error):
        code = getattr(error, "sqlite_errorcode", sqlite3.SQLITE_ERROR) & 0xFF
        if code in (sqlite3.SQLITE_IOERR, sqlite3.SQLITE_CANTOPEN):
            # SQLite names the cause for only some of its writes.
            return not has_room_to_write()
        return code == sqlite3.SQLITE_FULL
    return getattr(error, "sqlstate", None) == POSTGRESQL_DISK_FULL


def has_room_to_write() -> bool:
    """By trying, since the free space that a disk reports ignores quotas."""
    try:
        with tempfile.TemporaryFile(dir=settings.DATA_DIR) as trial:
            trial.write(bytes(TRIAL_BYTES))
    except OSError as error:
        return error.errno not in NO_ROOM
    return True
