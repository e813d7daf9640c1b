"""Serialised components. Their movements are recorded in order, and the last can be undone."""

from collections.abc import Iterable
from contextlib import suppress
from datetime import datetime
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import F, Q
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from assets.models import Asset, ComponentType, Fitting, Item
from assets.registries import ITEM_MOVE_CHECKS
from core import formats
from core.access.models import Site
from core.access.roles import Right
from core.access.scope import Actor, require
from core.audit.trail import Action, record
from core.records import Changes, Conflict, as_new, assign, check_past, chunks, locked, refuse, search_text
from core.text import name_key, shorten, tidy

ADDED = Action("item.added", _("Serialised component added"))
CHANGED = Action("item.changed", _("Serialised component changed"))
FITTED = Action("item.fitted", _("Component fitted"))
REMOVED = Action("item.removed", _("Component removed"))
SCRAPPED = Action("item.scrapped", _("Component scrapped"))
UNDONE = Action("item.undone", _("Last movement undone"))


def component_types(site: Site, names: Iterable[str]) -> dict[str, ComponentType]:
    """By the key of their name. Those that the site does not have yet are added."""
    wanted = {name_key(name): shorten(tidy(name), 200) for name in names if name_key(name)}
    fresh = [
        ComponentType(site=site, key=key, name=name, search=search_text(name)) for key, name in wanted.items()
    ]
    ComponentType.objects.bulk_create(fresh, ignore_conflicts=True, batch_size=500)
    return {kind.key: kind for kind in ComponentType.objects.filter(site=site)} if wanted else {}


def component_type(site: Site, name: str | None) -> ComponentType | None:
    return component_types(site, [name or ""]).get(name_key(name or ""))


@transaction.atomic
def create_item(actor: Actor, site: Site, **values: Any) -> Item:
    require(actor, Right.MAINTAIN_ASSETS, site.pk)
    return add_item(actor, site, **values)


def add_item(actor: Actor, site: Site, **values: Any) -> Item:
    """For a service that has checked a right of its own."""
    item = Item(site=site)
    changes = _apply(item, values)
    item.save()
    record(actor, ADDED, item, as_new(changes))
    return item


@transaction.atomic
def update_item(actor: Actor, item: Item, **values: Any) -> Item:
    item = _open(actor, item)
    if values.pop("site", item.site) != item.site:
        raise refuse("site", _("This belongs to another site."))
    if changes := _apply(item, values):
        item.save()
        record(actor, CHANGED, item, changes)
    return item


def _apply(item: Item, values: dict[str, Any]) -> Changes:
    if "component" in values:
        values["component"] = component_type(item.site, values["component"])
        if values["component"] is None:
            raise refuse("component", _("Say what kind of component it is."))
    changes = assign(
        item, values | {name: tidy(values[name]) for name in ("serial_number", "model") if name in values}
    )
    item.clean_fields()
    item.key = name_key(item.serial_number)
    item.search = search_text(item.serial_number, item.model)
    if Item.objects.filter(component=locked(item.component), key=item.key).exclude(pk=item.pk).exists():
        raise refuse("serial_number", _("Another component of this kind has this serial number."))
    return changes


def _open(actor: Actor, item: Item) -> Item:
    require(actor, Right.MAINTAIN_ASSETS, item.site_id)
    return locked(item)


def _time_of_movement(item: Item, at: datetime | None) -> datetime:
    if item.scrapped_at:
        raise Conflict(_("This component is scrapped."))
    check_past(at=at)
    at = at or timezone.now()
    last = item.fittings.first()
    latest = last and (last.removed_at or last.fitted_at)
    # A form gives minutes only.
    if latest and at < latest.replace(second=0, microsecond=0):
        moment = formats.moment(latest.astimezone(item.site.zone))
        raise refuse(
            "at", _("This is before the last movement of %(item)s, on %(moment)s."), item=item, moment=moment
        )
    _check_may_move(item, at)
    return max(at, latest or at)


def _check_may_move(item: Item, at: datetime) -> None:
    for check in ITEM_MOVE_CHECKS:
        check(item, at)


