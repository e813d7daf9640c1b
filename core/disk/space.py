import errno
import shutil
from typing import Any

from django.conf import settings
from django.http import HttpRequest

MEGABYTE = 2**20


def free_bytes() -> int:
    return shutil.disk_usage(settings.DATA_DIR).free


def is_low() -> bool:
    return bool(free_bytes() < max(settings.DISK_WARNING_MB, settings.DISK_RESERVE_MB) * MEGABYTE)


def require_room(size: int) -> None:
    """Files leave the last of the disk to the database, so that work can still be recorded."""
    if free_bytes() - size < settings.DISK_RESERVE_MB * MEGABYTE:
        raise OSError(errno.ENOSPC, "The room that is left is kept for the database")


def disk_warning(request: HttpRequest) -> dict[str, Any]:
    """For every page of the installation's administrator."""
    user = getattr(request, "user", None)
    if not getattr(user, "is_superuser", False) or not is_low():
        return {}
    return {"low_disk": {"free": free_bytes() // MEGABYTE, "reserve": settings.DISK_RESERVE_MB}}
