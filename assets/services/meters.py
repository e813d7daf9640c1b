from datetime import datetime, timedelta
from decimal import Decimal
from typing import Any
from uuid import UUID

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from assets.history import history_changed
from assets.models import Asset, Meter, Reading
from assets.registries import METER_CAUTIONS, WHEN_METER_RENAMED, WHEN_READ
from assets.services.counter_changes import hand_on_change, take_change_from_next
from core import formats
from core.access.roles import Right
from core.access.scope import Actor, require
from core.audit.trail import Action, record
from core.labels import check_relabelling
from core.records import (
    Changes,
    Conflict,
    as_new,
    assign,
    check_past,
    filed_once,
    locked,
    refuse,
    search_text,
)
from core.text import fold, name_key, tidy

METER_ADDED = Action("meter.added", _("Meter added"))
METER_CHANGED = Action("meter.changed", _("Meter changed"))
READ = Action("reading.recorded", _("Reading recorded"))
VOIDED = Action("reading.voided", _("Reading voided"))
CHANGE_MOVED = Action("reading.change_moved", _("Change of counter moved to an earlier reading"))
HOURS = {"h", "hr", "hrs", "hour", "hours", "heure", "heures"}
COUNTED_UNITS = {*HOURS, "km", "cycle", "cycles", "manoeuvres", "kwh"}
USUAL_NAMES = {"h": _("Running hours"), "cycles": _("Cycles"), "km": _("Distance")}
HOURS_OF_SLACK = 24
LARGEST_TOTAL = 10**12


def usual_unit(unit: str) -> str:
    return "h" if fold(unit) in HOURS else unit


def kind_for(unit: str) -> str:
    return Meter.Kind.COUNTER if fold(unit) in COUNTED_UNITS else Meter.Kind.GAUGE


@transaction.atomic
def create_meter(actor: Actor, asset: Asset, **values: Any) -> Meter:
    require(actor, Right.EDIT_ASSETS, asset.site_id)
    values.pop("was_mistake", None)
    meter = Meter(site=asset.site, asset=locked(asset))
    values.setdefault("kind", kind_for(values.get("unit", "")))
    changes = _apply(meter, values)
    meter.save()
    record(actor, METER_ADDED, meter, as_new(changes))
    return meter


@transaction.atomic
def update_meter(actor: Actor, meter: Meter, *, was_mistake: bool = False, **values: Any) -> Meter:
    require(actor, Right.EDIT_ASSETS, meter.site_id)
    meter = locked(meter)
    if values.pop("asset", meter.asset) != meter.asset:
        raise refuse("asset", _("A meter cannot move to another asset."))
    if changes := _apply(meter, values):
        if "kind" in changes and (meter.last_reading_id or meter.asset.time_meter_id == meter.pk):
            raise refuse("kind", _("It is already in use as it is. Add another meter instead."))
        changes |= check_relabelling(
            changes, "unit", has_figures=lambda: _has_figures(meter), was_mistake=was_mistake
        )
        meter.save()
        for react in WHEN_METER_RENAMED if "name" in changes else ():
            react(meter, changes["name"][0])
        settle_meter(meter, None, "rolls_over_at")
        record(actor, METER_CHANGED, meter, changes)
    return meter


def _has_figures(meter: Meter) -> bool:
    """A plan's interval or limit is in its unit too."""
    return bool(meter.last_reading_id) or any(find(meter) for find in METER_CAUTIONS)


def _apply(meter: Meter, values: dict[str, Any]) -> Changes:
    values |= {name: tidy(values[name]) for name in ("name", "unit") if name in values}
    if "unit" in values:
        values["unit"] = usual_unit(values["unit"])
    changes = assign(meter, values)
    meter.clean_fields()
    meter.search = search_text(meter.name)
    others = meter.asset.meters.exclude(pk=meter.pk).values_list("name", flat=True)
    if name_key(meter.name) in map(name_key, others):
        raise refuse("name", _("This asset already has a meter of this name."))
    if meter.rolls_over_at is not None and meter.rolls_over_at <= 0:
        raise refuse("rolls_over_at", _("Give a number above zero."))
    return changes


def record_reading(
    actor: Actor, meter: Meter, client_id: UUID | None = None, is_confirmed: bool = True, **values: Any
) -> tuple[Reading, bool]:
    require(actor, Right.MAINTAIN_ASSETS, meter.site_id)

    def create() -> Reading:
        reading = Reading(site=meter.site, meter=locked(meter), taken_by=actor, client_id=client_id)
        assign(reading, {name: value for name, value in values.items() if value is not None})
        reading.clean_fields()
        check_reading(reading)
        reading.save()
        date_change_by(actor, reading)
        settle_meter(reading.meter, reading.at, "value", reading)
        record(
            actor, READ, reading.meter, {"Meter reading": (None, str(reading)), "When": (None, reading.at)}
        )
        reading.refresh_from_db()
        if not is_confirmed:
            _check_pace(reading)
        return reading

    return filed_once(Reading.objects.filter(site=meter.site_id), client_id, create)


def date_change_by(actor: Actor, reading: Reading) -> None:
    """If the next reading tells the same change of counter. The totals are then to be settled."""
    if following := take_change_from_next(reading):
        record(actor, CHANGE_MOVED, reading.meter, {"When": (following.at, reading.at)})


