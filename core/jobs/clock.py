"""Doubting a clock that has jumped. Fanal cannot tell a wrong clock from a long stop, so it asks a person."""

from dataclasses import dataclass
from datetime import datetime, timedelta

from django.conf import settings
from django.db.models import Max
from django.utils import timezone
from django.utils.translation import gettext as _

from core import formats
from core.audit.models import Entry
from core.jobs.models import Clock, Heartbeat

ONLY_ROW = 1
NOTED_EVERY = timedelta(minutes=1)


@dataclass(frozen=True)
class Jump:
    trusted_at: datetime
    now: datetime

    @property
    def is_large(self) -> bool:
        days = settings.CLOCK_JUMP_DAYS
        return bool(days > 0 and abs(self.now - self.trusted_at) > timedelta(days=days))

    def __str__(self) -> str:
        message = _(
            "The server’s clock says %(now)s, but background work last ran on %(before)s. "
            "Plans, stock alerts, studies and reports wait until the clock is corrected or confirmed."
        )
        now = formats.day(timezone.localdate(self.now))
        return message % {"now": now, "before": formats.day(timezone.localdate(self.trusted_at))}


def doubted_jump() -> Jump | None:
    clock = Clock.objects.first()
    if clock is None:
        return None
    jump = Jump(trusted_at=clock.trusted_at, now=timezone.now())
    return jump if jump.is_large else None


def check_clock() -> Jump | None:
    """Gives the jump if it is in doubt. Otherwise the present time is the one to compare with from now on."""
    clock, _is_new = Clock.objects.get_or_create(pk=ONLY_ROW, defaults={"trusted_at": _last_sign_of_life})
    jump = Jump(trusted_at=clock.trusted_at, now=timezone.now())
    if jump.is_large:
        return jump
    if abs(jump.now - jump.trusted_at) > NOTED_EVERY:
        Clock.objects.update(trusted_at=jump.now)
    return None


def _last_sign_of_life() -> datetime:
    """One in the future is ignored, since earlier versions believed any clock."""
    now = timezone.now()
    last_run = Heartbeat.objects.aggregate(last=Max("started_at"))["last"]
    last_entry = Entry.objects.values_list("at", flat=True).first()
    return min(last_run or last_entry or now, now)