@transaction.atomic
def fit_item(
    actor: Actor,
    item: Item,
    asset: Asset,
    at: datetime | None = None,
    replaces: Item | None = None,
    reason: str = "",
    *,
    is_confirmed: bool = True,
) -> Item:
    """It leaves the asset that it was on, and `replaces` leaves this one, at the same time.

    Unless `is_confirmed`, it refuses a second component of one kind that replaces none.
    """
    for each in sorted(filter(None, {item, replaces}), key=lambda each: each.pk):
        _open(actor, each)
    item = locked(item)
    if asset.site_id != item.site_id:
        raise refuse("asset", _("This asset belongs to another site."))
    if asset.retired_at:
        raise refuse("asset", _("This asset is retired."))
    if item.asset_id == asset.pk:
        raise refuse("asset", _("It is already fitted on this asset."))
    if not is_confirmed and not replaces:
        check_first_of_kind(asset, item.component.name)
    at = _time_of_movement(item, at)
    if replaces:
        if locked(replaces).asset_id != asset.pk:
            raise refuse("replaces", _("This component is not on this asset."))
        remove_item(actor, replaces, at, reason)
    if item.asset_id:
        item = remove_item(actor, item, at, "" if replaces else reason)
    Fitting.objects.create(site=item.site, item=item, asset=asset, fitted_at=at, fitted_by=actor)
    item.asset = asset
    item.save()
    record(actor, FITTED, item, {"asset": (None, asset), "When": (None, at)})
    return item


def check_first_of_kind(asset: Asset, component_name: str) -> None:
    """A second one is usually a replacement whose removal was forgotten, so the first would go on ageing."""
    if fitted := asset.items.filter(component__key=name_key(component_name)).first():
        message = _("%(item)s is already fitted. Say which one is replaced, or tick that this is one more.")
        raise refuse("replaces", message, item=fitted)


@transaction.atomic
def remove_item(
    actor: Actor, item: Item, at: datetime | None = None, reason: str = "", scrap: bool = False
) -> Item:
    item = _open(actor, item)
    at = _time_of_movement(item, at)
    if item.asset is None and not scrap:
        raise Conflict(_("This component is not fitted."))
    if item.asset:
        item.fittings.filter(removed_at=None).update(removed_at=at, reason=shorten(tidy(reason), 300))
        record(actor, REMOVED, item, {"asset": (item.asset, None), "When": (None, at)})
    item.asset = None
    item.scrapped_at = at if scrap else None
    item.save()
    if scrap:
        record(actor, SCRAPPED, item, {"scrapped_at": (None, at), "Reason": (None, tidy(reason))})
    return item


@transaction.atomic
def undo_movement(actor: Actor, item: Item) -> Item:
    """One step: the scrapping, else the last removal, else the last fitting, move or swap."""
    item = _open(actor, item)
    last = item.fittings.first()
    if moved_at := item.scrapped_at or (last and (last.removed_at or last.fitted_at)):
        _check_may_move(item, moved_at)
    if item.scrapped_at:
        changes = assign(item, {"scrapped_at": None})
    elif last is None:
        raise Conflict(_("This component has never been fitted."))
    elif last.removed_at is None:
        changes = assign(item, {"asset": None}) | {"When": (last.fitted_at, None)}
        if replaced := _replaced_by(last):
            undo_movement(actor, replaced)
        last.delete()
        earlier = item.fittings.filter(removed_at=last.fitted_at, asset__retired_at=None).first()
        if earlier:
            item.asset = earlier.asset
            changes["asset"] = (last.asset, earlier.asset)
            item.fittings.filter(pk=earlier.pk).update(removed_at=None, reason="")
    elif last.asset.retired_at:
        raise Conflict(_("This asset is retired."))
    else:
        changes = assign(item, {"asset": last.asset}) | {"When": (last.removed_at, None)}
        item.fittings.filter(pk=last.pk).update(removed_at=None, reason="")
    item.save()
    record(actor, UNDONE, item, changes)
    return item


def _replaced_by(fitting: Fitting) -> Item | None:
    """The one that left as this one came, if that can mean only one and it has not moved since."""
    beside = fitting.asset.fittings.exclude(item=fitting.item_id)
    left = list(beside.filter(removed_at=fitting.fitted_at, item__scrapped_at=None))
    if len(left) != 1 or beside.filter(fitted_at=fitting.fitted_at, removed_at=None).exists():
        return None
    return left[0].item if left[0].item.fittings.first() == left[0] else None


def remove_items_of_retired(actor: Actor, assets: list[Asset], at: datetime) -> None:
    """Or they would go on ageing."""
    for some in chunks(assets):
        for fitting in Fitting.objects.filter(asset__in=some, removed_at=None).select_related("item"):
            remove_item(actor, fitting.item, max(at, fitting.fitted_at))


def refit_items_of_reinstated(actor: Actor, assets: list[Asset]) -> None:
    """Those that the retirement took off, unless something has become of them since."""
    at = assets[0].retired_at
    for some in chunks(assets):
        taken_off = Q(removed_at=at) | Q(removed_at__gt=at, removed_at=F("fitted_at"))
        for fitting in Fitting.objects.filter(taken_off, asset__in=some, item__scrapped_at=None, reason=""):
            if fitting.item.fittings.first() == fitting:
                with suppress(ValidationError):
                    undo_movement(actor, fitting.item)