def _check_pace(reading: Reading) -> None:
    """One digit too many would become thousands of hours of life, and block every true reading after it."""
    previous = reading.meter.readings.filter(voided_at=None, at__lte=reading.at).exclude(pk=reading.pk).last()
    if reading.meter.unit == "h" and previous and previous.total is not None and reading.total is not None:
        gained = float(reading.total - previous.total)
        elapsed = (reading.at - previous.at) / timedelta(hours=1)
        if gained > elapsed + HOURS_OF_SLACK:
            message = _(
                "That makes %(gained)s of running in %(elapsed)s. Check the value, or confirm it here."
            )
            raise refuse(
                "is_confirmed",
                message,
                gained=formats.hours(gained),
                elapsed=formats.hours(round(elapsed, 1)),
            )


def check_reading(reading: Reading) -> None:
    meter = reading.meter
    retired = reading.meter.asset.retired_at
    check_past(at=reading.at)
    if meter.is_retired or (retired and reading.at > retired):
        raise refuse("meter", _("This meter is no longer read."))
    if reading.change and not meter.is_counter:
        raise refuse("change", _("Only a counter can be replaced or roll over."))
    if reading.started_from is not None and reading.change != Reading.Change.REPLACED:
        raise refuse("started_from", _("This is only for a counter that was replaced."))
    if meter.is_counter and not 0 <= (reading.started_from or 0) <= reading.value:
        raise refuse("value", _("A counter cannot read less than it started from."))


@transaction.atomic
def void_reading(
    actor: Actor,
    reading: Reading,
    reason: str,
    *,
    is_correction: bool = False,
    was_changed: bool | None = None,
) -> Reading:
    """Whoever took a reading may withdraw it: one slip of a digit would block all that follow.

    `was_changed` says whether the change of counter that it tells did happen. Usually its neighbours show that.
    """
    is_own = is_correction or (actor is not None and reading.taken_by_id == actor.pk)
    require(actor, Right.MAINTAIN_ASSETS if is_own else Right.CURATE_HISTORY, reading.site_id)
    meter = locked(reading.meter)
    reading = locked(reading)
    if reading.voided_at:
        raise Conflict(_("This reading is already voided."))
    if not tidy(reason):
        raise refuse("reason", _("Say why it is voided."))
    assign(reading, {"voided_at": timezone.now(), "void_reason": tidy(reason), "total": None})
    reading.save()
    # A sheet or a checklist corrects only the value.
    hand_on_change(reading, was_changed=True if is_correction else was_changed)
    settle_meter(meter, reading.at, "reason")
    record(
        actor, VOIDED, meter, {"Meter reading": (str(reading), None), "Reason": (None, reading.void_reason)}
    )
    return reading


def settle_meter(meter: Meter, since: datetime | None, field: str, new: Reading | None = None) -> None:
    """Work the totals out again from this time on. A counter that would go backwards refuses `field`."""
    standing = meter.readings.filter(voided_at=None)
    if meter.is_counter:
        previous = standing.filter(at__lt=since).last() if since else None
        readings = list(standing.filter(at__gte=since) if since else standing)
        for reading in readings:
            reading.total = total_after(meter, previous, reading, field, new)
            previous = reading
        Reading.objects.bulk_update(readings, ["total"], batch_size=200)
    meter.last_reading = standing.last()
    meter.save(update_fields=["last_reading"])
    tell_of_readings([meter])


def tell_of_readings(meters: list[Meter]) -> None:
    if measured := [meter.asset_id for meter in meters if meter.asset.time_meter_id == meter.pk]:
        history_changed(measured)
    for react in WHEN_READ:
        react(meters)


def total_after(
    meter: Meter, previous: Reading | None, reading: Reading, field: str, new: Reading | None = None
) -> Decimal | None:
    if not meter.is_counter:
        return None
    total = (
        (previous.total or 0) + _advance(meter, previous, reading, field, new) if previous else reading.value
    )
    if total >= LARGEST_TOTAL:
        raise refuse(field, _("The counter's total would be too large."))
    return total


def _advance(meter: Meter, previous: Reading, reading: Reading, field: str, new: Reading | None) -> Decimal:
    if reading.change == Reading.Change.REPLACED:
        return reading.value - (reading.started_from or 0)
    if reading.value >= previous.value:
        if reading == new and reading.change:
            raise refuse("change", _("It reads no less than before, so it has not rolled over."))
        # Even where a roll-over was stated: a reading slipped in before it has now shown that.
        return reading.value - previous.value
    limit = meter.rolls_over_at or Decimal(10) ** len(str(int(previous.value)))
    if reading.change and limit > previous.value:
        return limit - previous.value + reading.value
    other = reading if previous == new else previous
    values = {
        "value": formats.exact(other.value, meter.unit),
        "moment": formats.moment(other.at.astimezone(meter.site.zone)),
    }
    if reading.change:
        raise refuse(
            field,
            _("The counter read %(value)s on %(moment)s, which is past where it returns to zero."),
            **values,
        )
    if other is reading:
        raise refuse(field, _("The counter read only %(value)s later, on %(moment)s."), **values)
    raise refuse(
        field,
        _(
            "The counter already read %(value)s on %(moment)s. If it was replaced or has rolled over, say "
            "so. If that reading was a slip, void it on the meter's page."
        ),
        **values,
    )
