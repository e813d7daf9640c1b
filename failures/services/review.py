"""A sheet goes from reported to analysed to validated."""

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from core.access.roles import Right
from core.access.scope import Actor, require
from core.audit.reading import entries_about
from core.audit.trail import Action
from core.notifications.models import Notice
from core.notifications.services import notify
from core.records import Conflict, assign, check_version, refuse
from core.text import tidy
from failures.models import Failure
from failures.models.analysis import SheetStatus
from failures.services.failures import check_analysis, standing, store

ANALYSED = Action("failure.analysed", _("Sheet analysed"))
VALIDATED = Action("failure.validated", _("Sheet validated"))
SENT_BACK = Action("failure.sent_back", _("Sheet sent back"))
RETURNED = Notice("failure.sent_back", _("Sheet %(reference)s is sent back to you: %(reason)s"))


@transaction.atomic
def mark_analysed(actor: Actor, failure: Failure) -> Failure:
    require(actor, Right.RECORD_FAILURES, failure.site_id)
    failure = standing(failure)
    if failure.status in (SheetStatus.ANALYSED, SheetStatus.VALIDATED):
        raise Conflict(_("This sheet is already analysed."))
    check_analysis(failure)
    failure.analysed_by = actor
    failure.analysed_at = timezone.now()
    store(actor, ANALYSED, failure, assign(failure, {"status": SheetStatus.ANALYSED}))
    return failure


@transaction.atomic
def validate_sheet(actor: Actor, failure: Failure, version: int | None = None) -> Failure:
    require(actor, Right.CURATE_HISTORY, failure.site_id)
    failure = standing(failure)
    check_version(failure, version)
    if failure.status != SheetStatus.ANALYSED:
        raise Conflict(_("Only a sheet that is analysed, and not yet validated, can be validated."))
    if failure.is_open:
        raise Conflict(_("Record the repair before validating the sheet."))
    failure.validated_by = actor
    failure.validated_at = timezone.now()
    store(actor, VALIDATED, failure, assign(failure, {"status": SheetStatus.VALIDATED}))
    return failure


@transaction.atomic
def send_back(actor: Actor, failure: Failure, reason: str) -> Failure:
    require(actor, Right.CURATE_HISTORY, failure.site_id)
    failure = standing(failure)
    if failure.status not in (SheetStatus.ANALYSED, SheetStatus.VALIDATED):
        raise Conflict(_("This sheet is not analysed yet."))
    if not tidy(reason):
        raise refuse("reason", _("Say what is missing or wrong."))
    analyst = failure.analysed_by
    assign(failure, dict.fromkeys(["analysed_by", "analysed_at", "validated_by", "validated_at"]))
    store(
        actor,
        SENT_BACK,
        failure,
        assign(failure, {"status": SheetStatus.REPORTED}) | {"Reason": (None, tidy(reason))},
    )
    notify(
        filter(None, [analyst]),
        RETURNED,
        failure.site,
        failure.get_absolute_url(),
        but=actor,
        occasion=failure.version,
        reference=failure.reference,
        reason=reason,
    )
    return failure


def reason_sent_back(failure: Failure) -> str:
    entry = None if failure.analysed_at else entries_about(failure).filter(action=SENT_BACK.code).first()
    return entry.changes["Reason"][1] if entry else ""
