"""How the automatic backups stand, for the installation's administrator."""

from datetime import timedelta
from functools import cached_property
from pathlib import Path

from django.conf import settings
from django.db.models import QuerySet
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from core.backup.models import Backup
from core.jobs.backlogs import UNEXPECTED
from core.records import CLOCK_DRIFT

TOO_OLD = timedelta(days=2)
REASONS = {
    "no_folder": _("The folder does not exist. Connect its disk, create it, or change CMMS_BACKUP_DIR."),
    "no_room": _(
        "Its disk has too little room. Free some, lower CMMS_BACKUP_KEEP, or choose another folder."
    ),
    "not_written": _("The archive could not be written. Check the folder’s disk and its permissions."),
    "unreadable": _("The archive could not be read back. Its disk may be failing."),
    "unexpected": UNEXPECTED,
}


def is_switched_on() -> bool:
    return bool(settings.BACKUP_KEEP > 0)


def backup_folder() -> Path:
    return Path(settings.BACKUP_DIR or settings.DATA_DIR / "backups")


def backups_in(state: str) -> QuerySet[Backup]:
    return Backup.objects.filter(state=state)


class BackupStatus:
    @property
    def is_on(self) -> bool:
        return is_switched_on()

    @cached_property
    def last_good(self) -> Backup | None:
        """The age of one that is dated in the future is unknown."""
        return backups_in(Backup.State.GOOD).filter(started_at__lte=timezone.now() + CLOCK_DRIFT).first()

    @cached_property
    def waiting(self) -> Backup | None:
        return backups_in(Backup.State.WAITING).first()

    @cached_property
    def failure(self) -> Backup | None:
        """That of the last try, if it failed."""
        return backups_in(Backup.State.FAILED).first()

    @property
    def reason(self) -> str:
        return str(REASONS[self.failure.problem]) if self.failure else ""

    @property
    def age_hours(self) -> float | None:
        if self.last_good is None or self.last_good.started_at is None:
            return None
        return max((timezone.now() - self.last_good.started_at) / timedelta(hours=1), 0)

    @property
    def is_too_old(self) -> bool:
        if not self.is_on:
            return False
        if self.age_hours is not None:
            return timedelta(hours=self.age_hours) > TOO_OLD
        return self.is_held_up(TOO_OLD)

    def is_held_up(self, patience: timedelta) -> bool:
        if self.failure:
            return True
        return self.waiting is not None and timezone.now() - self.waiting.asked_at > patience

    @property
    def shares_the_data_disk(self) -> bool:
        try:
            return backup_folder().stat().st_dev == Path(settings.DATA_DIR).stat().st_dev
        except OSError:
            return not settings.BACKUP_DIR
