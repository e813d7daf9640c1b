import logging
from datetime import timedelta

from django.conf import settings
from django.db import transaction
from django.db.models import F, Q
from django.utils import timezone, translation
from django.utils.translation import gettext_lazy as _

from core.database.outages import is_outage
from core.documents.kinds import KINDS
from core.documents.models import Document
from core.documents.parts import make
from core.jobs.backlogs import JobBacklog
from core.jobs.running import beat
from core.notifications.models import Notice
from core.notifications.services import notify

logger = logging.getLogger(__name__)

READY = Notice("document.ready", _("Your document is ready: %(name)s."))
FAILED = Notice("document.failed", _("Your document could not be made: %(name)s."))
# Renewed after each part.
CLAIM_LIFETIME = timedelta(seconds=settings.CLAIM_SECONDS)
MOST_ATTEMPTS = 3
LIFETIME = timedelta(days=7)


def make_documents() -> None:
    Document.objects.filter(ended_at__lt=timezone.now() - LIFETIME).only("pk").delete()
    while document := _claim():
        try:
            # Past that number, it is probably what has been killing its workers.
            content = _make(document) if document.attempts < MOST_ATTEMPTS else None
            # Storing it can fail too: the database has a limit on the size of a value.
            _end(document, content)
        except Exception as error:
            if is_outage(error):
                raise  # the claim will run out, and it will be tried again
            logger.exception("The document %s failed", document.pk)
            _end(document, None)


@transaction.atomic
def _claim() -> Document | None:
    now = timezone.now()
    free = Document.objects.filter(Q(claimed_until=None) | Q(claimed_until__lte=now), ended_at=None)
    if document := free.select_for_update(skip_locked=True).order_by("pk").first():
        Document.objects.filter(pk=document.pk).update(
            claimed_until=now + CLAIM_LIFETIME, attempts=F("attempts") + 1
        )
    return document


def _make(document: Document) -> bytes:
    def progress(share: float) -> None:
        Document.objects.filter(pk=document.pk).update(
            percent=round(100 * share), claimed_until=timezone.now() + CLAIM_LIFETIME
        )
        beat("documents")

    kind = KINDS[document.kind]
    site = document.site
    with translation.override(document.language), timezone.override(site.zone):
        return make(site, kind, document.options, progress)


@transaction.atomic
def _end(document: Document, content: bytes | None) -> None:
    unfinished = Document.objects.filter(pk=document.pk, ended_at=None)
    if unfinished.update(
        ended_at=timezone.now(), percent=100, content=content, size=content and len(content)
    ):
        notice = READY if content else FAILED
        notify(
            [document.user],
            notice,
            document.site,
            document.get_absolute_url(),
            by_mail=False,
            name=document.name,
        )


BACKLOG = JobBacklog(
    _("Long documents"),
    waiting=lambda: Document.objects.filter(ended_at=None).count(),
    failed=lambda: Document.objects.filter(ended_at__isnull=False, size=None).defer("content"),
    retry=lambda failed: failed.update(ended_at=None, claimed_until=None, attempts=0, percent=0),
)
