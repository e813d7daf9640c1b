"""Invitations and lost passwords, by mail."""

import logging
from datetime import timedelta

from django.conf import settings
from django.contrib.auth.tokens import default_token_generator
from django.core.mail import EmailMessage
from django.db import transaction
from django.db.models import F
from django.urls import reverse
from django.utils import timezone, translation
from django.utils.http import urlsafe_base64_encode
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from core.access.models import LinkMail, User
from core.audit.trail import Action, record
from core.jobs.backlogs import MAIL_NOT_TAKEN, JobBacklog
from core.jobs.dispatch import nudge
from core.mail.turns import is_silence, pause_mail, send_in_turn
from core.records import locked

logger = logging.getLogger(__name__)

ASKED = Action("user.link_asked", gettext_lazy("Password link asked for"))
SHORTEST_GAP = timedelta(minutes=10)
FIRST_RETRY = timedelta(minutes=1)
MOST_ATTEMPTS = 10


def link_of(user: User) -> str:
    """It works once, for three days."""
    identity = urlsafe_base64_encode(str(user.pk).encode())
    return settings.BASE_URL + reverse(
        "choose-password", args=[identity, default_token_generator.make_token(user)]
    )


def can_be_mailed(user: User) -> bool:
    return bool(settings.EMAIL_URL and user.email and user.is_active and not user.is_demo)


def mail_link(user: User) -> None:
    if can_be_mailed(user):
        now = timezone.now()
        LinkMail.objects.update_or_create(
            user=user, defaults={"asked_at": now, "due_at": now, "attempts": 0, "last_error": ""}
        )
        nudge("links")


@transaction.atomic
def ask_for_link(name_or_address: str) -> None:
    """For anyone, who must not learn from it whether an account exists, nor flood its owner."""
    named = User.objects.named(name_or_address) | User.objects.filter(email__iexact=name_or_address)
    for user in filter(can_be_mailed, named.order_by("pk")):
        if not LinkMail.objects.filter(
            user=locked(user), asked_at__gt=timezone.now() - SHORTEST_GAP
        ).exists():
            mail_link(user)
            record(user, ASKED, user)


def send_links() -> None:
    if LinkMail.objects.filter(due_at__lte=timezone.now()).exists():
        send_in_turn(_send_all)


def _send_all() -> None:
    while mail := _claim():
        row = LinkMail.objects.filter(pk=mail.pk, asked_at=mail.asked_at)
        try:
            if can_be_mailed(mail.user):
                _message(mail.user).send()
        except (OSError, ValueError) as error:
            logger.warning("The password link for %s was not sent: %s", mail.user.username, error)
            row.update(last_error=repr(error))
            row.filter(attempts__gte=MOST_ATTEMPTS).update(due_at=None)
            if is_silence(error):
                pause_mail()
                return
        else:
            row.update(due_at=None, last_error="")


@transaction.atomic
def _claim() -> LinkMail | None:
    now = timezone.now()
    if mail := LinkMail.objects.filter(due_at__lte=now).select_for_update(skip_locked=True).first():
        wait = FIRST_RETRY * 2 ** min(mail.attempts, MOST_ATTEMPTS)
        LinkMail.objects.filter(pk=mail.pk).update(due_at=now + wait, attempts=F("attempts") + 1)
    return mail


def _message(user: User) -> EmailMessage:
    with translation.override(user.mail_language):
        if user.has_usable_password():
            subject = _("Choose a new password")
            reason = _("A new password was asked for. If you do not want one, do nothing: yours still works.")
        else:
            subject = _("Your account is ready")
            reason = _("You have been given an account on Fanal, where maintenance is recorded and planned.")
        paragraphs = [
            reason,
            _(
                "Your user name is %(name)s. Choose a password with this link, which works once, for three days:"
            )
            % {"name": user.username},
            link_of(user),
        ]
    headers = {"Auto-Submitted": "auto-generated"}
    return EmailMessage(f"[Fanal] {subject}", "\n\n".join(paragraphs), to=[user.email], headers=headers)


BACKLOG = JobBacklog(
    gettext_lazy("Invitations and password links"),
    waiting=lambda: LinkMail.objects.exclude(due_at=None).count(),
    failed=lambda: LinkMail.objects.exclude(last_error="").select_related("user"),
    retry=lambda failed: failed.update(due_at=timezone.now(), attempts=0, last_error=""),
    reason=lambda _row: MAIL_NOT_TAKEN,
)
