from datetime import datetime, timedelta
from decimal import Decimal
from typing import Any

from django.core.exceptions import ValidationError
from django.db import IntegrityError, transaction
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from assets.history import history_changed
from assets.models import Asset
from assets.services import component_types
from core import formats
from core.access.roles import Right
from core.access.scope import Actor, require
from core.access.services.sites import begin_recording
from core.audit.trail import Action, record
from core.records import Changes, as_new, assign, chunks, locked, refuse
from core.text import name_key, tidy
from failures.history.doubts import CLOCK_PRECISION
from failures.models import Failure

RECORDED = Action("failure.recorded", _("Failure recorded"))
CHANGED = Action("failure.changed", _("Failure changed"))
VOIDED = Action("failure.voided", _("Failure voided"))

# A phone's clock may be a little ahead of the server's.
CLOCK_DRIFT = timedelta(minutes=5)
# Each with the refusal of a later time that comes before it.
TIMES_IN_ORDER = {
    "stated_restart": _("This is before the previous restart, on %(moment)s."),
    "failed_at": _("This is before the failure, on %(moment)s."),
    "found_at": _("This is before the failure was found, on %(moment)s."),
    "repair_started_at": _("This is before the repair started, on %(moment)s."),
    "restored_at": "",
}
COST_STEP = Decimal("0.001")


def record_failure(actor: Actor, asset: Asset, **values: Any) -> tuple[Failure, bool]:
    """The record, and whether it is new: a `client_id` seen before gives the first record back."""
    require(actor, Right.RECORD_FAILURES, asset.site_id)
    client_id = values.pop("client_id", None)
    earlier = (
        Failure.objects.filter(site=asset.site_id, client_id=client_id)
        if client_id
        else Failure.objects.none()
    )
    if first := earlier.first():
        return first, False
    try:
        with transaction.atomic():
            failure = Failure(site=asset.site, reported_by=actor, client_id=client_id)
            values.setdefault("is_open", not _has_end(values))
            changes = _apply(failure, {"asset": asset, **values})
            begin_recording(actor, asset.site, failure.failed_at)
            failure.save()
            record(actor, RECORDED, failure, as_new(changes))
            history_changed([asset.pk])
    except IntegrityError:
        if first := earlier.all().first():
            return first, False
        raise
    return failure, True


@transaction.atomic
def update_failure(actor: Actor, failure: Failure, **values: Any) -> Failure:
    require(actor, Right.RECORD_FAILURES, failure.site_id)
    failure = _standing(failure)
    values.pop("client_id", None)
    if _has_end(values):
        values.setdefault("is_open", False)
    former_asset = failure.asset_id
    if changes := _apply(failure, values):
        failure.save()
        record(actor, CHANGED, failure, changes)
        history_changed([former_asset, failure.asset_id])
    return failure


@transaction.atomic
def void_failure(actor: Actor, failure: Failure, reason: str) -> Failure:
    require(actor, Right.CURATE_HISTORY, failure.site_id)
    failure = _standing(failure)
    if not tidy(reason):
        raise refuse("reason", _("Say why it is voided."))
    changes = assign(failure, {"voided_at": timezone.now(), "void_reason": tidy(reason)})
    failure.save()
    record(actor, VOIDED, failure, changes)
    history_changed([failure.asset_id])
    return failure


def end_outages_of_retired(actor: Actor, assets: list[Asset], at: datetime) -> None:
    """Or a part that was taken away broken would keep its parent down for ever."""
    for some in chunks(assets):
        failures = Failure.objects.standing().filter(asset__in=some)
        if later := failures.filter(failed_at__gt=at).first():
            raise refuse(
                "retired_at", _("Failure %(reference)s happened after this."), reference=later.reference
            )
        for failure in failures.filter(is_open=True):
            update_failure(
                actor,
                failure,
                restored_at=max(filter(None, (at, failure.found_at, failure.repair_started_at))),
            )


def _standing(failure: Failure) -> Failure:
    failure = locked(failure)
    if failure.voided_at:
        raise ValidationError(_("This failure is voided, and can no longer be changed."))
    return failure


def _has_end(values: dict[str, Any]) -> bool:
    return any(values.get(name) is not None for name in ("restored_at", "stated_downtime"))


def _apply(failure: Failure, values: dict[str, Any]) -> Changes:
    site = failure.site
    if "component" in values:
        name = values["component"] or ""
        values["component"] = component_types(site, [name]).get(name_key(name))
    if "cause" in values:
        values["cause"] = tidy(values["cause"])
    if values.get("cost") is not None:
        values["cost"] = values["cost"].quantize(COST_STEP)
    changes = assign(failure, values)
    if failure.asset.site_id != site.pk:
        raise refuse("asset", _("This asset belongs to another site."))
    _check_times(failure)
    if {"asset", "failed_at"} & changes.keys():
        _check_in_service(failure)
    if failure.date_only:
        failure.failed_at = site.midnight(failure.failed_at.astimezone(site.zone).date())
    failure.clean_fields(exclude=["description", "cause", "action"])
    failure.derive(site.zone)
    if "stated_repair_time" in changes:
        _check_repair_time(failure)
    return changes


def _check_times(failure: Failure) -> None:
    zone = failure.site.zone
    bare = {"failed_at": failure.date_only, "restored_at": failure.end_date_only}
    previous: tuple[str, datetime] | None = None
    for name in TIMES_IN_ORDER:
        moment: datetime | None = getattr(failure, name)
        if moment is None:
            continue
        if moment > timezone.now() + CLOCK_DRIFT:
            raise refuse(name, _("This is in the future."))
        if moment.year <= 1900:
            raise refuse(name, _("Check the year."))
        moment = moment.astimezone(zone)
        if previous and (
            moment.date() < previous[1].date()
            if bare.get(name)
            else moment.timestamp() < previous[1].timestamp()
        ):
            raise refuse(
                name,
                TIMES_IN_ORDER[previous[0]],
                moment=formats.moment(previous[1], date_only=bare.get(previous[0], False)),
            )
        previous = name, moment
    if failure.is_open and _has_end(vars(failure)):
        raise refuse("is_open", _("A failure with a restoration time or a downtime is not still open."))


def _check_in_service(failure: Failure) -> None:
    asset, zone = failure.asset, failure.site.zone
    if asset.commissioned_on and failure.failed_at.astimezone(zone).date() < asset.commissioned_on:
        message = _("This is before the asset was commissioned, on %(date)s.")
        raise refuse("failed_at", message, date=formats.day(asset.commissioned_on))
    if asset.retired_at and (failure.failed_at > asset.retired_at or failure.is_open):
        message = _("The asset was retired on %(date)s: it cannot fail or stay down after that.")
        raise refuse("failed_at", message, date=formats.day(asset.retired_at.astimezone(zone)))


def _check_repair_time(failure: Failure) -> None:
    is_exact = failure.stated_downtime is not None or not (failure.date_only or failure.end_date_only)
    repair, downtime = failure.stated_repair_time, failure.downtime
    if is_exact and repair is not None and downtime is not None and repair > downtime + CLOCK_PRECISION:
        raise refuse("stated_repair_time", _("The repair cannot last longer than the downtime."))
