"""Mailing the monthly report. A try that fails, or whose worker dies, is made again."""

import logging
from datetime import date, datetime, time, timedelta
from typing import Any

from django.conf import settings
from django.core.mail import EmailMessage
from django.db import transaction
from django.db.models import F, Q
from django.utils import timezone, translation
from django.utils.text import slugify
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from analytics.dashboard.documents import fresh_board, report_pdf
from analytics.dashboard.figures import main_figures
from analytics.dashboard.periods import MONTH, Days, month_name
from analytics.models import ReportMailing
from core.access.models import Site
from core.access.roles import Right
from core.access.scope import Actor, may, require
from core.audit.trail import Action, record
from core.jobs.backlogs import JobBacklog
from core.jobs.running import beat
from core.mail.turns import is_silence
from core.records import Conflict, as_new, assign, check_same_site, locked, refuse
from core.text import shorten, tidy

logger = logging.getLogger(__name__)
ADDED = Action("mailing.added", gettext_lazy("Monthly report scheduled"))
REMOVED = Action("mailing.removed", gettext_lazy("Monthly report no longer mailed"))
SENDING_TIME = time(6)
FIRST_RETRY = timedelta(minutes=10)
LONGEST_RETRY = timedelta(hours=12)
# The next report is never farther off.
LONGEST_WAIT = timedelta(days=33)


def _schedule(mailing: ReportMailing, month: date) -> dict[str, Any]:
    day = MONTH.after(month).replace(day=mailing.day)
    return {"month": month, "due_at": datetime.combine(day, SENDING_TIME, mailing.site.zone), "attempts": 0}


def _schedule_from_today(mailing: ReportMailing) -> dict[str, Any]:
    today = mailing.site.now().date()
    this_month = Days.months(today)
    return _schedule(mailing, (this_month.previous if today.day < mailing.day else this_month).since)


def bring_back_mailings() -> None:
    """Those that a clock that was ahead put off."""
    for mailing in ReportMailing.objects.filter(due_at__gt=timezone.now() + LONGEST_WAIT):
        ReportMailing.objects.filter(pk=mailing.pk).update(**_schedule_from_today(mailing))


@transaction.atomic
def add_mailing(actor: Actor, site: Site, **values: Any) -> ReportMailing:
    require(actor, Right.PLAN_WORK, site.pk)
    mailing = ReportMailing(site=locked(site))
    changes = assign(mailing, values)
    mailing.clean_fields(exclude=["month", "due_at"])
    check_same_site(mailing, "asset", "family")
    if not may(mailing.recipient, Right.VIEW_STUDIES, site.pk):
        raise refuse("recipient", _("This person's role does not let them read the dashboard."))
    if not mailing.recipient.email:
        raise refuse("recipient", _("This person has no mail address."))
    if ReportMailing.objects.filter(
        site=site, recipient=mailing.recipient, asset=mailing.asset, family=mailing.family
    ).exists():
        raise Conflict(_("This person already gets this report."))
    assign(mailing, _schedule_from_today(mailing))
    mailing.save()
    record(actor, ADDED, mailing, as_new(changes))
    return mailing


@transaction.atomic
def remove_mailing(actor: Actor, mailing: ReportMailing) -> None:
    require(actor, Right.PLAN_WORK, mailing.site_id)
    record(actor, REMOVED, mailing)
    mailing.delete()


def mail_reports() -> None:
    while settings.EMAIL_URL and (mailing := _claim()):
        user = mailing.recipient
        row = ReportMailing.objects.filter(pk=mailing.pk)
        # After a long stop, only the latest report is worth sending.
        month = max(mailing.month, Days.months(mailing.site.now().date()).previous.since)
        following = _schedule(mailing, MONTH.after(month))
        may_read = user.is_active and may(user, Right.VIEW_STUDIES, mailing.site_id)
        if mailing.site.is_closed or not (user.email and may_read):
            row.update(**following)
            continue
        try:
            with (
                translation.override(user.mail_language),
                timezone.override(mailing.site.zone),
            ):
                _message(mailing, month).send()
        except Exception as error:
            logger.exception("The monthly report for %s failed", user.username)
            row.update(last_error=shorten(tidy(str(error)), 300))
            if is_silence(error):
                return  # each other report would hold up imports and documents as long
        else:
            row.update(**following, mailed_at=timezone.now(), last_error="")
        beat("reports")


@transaction.atomic
def _claim() -> ReportMailing | None:
    now = timezone.now()
    if mailing := ReportMailing.objects.filter(due_at__lte=now).select_for_update(skip_locked=True).first():
        wait = min(FIRST_RETRY * 2 ** min(mailing.attempts, 10), LONGEST_RETRY)
        ReportMailing.objects.filter(pk=mailing.pk).update(due_at=now + wait, attempts=F("attempts") + 1)
    return mailing


def _message(mailing: ReportMailing, month: date) -> EmailMessage:
    board = fresh_board(
        mailing.site,
        {"month": f"{month:%Y-%m}", "asset": mailing.asset_id or "", "family": mailing.family_id or ""},
    )
    content, name = report_pdf(board)
    lines = [
        _("%(label)s: %(value)s") % {"label": f.label, "value": f"{f.value} ({f.previous})"}
        for f in main_figures(board)
    ]
    message = EmailMessage(
        tidy(f"[Fanal] {_('Monthly report')} · {board.fleet.name} · {month_name(month, 'MMMM y')}"),
        "\n".join([*lines, "", settings.BASE_URL + board.url()]),
        to=[mailing.recipient.email],
        # The same on a second try, so that a mailbox can drop what a dying worker had already sent.
        headers={
            "Message-ID": f"<fanal.report.{mailing.pk}.{month:%Y-%m}@{settings.MAIL_HOST}>",
            "Auto-Submitted": "auto-generated",
        },
    )
    message.attach(f"{slugify(name)}.pdf", content, "application/pdf")
    return message


BACKLOG = JobBacklog(
    gettext_lazy("Monthly reports by mail"),
    waiting=lambda: ReportMailing.objects.filter(Q(due_at__lte=timezone.now()) | Q(attempts__gt=0)).count(),
    failed=lambda: ReportMailing.objects.exclude(last_error=""),
    retry=lambda failed: failed.update(due_at=timezone.now(), attempts=0, last_error=""),
    reason=lambda _row: _("The report could not be made or sent."),
)
