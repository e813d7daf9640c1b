"""Keeping a serialised component's fittings and scrapping in step with its repairs.

A storekeeper may not fit or remove components at will, so these do not go through the assets' own services.
"""

from datetime import datetime, timedelta

from django.db.models import Q, QuerySet
from django.utils.translation import gettext_lazy as _

from assets.models import Fitting, Item
from assets.services import items
from core import formats
from core.access.scope import Actor
from core.audit.trail import record
from core.records import Conflict, locked, no_earlier_than, refuse
from core.text import name_key, tidy
from inventory.models import Part, SpareRepair

# A form gives minutes only, so two times within one minute are in no particular order.
MINUTE = timedelta(minutes=1)


def item_named(actor: Actor, part: Part, serial_number: str) -> Item | None:
    """A serial number that the site does not know yet is added."""
    key = name_key(serial_number)
    if not part.is_serialised:
        if key:
            raise refuse("serial_number", _("This part is not serialised, so it has no serial number."))
        return None
    if not key:
        raise refuse("serial_number", _("This part is serialised: give its serial number."))
    if known := Item.objects.filter(component=part.component, key=key).first():
        return known
    return items.add_item(
        actor, part.site, component=part.component.name, serial_number=tidy(serial_number), model=part.name
    )


def _repairs_of(item: Item) -> QuerySet[SpareRepair]:
    return SpareRepair.objects.filter(item=item).exclude(status=SpareRepair.Status.CANCELLED)


def _not_back_by(moment: datetime) -> Q:
    return Q(returned_at=None) | Q(returned_at__gte=moment + MINUTE)


def check_not_away(item: Item, at: datetime) -> None:
    """A component's own page must not contradict a repair that lasts beyond this moment."""
    if repair := _repairs_of(item).filter(_not_back_by(at) | Q(fitting__removed_at=at)).first():
        message = _("%(item)s was removed for the repair %(repair)s. Finish or correct that repair first.")
        raise Conflict(message % {"item": item, "repair": repair.reference})


def follow_repair(actor: Actor, repair: SpareRepair, *, was_scrapped: bool) -> None:
    """It may set the repair's `fitting` and `asset`, and does not save the repair."""
    item = locked(repair.item)
    if item.scrapped_at and not was_scrapped and not _was_back_before(repair, item.scrapped_at):
        raise refuse("serial_number", _("This component is scrapped."))
    _end_fitting(actor, repair, item)
    _check_was_off(repair, item)
    _check_only_repair(repair, item)
    if repair.scrapped_at:
        _set_scrapping(actor, item, repair.scrapped_at)
    elif was_scrapped:
        _set_scrapping(actor, item, None)


def _was_back_before(repair: SpareRepair, moment: datetime) -> bool:
    return repair.returned_at is not None and repair.returned_at < moment + MINUTE


def _local(item: Item, moment: datetime) -> str:
    return formats.moment(moment.astimezone(item.site.zone))


def _end_fitting(actor: Actor, repair: SpareRepair, item: Item) -> None:
    begun = item.fittings.filter(fitted_at__lt=repair.removed_at + MINUTE)
    fitting = repair.fitting or begun.filter(removed_at=None).first()
    if fitting is None:
        return
    removed_at = no_earlier_than(repair.removed_at, fitting.fitted_at)
    if removed_at < fitting.fitted_at:
        message = _("%(item)s was only fitted on %(moment)s.")
        raise refuse("removed_at", message, item=item, moment=_local(item, fitting.fitted_at))
    if repair.fitting is None and _is_another_fitting(repair, fitting):
        return
    if repair.asset and repair.asset != fitting.asset:
        raise refuse("asset", _("%(item)s was on %(asset)s."), item=item, asset=fitting.asset)
    repair.fitting = fitting
    repair.asset = fitting.asset
    if fitting.removed_at == removed_at:
        return
    if fitting.removed_at is None:
        item.asset = None
        item.save()
    changes = {"asset": (fitting.asset, None), "When": (fitting.removed_at, removed_at)}
    record(actor, items.REMOVED, item, changes)
    Fitting.objects.filter(pk=fitting.pk).update(removed_at=removed_at, reason=repair.reference)


def _is_another_fitting(repair: SpareRepair, fitting: Fitting) -> bool:
    """It went back on an asset after this repair, within the minute of its removal."""
    return repair.returned_at is not None and repair.returned_at <= fitting.fitted_at


def _check_was_off(repair: SpareRepair, item: Item) -> None:
    later = item.fittings.filter(Q(removed_at=None) | Q(removed_at__gte=repair.removed_at + MINUTE))
    if repair.returned_at:
        later = later.filter(fitted_at__lte=repair.returned_at - MINUTE)
    fitting = later.last()
    if fitting is None:
        return
    if fitting.removed_at and fitting.fitted_at <= repair.removed_at:
        message = _("%(item)s was on %(asset)s until %(moment)s.")
        moment = _local(item, fitting.removed_at)
        raise refuse("removed_at", message, item=item, asset=fitting.asset, moment=moment)
    message = _("%(item)s was fitted on %(asset)s on %(moment)s, so its repair was over by then.")
    raise Conflict(
        message % {"item": item, "asset": fitting.asset, "moment": _local(item, fitting.fitted_at)}
    )


def _check_only_repair(repair: SpareRepair, item: Item) -> None:
    others = _repairs_of(item).exclude(pk=repair.pk).filter(_not_back_by(repair.removed_at))
    if repair.returned_at:
        others = others.filter(removed_at__lte=repair.returned_at - MINUTE)
    if other := others.first():
        message = _("%(item)s has another repair at that time: %(repair)s.")
        raise refuse("serial_number", message, item=item, repair=other.reference)


def _set_scrapping(actor: Actor, item: Item, at: datetime | None) -> None:
    if item.scrapped_at == at:
        return
    record(actor, items.SCRAPPED if at else items.UNDONE, item, {"scrapped_at": (item.scrapped_at, at)})
    item.scrapped_at = at
    item.save()


def release_item(actor: Actor, repair: SpareRepair) -> None:
    """Put the component where it would be, had this repair never named it."""
    item = locked(repair.item)
    if repair.scrapped_at:
        _set_scrapping(actor, item, None)
    fitting = repair.fitting
    if fitting is None:
        return
    ended_at = _next_end_of(fitting)
    Fitting.objects.filter(pk=fitting.pk).update(removed_at=ended_at, reason="")
    if ended_at is None:
        item.asset = fitting.asset
        item.save()
    record(actor, items.UNDONE, item, {"When": (fitting.removed_at, ended_at)})


def _next_end_of(fitting: Fitting) -> datetime | None:
    """What would have ended it since: a replacement, a move, a scrapping, another repair or a retirement."""
    item = fitting.item
    replacements = Q(asset=fitting.asset_id, item__component=item.component_id)
    later = Fitting.objects.filter(replacements | Q(item=item), fitted_at__gte=fitting.removed_at)
    other_repairs = _repairs_of(item).exclude(fitting=fitting).filter(removed_at__gte=fitting.removed_at)
    ends = [
        *later.exclude(pk=fitting.pk).values_list("fitted_at", flat=True),
        *other_repairs.values_list("removed_at", flat=True),
        item.scrapped_at,
        fitting.asset.retired_at,
    ]
    return min(filter(None, ends), default=None)
