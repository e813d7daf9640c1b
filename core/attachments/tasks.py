"""Giving the disk back: files that were removed long enough ago, and drafts that a crash left."""

import logging
from datetime import datetime, timedelta

from django.conf import settings
from django.db import connection, transaction
from django.db.migrations.recorder import MigrationRecorder
from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from core.attachments import store
from core.attachments.models import Attachment
from core.disk import space
from core.jobs.backlogs import JobBacklog

logger = logging.getLogger(__name__)

DRAFT_LIFETIME = timedelta(days=1)


def delete_removed_files() -> None:
    store.delete_drafts(before=timezone.now() - DRAFT_LIFETIME)
    limit = timezone.now() - timedelta(days=settings.KEEP_REMOVED_DAYS)
    if _deleting_since() <= limit:
        for digest in _unwanted(limit):
            if store.is_kept(digest):
                _delete(digest, limit)
    if space.is_low():
        logger.warning("The data folder's disk has %s MB left", space.free_bytes() // space.MEGABYTE)


def _deleting_since() -> datetime:
    """Earlier versions promised to keep removed files, so their days are counted from the upgrade."""
    migrations = MigrationRecorder(connection).migration_qs
    applied: datetime = migrations.get(app="attachments", name__endswith="_index_removed_files").applied
    return applied


def _still_wanted(limit: datetime) -> Q:
    return Q(removed_at=None) | Q(removed_at__gt=limit)


def _unwanted(limit: datetime) -> set[str]:
    """Several records can share one file."""
    expired = Attachment.objects.filter(removed_at__lte=limit).values_list("digest", flat=True)
    wanted = Attachment.objects.filter(_still_wanted(limit), digest__in=expired)
    return set(expired) - set(wanted.values_list("digest", flat=True))


@transaction.atomic
def _delete(digest: str, limit: datetime) -> None:
    Attachment.lock_removed(digest)
    if not Attachment.objects.filter(_still_wanted(limit), digest=digest).exists():
        store.delete(digest)


BACKLOG = JobBacklog(_("Deleting removed files"))
