from collections.abc import Iterable, Sequence
from datetime import date, datetime, timedelta
from decimal import Decimal
from typing import Any
from uuid import UUID

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from assets.history import history_changed
from assets.models import Asset, Criticality, Meter, State
from assets.services.items import component_type
from assets.services.meters import record_reading, void_reading
from assets.state import set_own_state
from assets.tree import lineage_ids
from core.access.roles import Right
from core.access.scope import Actor, may, require, supervisors_of
from core.access.services.sites import begin_recording
from core.attachments.checking import CheckedFile
from core.attachments.services import attach
from core.audit.trail import Action, record
from core.notifications.models import Notice
from core.notifications.services import notify
from core.records import (
    Changes,
    Conflict,
    as_new,
    assign,
    check_same_site,
    check_version,
    chunks,
    filed_once,
    locked,
    refuse,
)
from core.text import shorten, tidy
from failures.models import Failure
from failures.models.analysis import Severity, SheetStatus
from failures.registries import WHEN_CHANGED, WHEN_CORRECTED, WHEN_VOIDED
from failures.services import times

RECORDED = Action("failure.recorded", _("Failure recorded"))
CHANGED = Action("failure.changed", _("Failure changed"))
VOIDED = Action("failure.voided", _("Failure voided"))
CRITICAL = Notice("failure.critical", _("Critical failure %(reference)s on %(asset)s: %(description)s"))
VITAL_DOWN = Notice("failure.vital_down", _("%(asset)s is down, and is a vital asset: %(description)s"))
COST_STEP = Decimal("0.001")


def record_failure(
    actor: Actor,
    asset: Asset,
    client_id: UUID | None = None,
    photos: Iterable[CheckedFile] = (),
    **values: Any,
) -> tuple[Failure, bool]:
    """The record, and whether it is new: a `client_id` seen before gives the first record back."""
    require(actor, Right.RECORD_FAILURES, asset.site_id)
    values.pop("version", None)

    def create() -> Failure:
        failure = Failure(site=asset.site, reported_by=actor, client_id=client_id)
        values.setdefault("is_open", not times.has_end(values))
        changes = _apply(actor, failure, {"asset": asset, **values})
        begin_recording(actor, asset.site, failure.failed_at)
        failure.save()
        record(actor, RECORDED, failure, as_new(changes))
        attach(actor, failure, photos)
        take_effect(failure.asset_id)
        _alert(actor, failure)
        return failure

    return filed_once(Failure.objects.filter(site=asset.site_id), client_id, create)


@transaction.atomic
def update_failure(
    actor: Actor, failure: Failure, photos: Iterable[CheckedFile] = (), **values: Any
) -> Failure:
    require(actor, Right.RECORD_FAILURES, failure.site_id)
    failure = standing(failure)
    check_version(failure, values.pop("version", None))
    values.pop("client_id", None)
    if times.has_end(values):
        values.setdefault("is_open", False)
    former_asset = failure.asset_id
    if changes := _apply(actor, failure, values):
        if failure.analysed_at:
            check_analysis(failure)
        if failure.status == SheetStatus.VALIDATED and (
            failure.is_open or not may(actor, Right.CURATE_HISTORY, failure.site_id)
        ):
            # The supervisor signed something else.
            changes |= assign(failure, {"status": SheetStatus.ANALYSED, "validated_by": None})
            failure.validated_at = None
        store(actor, CHANGED, failure, changes)
        take_effect(former_asset, failure.asset_id)
        for react in WHEN_CORRECTED:
            react(actor, failure, changes)
        _alert(actor, failure)
    attach(actor, failure, photos)
    return failure


def right_to_void(actor: Actor, failure: Failure) -> Right:
    """A slip is its author's to withdraw, for a day, unless someone has analysed or confirmed it."""
    is_fresh = failure.status == SheetStatus.REPORTED and timezone.now() - failure.created_at < timedelta(
        days=1
    )
    is_own = actor is not None and failure.reported_by_id == actor.pk and not failure.source_id
    return (
        Right.RECORD_FAILURES
        if is_own and is_fresh and not failure.other_reports.exists()
        else Right.CURATE_HISTORY
    )


@transaction.atomic
def void_failure(actor: Actor, failure: Failure, reason: str) -> Failure:
    require(actor, right_to_void(actor, locked(failure)), failure.site_id)
    failure = standing(failure)
    if not tidy(reason):
        raise refuse("reason", _("Say why it is voided."))
    store(actor, VOIDED, failure, assign(failure, {"voided_at": timezone.now(), "void_reason": tidy(reason)}))
    take_effect(failure.asset_id)
    for react in WHEN_VOIDED:
        react(failure)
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
            end = max(filter(None, (at, failure.found_at, failure.repair_started_at)))
            update_failure(actor, failure, restored_at=end, is_unrepaired=True)


def reopen_outages_of_reinstated(actor: Actor, assets: list[Asset]) -> None:
    for some in chunks(assets):
        for failure in _ended_by_retirement(some):
            update_failure(actor, failure, restored_at=None, is_open=True, is_unrepaired=False)


def resume_outages_of_returned(actor: Actor, assets: list[Asset], at: datetime) -> None:
    """On a sheet that counts as no further failure. To reopen the first would make the time away downtime."""
    message = _("%(reference)s was not repaired before the asset was retired: %(description)s")
    for some in chunks(assets):
        for failure in _ended_by_retirement(some):
            description = message % {"reference": failure.reference, "description": failure.description}
            record_failure(
                actor,
                failure.asset,
                failed_at=at,
                count=0,
                stopped=failure.stopped,
                component=failure.component.name if failure.component else "",
                description=shorten(description, 10000),
            )


