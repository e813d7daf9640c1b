"""Meters and assets whose figures earlier versions may have left wrong."""

from collections.abc import Iterator
from datetime import datetime, timedelta
from typing import Any

from django.db import transaction
from django.db.models import OuterRef, Q, Subquery
from django.utils.translation import gettext_lazy as _

from assets.history import history_changed
from assets.models import Asset, Characteristic, Meter, Reading, Retirement
from assets.services.assets import lock_tree
from assets.services.counter_changes import tell_one_change
from assets.services.meters import date_change_by, settle_meter
from assets.services.retiring import REINSTATED, RETIRED, WAS_MISTAKE
from core import formats
from core.access.models import Site
from core.access.roles import Right
from core.access.scope import Actor, require
from core.audit.models import Entry
from core.audit.trail import Action, record
from core.labels import unasked_relabellings
from core.records import Conflict, locked
from core.repairs.registry import Damage, DamageCheck

RETIREMENT_ADDED = Action("retirement.added", _("Time out of service added"))
# So short a retirement was a slip, and changes no figure that anyone would see.
UNDONE_AT_ONCE = timedelta(hours=1)


def _relabelled_meters(site: Site) -> Iterator[Damage]:
    read = Meter.objects.filter(site=site).exclude(last_reading=None)
    return unasked_relabellings(site, read, name="unit", edit_route="meter-edit")


def _relabelled_characteristics(site: Site) -> Iterator[Damage]:
    items = Characteristic.objects.filter(site=site)
    return unasked_relabellings(site, items, name="unit", edit_route="catalogue-characteristic")


def _told_twice(site: Site) -> Iterator[tuple[Reading, Reading]]:
    """A replacement that was typed late, and the next reading, which had already told it."""
    later = Q(at__gt=OuterRef("at")) | Q(at=OuterRef("at"), pk__gt=OuterRef("pk"))
    following = Reading.objects.filter(later, meter=OuterRef("meter"), voided_at=None).values("pk")[:1]
    replacements = Reading.objects.filter(site=site, voided_at=None, change=Reading.Change.REPLACED)
    by_id: dict[int, Any] = (
        replacements.annotate(next_id=Subquery(following)).select_related("meter__asset").in_bulk()
    )
    for reading in by_id.values():
        known = by_id.get(reading.next_id)
        if known and known.pk < reading.pk and tell_one_change(reading, known):
            yield reading, known


def _doubled_replacements(site: Site) -> Iterator[Damage]:
    message = _(
        "The readings of %(first)s and %(second)s both say that the counter was replaced. If that was one "
        "replacement, every total since is too high. The repair keeps the earlier one."
    )
    for reading, known in _told_twice(site):
        meter = reading.meter
        first, second = (formats.day(each.at.astimezone(site.zone)) for each in (reading, known))
        words = {"first": first, "second": second}
        yield Damage(str(reading.pk), f"{meter.asset} · {meter}", meter.get_absolute_url(), message % words)


@transaction.atomic
def _keep_one_replacement(actor: Actor, site: Site, key: str) -> None:
    require(actor, Right.CURATE_HISTORY, site.pk)
    reading = next((each for each, _known in _told_twice(site) if str(each.pk) == key), None)
    if reading is None:
        raise Conflict(_("This needs no correction."))
    meter = locked(reading.meter)
    date_change_by(actor, locked(reading))
    settle_meter(meter, reading.at, "value")


def _uncounted_retirements(site: Site) -> Iterator[tuple[Entry, Retirement]]:
    """From the audit trail, since earlier versions kept nothing else of them. None is saved."""
    entries = Entry.objects.filter(site=site, action__in=[RETIRED.code, REINSTATED.code])
    unasked = entries.filter(action=REINSTATED.code).exclude(changes__has_key=WAS_MISTAKE)
    assets = Asset.objects.filter(pk__in=unasked.values("record_id")).in_bulk()
    stored = set(Retirement.objects.filter(site=site).values_list("asset", "end"))
    retired_at = {}
    for entry in entries.filter(record_id__in=unasked.values("record_id")).order_by("pk"):
        asset = assets.get(entry.record_id)
        if entry.action == RETIRED.code:
            retired_at[entry.record_id] = datetime.fromisoformat(entry.changes["retired_at"][1])
        elif asset and asset.pk in retired_at and WAS_MISTAKE not in entry.changes:
            start = retired_at.pop(asset.pk)
            if entry.at - start > UNDONE_AT_ONCE and (asset.pk, entry.at) not in stored:
                yield entry, Retirement(site=site, asset=asset, start=start, end=entry.at)


def _retirements_as_uptime(site: Site) -> Iterator[Damage]:
    message = _(
        "It was retired from %(start)s until %(end)s, and that time counts in its figures. Unless retiring it was "
        "a mistake, the repair leaves that time out."
    )
    for entry, away in _uncounted_retirements(site):
        start, end = (formats.moment(moment.astimezone(site.zone)) for moment in (away.start, away.end))
        words = {"start": start, "end": end}
        yield Damage(str(entry.pk), str(away.asset), away.asset.get_absolute_url(), message % words)


@transaction.atomic
def _leave_retirement_out(actor: Actor, site: Site, key: str) -> None:
    require(actor, Right.EDIT_ASSETS, site.pk)
    lock_tree(site)
    away = next((away for entry, away in _uncounted_retirements(site) if str(entry.pk) == key), None)
    if away is None:
        raise Conflict(_("This needs no correction."))
    away.save()
    record(actor, RETIREMENT_ADDED, away, {"start": (None, away.start), "end": (None, away.end)})
    history_changed([away.asset_id])


CHECKS = (
    DamageCheck(
        "counter-replacements",
        _("Counter replacements that may count twice"),
        _doubled_replacements,
        _keep_one_replacement,
    ),
    DamageCheck(
        "retired-uptime",
        _("Time in retirement that counts as uptime"),
        _retirements_as_uptime,
        _leave_retirement_out,
    ),
    DamageCheck("meter-units", _("Meters whose unit was changed without converting"), _relabelled_meters),
    DamageCheck(
        "characteristic-units",
        _("Characteristics whose unit was changed without converting"),
        _relabelled_characteristics,
    ),
)
