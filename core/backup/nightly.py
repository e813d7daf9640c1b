"""Asking for each night's backup, and telling when there is none. It runs apart from the worker that makes them."""

from datetime import datetime, timedelta

from django.conf import settings
from django.db import transaction
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from core.access.models import Site
from core.access.scope import Actor
from core.audit.trail import Action, record
from core.backup.models import Backup
from core.backup.status import BackupStatus, is_switched_on
from core.jobs.backlogs import JobBacklog
from core.jobs.dispatch import nudge
from core.jobs.status import require_overseer
from core.notifications.models import Notice
from core.notifications.services import notify_overseers
from core.records import Conflict

ASKED = Action("backup.asked", _("Backup asked for"))
NONE_RECENT = Notice("backup.too_old", _("There is no recent backup of Fanal."))
RETRY_AFTER = timedelta(hours=1)


@transaction.atomic
def ask_for_backup(actor: Actor) -> None:
    """Asking again while one waits changes nothing."""
    require_overseer(actor)
    if not is_switched_on():
        raise Conflict(_("Automatic backups are switched off, since CMMS_BACKUP_KEEP is 0."))
    backup, is_new = Backup.objects.get_or_create(state=Backup.State.WAITING)
    if actor and is_new:
        record(actor, ASKED, backup)
    nudge("backups")


def plan_backups() -> None:
    site = Site.objects.order_by("is_closed", "pk").first()
    if site is None or not is_switched_on():
        return
    status = BackupStatus()
    # A server that was merely off for some days is about to catch up.
    if status.is_too_old and status.is_held_up(RETRY_AFTER):
        year, week, _day = site.now().isocalendar()
        occasion = f"{status.last_good.pk if status.last_good else 0} {year}-{week}"
        notify_overseers(NONE_RECENT, reverse("backups"), occasion=occasion)
    if _is_due(status, site):
        ask_for_backup(None)


def _is_due(status: BackupStatus, site: Site) -> bool:
    if status.failure:
        return abs(timezone.now() - status.failure.asked_at) >= RETRY_AFTER
    started_at = status.last_good.started_at if status.last_good else None
    return started_at is None or started_at < _last_night(site)


def _last_night(site: Site) -> datetime:
    now = site.now()
    tonight = now.replace(hour=settings.BACKUP_HOUR, minute=0, second=0, microsecond=0)
    return tonight if tonight <= now else tonight - timedelta(days=1)


BACKLOG = JobBacklog(_("Schedule of backups"))
