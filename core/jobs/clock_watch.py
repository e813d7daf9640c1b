"""Telling of a clock in doubt, confirming it, and freeing the work that a wrong one put off."""

import logging
from collections.abc import Callable
from datetime import timedelta

from axes.models import AccessAttempt
from django.apps import apps
from django.conf import settings
from django.db import transaction
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from core.access.scope import Actor
from core.audit.trail import Action, record
from core.jobs.backlogs import JobBacklog
from core.jobs.clock import check_clock
from core.jobs.dispatch import wake
from core.jobs.models import Clock
from core.jobs.status import require_overseer
from core.notifications.models import Notice
from core.notifications.services import notify_overseers

logger = logging.getLogger(__name__)

CONFIRMED = Action("clock.confirmed", _("Server’s clock confirmed"))
DOUBTED = Notice(
    "clock.doubted", _("The server’s clock jumped to %(date)s. Check it: plans and alerts wait.")
)
# No claim, retry or morning mail waits for as long.
LONGEST_WAIT = timedelta(days=2)
# The times at which background work is taken up again, as a model's label and a column. None is a record of a fact.
WAITS = [
    ("access.LinkMail", "asked_at"),
    ("access.LinkMail", "due_at"),
    ("documents.Document", "claimed_until"),
    ("imports.Import", "claimed_until"),
    ("jobs.Setback", "failed_at"),
    ("notifications.Notification", "mail_due_at"),
]
# Each looks for what a clock that was ahead has left in its app. They are called only while the clock is believed.
AFTERMATH_CHECKS: list[Callable[[], None]] = []


def watch_clock() -> None:
    if jump := check_clock():
        logger.warning("%s If it is right, run `cmms confirm-clock`.", jump)
        today = jump.now.date()
        notify_overseers(DOUBTED, reverse("jobs"), occasion=jump.trusted_at.timestamp(), date=today)
        return
    _end_impossible_waits()
    for check in AFTERMATH_CHECKS:
        check()


def _end_impossible_waits() -> None:
    now = timezone.now()
    too_far = now + LONGEST_WAIT + timedelta(seconds=settings.CLAIM_SECONDS)
    for label, column in WAITS:
        stuck = apps.get_model(label).objects.filter(**{f"{column}__gt": too_far})
        if stuck.exists():
            stuck.update(**{column: now})
    # Or wrong passwords would lock their account until that date.
    AccessAttempt.objects.filter(attempt_time__gt=too_far).update(attempt_time=now)


@transaction.atomic
def confirm_clock(actor: Actor) -> bool:
    """Gives whether it was in doubt."""
    require_overseer(actor)
    jump = check_clock()
    if jump is None:
        return False
    Clock.objects.update(trusted_at=jump.now)
    record(actor, CONFIRMED, Clock.objects.get(), {"When": (jump.trusted_at, jump.now)})
    for job in settings.CMMS_JOBS:
        wake(job)
    return True


BACKLOG = JobBacklog(_("Check of the server’s clock"))
