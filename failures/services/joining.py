"""Two people report one failure. The second report is kept whole, and counts as none."""

from typing import Any

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from core.access.roles import Right
from core.access.scope import Actor, may, refusal
from core.audit.trail import Action, record
from core.records import Conflict, assign, locked, refuse
from failures.models import Failure
from failures.models.analysis import SheetStatus
from failures.registries import REPORT_FIELDS
from failures.selectors import joinable
from failures.services.failures import record_failure, standing, store, take_effect, update_failure

JOINED = Action("failure.joined", _("Report joined to another"))
SEPARATED = Action("failure.separated", _("Report made a failure of its own"))


def may_rearrange(actor: Actor, report: Failure) -> bool:
    is_own = report.reported_by == actor and report.status == SheetStatus.REPORTED
    return may(actor, Right.RECORD_FAILURES if is_own else Right.CURATE_HISTORY, report.site_id)


def candidates_for(report: Failure) -> list[Failure]:
    """A stop is not joined to a mere degradation, which would hide it."""
    if report.voided_at or not report.is_open:
        return []
    return [
        other for other in joinable(report.asset) if other.pk != report.pk and other.stopped >= report.stopped
    ]


@transaction.atomic
def join_report(actor: Actor, report: Failure, failure: Failure) -> Failure:
    if not may_rearrange(actor, report):
        raise refusal()
    for each in sorted((report, failure), key=lambda each: each.pk):
        locked(each)
    report = standing(report)
    failure = standing(failure)
    if failure not in candidates_for(report):
        raise refuse("failure", _("Only an open failure of the same asset, and no milder, can be joined."))
    report.other_reports.update(joined_to=failure)
    report.voided_at = timezone.now()
    store(actor, JOINED, report, assign(report, {"joined_to": failure}))
    record(actor, JOINED, failure, {"Reference": (None, report.reference)})
    take_effect(report.asset_id)
    if report.asset == failure.asset and report.failed_at < failure.failed_at and not report.date_only:
        # A sheet that waited on a phone may be the earlier witness.
        failure = _take_time(actor, failure, report)
    return failure


def _take_time(actor: Actor, failure: Failure, report: Failure) -> Failure:
    """Its own time is kept, for the day the report is separated."""
    if failure.own_failed_at:
        own = {"own_failed_at": failure.own_failed_at, "own_date_only": failure.own_date_only}
    else:
        own = {"own_failed_at": failure.failed_at, "own_date_only": failure.date_only}
    failure = update_failure(actor, failure, failed_at=report.failed_at, date_only=False)
    assign(failure, own)
    failure.save(update_fields=list(own))
    return failure


def _give_time_back(actor: Actor, failure: Failure) -> None:
    if failure.voided_at or not failure.own_failed_at:
        return
    witnesses = failure.other_reports.filter(
        asset=failure.asset_id, date_only=False, failed_at__lt=failure.own_failed_at
    )
    if earliest := witnesses.order_by("failed_at").first():
        _take_time(actor, failure, earliest)
    else:
        update_failure(actor, failure, failed_at=failure.own_failed_at, date_only=failure.own_date_only)


@transaction.atomic
def separate_report(actor: Actor, report: Failure) -> Failure:
    if not may_rearrange(actor, report):
        raise refusal()
    report = locked(report)
    if report.joined_to is None:
        raise Conflict(_("This report is not joined to another."))
    if report.asset.retired_at:
        raise Conflict(_("This asset is retired."))
    failure = locked(report.joined_to)
    report.voided_at = None
    store(actor, SEPARATED, report, assign(report, {"joined_to": None}))
    take_effect(report.asset_id)
    _give_time_back(actor, failure)
    return report


@transaction.atomic
def file_report(actor: Actor, join: int | None = None, **values: Any) -> Failure:
    """Gives the failure that it ends up in. If the one to join has been closed meanwhile, it stands alone."""
    wishes = {name: values.pop(name, None) for name in REPORT_FIELDS}
    report, is_new = record_failure(actor, **values)
    if not is_new:
        return report.joined_to or report
    if failure := next((other for other in candidates_for(report) if other.pk == join), None):
        report = join_report(actor, report, failure)
    for name, (_make, use) in REPORT_FIELDS.items():
        if wishes[name]:
            use(actor, report, wishes[name])
    return report