def _ended_by_retirement(assets: Sequence[Asset]) -> list[Failure]:
    """The assets still carry the time at which they were retired together."""
    unrepaired = Failure.objects.standing().filter(asset__in=assets, is_unrepaired=True)
    return list(unrepaired.filter(restored_at__gte=assets[0].retired_at))


def check_commissioning(asset: Asset, day: date) -> None:
    if (
        earlier := Failure.objects.standing()
        .filter(asset=asset, failed_at__lt=asset.site.midnight(day))
        .last()
    ):
        raise refuse(
            "commissioned_on", _("Failure %(reference)s happened before this."), reference=earlier.reference
        )


def check_analysis(failure: Failure) -> None:
    needed = {
        "nature": (failure.nature, _("An analysis needs the nature of the failure.")),
        "cause_type": (failure.named_cause, _("An analysis needs a cause, from the list or in words.")),
        "safety": (failure.criticality, _("An analysis needs at least one of the four consequences.")),
    }
    if missing := {name: message for name, (value, message) in needed.items() if not value}:
        raise ValidationError(missing)


def standing(failure: Failure) -> Failure:
    failure = locked(failure)
    if failure.voided_at:
        raise Conflict(_("This failure is voided, and can no longer be changed."))
    return failure


def store(actor: Actor, action: Action, failure: Failure, changes: Changes) -> None:
    failure.version += 1
    failure.save()
    record(actor, action, failure, changes)


def take_effect(*asset_ids: int) -> None:
    """On the assets' studies and live state."""
    history_changed(asset_ids)
    for pk in set(asset_ids):
        stops = set(
            Failure.objects.standing()
            .filter(asset=pk, is_open=True)
            .order_by()
            .values_list("stopped", flat=True)
        )
        if True in stops:
            set_own_state(pk, State.DOWN)
        elif stops:
            set_own_state(pk, State.DEGRADED)
        else:
            set_own_state(pk, State.GOOD)
    for react in WHEN_CHANGED:
        react(asset_ids)


def _alert(actor: Actor, failure: Failure) -> None:
    def tell(notice: Notice, asset: Asset) -> None:
        words: dict[str, Any] = {
            "reference": failure.reference,
            "asset": asset,
            "description": failure.description or "–",
        }
        notify(
            supervisors_of(failure.site_id),
            notice,
            failure.site,
            failure.get_absolute_url(),
            but=actor,
            **words,
        )

    if failure.criticality == Severity.CRITICAL:
        tell(CRITICAL, failure.asset)
    elif failure.is_open and failure.stopped:
        lineage = Asset.objects.filter(pk__in=lineage_ids(failure.asset_id))
        if vital := lineage.filter(criticality=Criticality.VITAL, state=State.DOWN).first():
            tell(VITAL_DOWN, vital)


def _apply(actor: Actor, failure: Failure, values: dict[str, Any]) -> Changes:
    site = failure.site
    measured = {name: values.pop(name) for name in ("meter", "meter_reading") if name in values}
    if "component" in values:
        values["component"] = component_type(site, values["component"])
    if values.get("item") and not values.get("component", failure.component):
        values["component"] = values["item"].component
    if "cause" in values:
        values["cause"] = tidy(values["cause"])
    if values.get("cost") is not None:
        values["cost"] = values["cost"].quantize(COST_STEP)
        # A file may hold credits.
        if values["cost"] < 0 and not failure.source_id:
            raise refuse("cost", _("A cost cannot be negative."))
    if "stated_cost" in values:
        failure.stated_cost = values.pop("stated_cost")
    elif values.get("cost", failure.cost) != failure.cost:
        failure.stated_cost = values["cost"]
    changes = assign(failure, values)
    if "failed_at" in changes:
        failure.own_failed_at = None
    check_same_site(failure, "asset", "item", "crew", "cause_type", "mode")
    times.check_times(failure)
    if {"asset", "failed_at", "is_open"} & changes.keys():
        times.check_in_service(failure)
    if failure.date_only:
        failure.failed_at = site.midnight(failure.failed_at.astimezone(site.zone).date())
    if failure.item and {"item", "asset", "failed_at"} & changes.keys():
        if not times.fitted_then(failure).filter(item=failure.item).exists():
            raise refuse("item", _("This component was not on the asset when it failed."))
    failure.clean_fields(exclude=["description", "cause", "action"])
    failure.derive(site.zone)
    if "stated_repair_time" in changes:
        times.check_repair_time(failure)
    if measured or (failure.reading and {"asset", "failed_at"} & changes.keys()):
        changes |= _read_meter(actor, failure, **measured)
    return changes


def _read_meter(actor: Actor, failure: Failure, **given: Any) -> Changes:
    """The sheet's reading is one of the meter's own, at the time of the failure."""
    former = failure.reading if failure.reading and not failure.reading.voided_at else None
    meter: Any = given.get("meter", former and former.meter)
    value = given.get("meter_reading", former and former.value)
    offered = meters_for(failure.asset)
    if value is not None:
        meter = meter or (offered[0] if len(offered) == 1 else None)
        if meter not in offered:
            raise refuse("meter", _("Choose a meter of this asset, or of one that it is part of."))
    if former and (former.meter, former.value, former.at) == (meter, value, failure.failed_at):
        return {}
    try:
        if former:
            void_reading(actor, former, failure.reference, is_correction=True)
        reading = (
            None if value is None else record_reading(actor, meter, value=value, at=failure.failed_at)[0]
        )
    except ValidationError as error:
        raise refuse("meter_reading", " ".join(error.messages)) from None
    return assign(failure, {"reading": reading})


def meters_for(asset: Asset) -> list[Meter]:
    return list(Meter.objects.filter(asset__in=lineage_ids(asset.pk), is_retired=False))
