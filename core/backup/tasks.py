"""Making the backup that waits, reading it back, and only then deleting old ones."""

import logging
import shutil
import zipfile
from contextlib import suppress
from datetime import date
from pathlib import Path

from django.conf import settings
from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from core.backup.archive import BadArchive, check_rows, checked_manifest
from core.backup.in_use import InUse, held_alone
from core.backup.models import Backup
from core.backup.nightly import ask_for_backup
from core.backup.saving import save_backup
from core.backup.status import REASONS, backup_folder, backups_in, is_switched_on
from core.database.outages import is_outage
from core.jobs.backlogs import JobBacklog

logger = logging.getLogger(__name__)

PREFIX = "fanal-auto-"
UNCHECKED = ".unchecked"
# Left free on the data folder's disk, so that a backup never stops people's work.
RESERVE_BYTES = 500_000_000


class NotBackedUp(Exception):
    def __init__(self, problem: str, detail: object) -> None:
        super().__init__(str(detail))
        self.problem = problem


def make_backups() -> None:
    if not (is_switched_on() and backups_in(Backup.State.WAITING).exists()):
        return
    # The lock dies with its worker, and another then starts the backup again.
    with suppress(InUse), held_alone("backup.lock"):
        if backup := backups_in(Backup.State.WAITING).first():
            _attempt(backup)


def _attempt(backup: Backup) -> None:
    backup.started_at = timezone.now()
    try:
        archive = _save_checked(f"{PREFIX}{backup.started_at:%Y%m%d-%H%M%S}-{backup.pk}.zip")
    except Exception as error:
        if is_outage(error):
            raise
        logger.exception("The automatic backup failed")
        backup.state = Backup.State.FAILED
        backup.problem = _problem_of(error)
        backup.last_error = str(error)
    else:
        backup.state = Backup.State.GOOD
        backup.file_name = archive.name
        backup.size = archive.stat().st_size
    with transaction.atomic():
        backups_in(Backup.State.FAILED).delete()
        backup.save()
    if backup.state == Backup.State.GOOD:
        _delete_old()


def _problem_of(error: Exception) -> str:
    if isinstance(error, NotBackedUp):
        return error.problem
    return "not_written" if isinstance(error, OSError) else "unexpected"


def _save_checked(name: str) -> Path:
    folder = backup_folder()
    if not settings.BACKUP_DIR:
        folder.mkdir(mode=0o700, exist_ok=True)
    # A chosen folder is never created: it would hide a disk that is not connected.
    if not folder.is_dir():
        raise NotBackedUp("no_folder", folder)
    for pattern in (f"{PREFIX}*{UNCHECKED}", f".{PREFIX}*{UNCHECKED}.*"):
        for left_by_a_crash in folder.glob(pattern):
            left_by_a_crash.unlink()
    # It deletes something only if fewer are to be kept than before, which is one way to make room.
    _delete_old()
    _check_room(folder)
    draft = folder / f"{name}{UNCHECKED}"
    try:
        save_backup(draft)
        _read_back(draft)
        return draft.replace(folder / name)
    finally:
        draft.unlink(missing_ok=True)


def _check_room(folder: Path) -> None:
    last = backups_in(Backup.State.GOOD).values_list("size", flat=True).first()
    # The uploads are stored as they are, and nothing else tells how large a first archive will be.
    needed = last or sum(file.stat().st_size for file in Path(settings.MEDIA_ROOT).rglob("*"))
    if folder.stat().st_dev == Path(settings.DATA_DIR).stat().st_dev:
        needed += RESERVE_BYTES
    free = shutil.disk_usage(folder).free
    if free < needed:
        raise NotBackedUp("no_room", f"{folder}: {free:,} < {needed:,} bytes")


def _read_back(path: Path) -> None:
    try:
        with zipfile.ZipFile(path) as archive:
            check_rows(archive, checked_manifest(archive))
    except (BadArchive, zipfile.BadZipFile, OSError) as error:
        raise NotBackedUp("unreadable", error) from error


def _delete_old() -> None:
    """By count and not by age, so that neither a wrong clock nor weeks of failures can empty the folder."""
    kept_days: set[date] = set()
    for backup in backups_in(Backup.State.GOOD):
        file = backup_folder() / Path(backup.file_name).name
        # One that is away may be on a disk that takes turns with this one.
        if backup.started_at is None or not file.is_file():
            continue
        if len(kept_days) < settings.BACKUP_KEEP:
            kept_days.add(backup.started_at.date())
        if backup.started_at.date() not in kept_days:
            file.unlink()
            backup.delete()


def _retry(failed: QuerySet[Backup]) -> None:
    if is_switched_on():
        ask_for_backup(None)
    else:
        failed.delete()


BACKLOG = JobBacklog(
    _("Backups"),
    waiting=lambda: backups_in(Backup.State.WAITING).count(),
    failed=lambda: backups_in(Backup.State.FAILED),
    retry=_retry,
    reason=lambda backup: REASONS[backup.problem],
)
