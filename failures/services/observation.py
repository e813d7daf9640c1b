"""Observation periods and renewals. They carry no history of their own, so a wrong one is removed."""

from datetime import datetime

from django.db import transaction
from django.utils.translation import gettext_lazy as _

from assets.history import history_changed
from assets.models import Asset
from core.access.roles import Right
from core.access.scope import Actor, require
from core.audit.trail import Action, record
from core.records import check_past, refuse
from failures.models import ObservationPeriod, Renewal

PERIOD_ADDED = Action("period.added", _("Observation period added"))
PERIOD_REMOVED = Action("period.removed", _("Observation period removed"))
RENEWAL_ADDED = Action("renewal.added", _("Preventive replacement added"))
RENEWAL_REMOVED = Action("renewal.removed", _("Preventive replacement removed"))


@transaction.atomic
def add_period(actor: Actor, asset: Asset, start: datetime, end: datetime) -> ObservationPeriod:
    require(actor, Right.CURATE_HISTORY, asset.site_id)
    check_past(start=start, end=end)
    if end <= start:
        raise refuse("end", _("The period must end after it starts."))
    period = ObservationPeriod.objects.create(site=asset.site, asset=asset, start=start, end=end)
    record(actor, PERIOD_ADDED, period, {"start": (None, start), "end": (None, end)})
    history_changed([asset.pk])
    return period


@transaction.atomic
def add_renewal(actor: Actor, asset: Asset, at: datetime, note: str = "") -> Renewal:
    require(actor, Right.CURATE_HISTORY, asset.site_id)
    check_past(at=at)
    renewal, created = Renewal.objects.get_or_create(
        asset=asset, at=at, defaults={"site": asset.site, "note": note}
    )
    if not created:
        raise refuse("at", _("A replacement is already recorded at this time."))
    record(actor, RENEWAL_ADDED, renewal, {"at": (None, at), "note": (None, note)})
    history_changed([asset.pk])
    return renewal


@transaction.atomic
def remove(actor: Actor, entry: ObservationPeriod | Renewal) -> None:
    require(actor, Right.CURATE_HISTORY, entry.site_id)
    if isinstance(entry, Renewal):
        record(actor, RENEWAL_REMOVED, entry, {"at": (entry.at, None)})
    else:
        record(actor, PERIOD_REMOVED, entry, {"start": (entry.start, None), "end": (entry.end, None)})
    entry.delete()
    history_changed([entry.asset_id])
