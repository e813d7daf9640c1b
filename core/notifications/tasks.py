"""Sending the mail that is due: one message a person, tried again while it fails."""

import logging
from datetime import timedelta

from django.conf import settings
from django.core.mail import EmailMessage
from django.db import transaction
from django.db.models import F
from django.utils import timezone, translation
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from core.access.models import User
from core.jobs.backlogs import MAIL_NOT_TAKEN, JobBacklog
from core.jobs.running import beat
from core.mail.turns import is_silence, pause_mail, send_in_turn
from core.notifications.models import Notification
from core.text import shorten

logger = logging.getLogger(__name__)

FIRST_RETRY = timedelta(seconds=min(settings.CLAIM_SECONDS, 120))
LONGEST_RETRY = timedelta(hours=6)
MOST_ATTEMPTS = 20


def send_due_mail() -> None:
    if Notification.objects.filter(mail_due_at__lte=timezone.now()).exists():
        send_in_turn(_send_all)


def _send_all() -> None:
    while batch := _claim():
        user = batch[0].user
        claimed = Notification.objects.filter(pk__in=[row.pk for row in batch])
        news = [row for row in batch if row.site_id in user.rights_by_site]
        if not (news and user.is_active and user.email):
            claimed.update(mail_due_at=None)
            continue
        try:
            _message(user, news).send()
        except (OSError, ValueError) as error:
            logger.warning("Mail to %s failed: %s", user.username, error)
            claimed.filter(mail_attempts__gte=MOST_ATTEMPTS).update(mail_due_at=None)
            if is_silence(error):
                pause_mail()
                return
        else:
            claimed.update(mail_due_at=None, mailed_at=timezone.now())
        beat("mail")


@transaction.atomic
def _claim() -> list[Notification]:
    """Claiming is setting the time of the next try, so a worker that dies needs no cleaning up after."""
    now = timezone.now()
    due = Notification.objects.filter(mail_due_at__lte=now).select_for_update(skip_locked=True).order_by("pk")
    first = due.first()
    if first is None:
        return []
    batch = list(due.filter(user=first.user_id)[:200])
    Notification.objects.filter(pk__in=[row.pk for row in batch]).update(
        mail_due_at=now + min(FIRST_RETRY * 2**first.mail_attempts, LONGEST_RETRY),
        mail_attempts=F("mail_attempts") + 1,
    )
    return batch


def _message(user: User, news: list[Notification]) -> EmailMessage:
    with translation.override(user.mail_language):
        several = _("%(count)s notifications") % {"count": len(news)}
        subject = str(news[0]) if len(news) == 1 else f"{several} – {shorten(str(news[0]), 70)}"
        lines = [f"{row.site}\n{row}\n{settings.BASE_URL}{row.url}" for row in news]
        footer = _("You can choose when Fanal writes to you under “My account”.")
    # The same on a second try, so that a mailbox can drop what a dying worker had already sent.
    identity = f"<fanal.{news[0].pk}.{news[-1].pk}.{news[0].created_at.timestamp():.0f}@{settings.MAIL_HOST}>"
    return EmailMessage(
        f"[Fanal] {subject}",
        "\n\n".join([*lines, f"-- \n{footer}"]),
        to=[user.email],
        headers={"Message-ID": identity, "Auto-Submitted": "auto-generated"},
    )


BACKLOG = JobBacklog(
    gettext_lazy("Notifications by mail"),
    waiting=lambda: Notification.objects.exclude(mail_due_at=None).count(),
    failed=lambda: Notification.objects.filter(mail_attempts__gt=1, mailed_at=None).select_related("user"),
    retry=lambda failed: failed.update(mail_due_at=timezone.now(), mail_attempts=0),
    reason=lambda row: (
        _("Tries to reach %(address)s: %(count)s.") % {"address": row.user.email, "count": row.mail_attempts}
        + f" {MAIL_NOT_TAKEN}"
    ),
)
