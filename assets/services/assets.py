from datetime import datetime
from typing import Any

from django.db import transaction
from django.db.models import CharField
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from assets.characteristics import set_characteristics
from assets.history import history_changed
from assets.models import Asset, Effect, RedundancyGroup, TimeBase
from assets.registries import COMMISSIONING_CHECKS, WHEN_FAMILY_CHANGED
from assets.state import refresh_states
from assets.tree import lineage_ids
from core.access.models import Site
from core.access.roles import Right
from core.access.scope import Actor, require
from core.audit.reading import entries_about
from core.audit.trail import Action, record
from core.records import (
    Changes,
    as_new,
    assign,
    check_past,
    check_same_site,
    check_years,
    locked,
    refuse,
)
from core.text import name_key, tidy

CREATED = Action("asset.created", _("Asset added"))
CHANGED = Action("asset.changed", _("Asset changed"))


LINES = {field.name for field in Asset._meta.fields if isinstance(field, CharField)}


def lock_tree(site: Site) -> Site:
    """One change of a site's tree at a time: two moves that are each sound can together make a cycle."""
    return locked(site)


@transaction.atomic
def create_asset(actor: Actor, site: Site, **values: Any) -> Asset:
    require(actor, Right.EDIT_ASSETS, site.pk)
    values.pop("was_mistake", None)
    site = lock_tree(site)
    # Failures of an asset that was not yet in the register cannot have been recorded.
    asset = Asset(site=site, recorded_since=timezone.now() if site.recording_since else None)
    changes = _apply(asset, values)
    asset.save()
    record(actor, CREATED, asset, as_new(changes))
    history_changed([asset.pk])
    refresh_states([asset.parent_id])
    return asset


@transaction.atomic
def update_asset(actor: Actor, asset: Asset, *, was_mistake: bool = False, **values: Any) -> Asset:
    """`was_mistake` says that its former family was wrong, and not merely that it has changed."""
    require(actor, Right.EDIT_ASSETS, asset.site_id)
    if values.pop("site", asset.site) != lock_tree(asset.site):
        raise refuse("site", _("An asset cannot move to another site."))
    asset = Asset.objects.get(pk=asset.pk)
    former_parent = asset.parent_id
    if changes := _apply(asset, values):
        history_changed([asset.pk, former_parent, asset.parent_id])
        # Not every column: a failure filed meanwhile owns the state and the history version.
        asset.save(
            update_fields={*values, "redundancy_group", "time_meter", "weekly_hours", "code_key", "search"}
        )
        refresh_states([former_parent, asset.parent_id])
        if "family" in changes:
            mistaken_since = _in_family_since(asset) if was_mistake else None
            for react in WHEN_FAMILY_CHANGED:
                react(actor, asset, mistaken_since)
        record(actor, CHANGED, asset, changes)
    return asset


def _in_family_since(asset: Asset) -> datetime:
    entry = entries_about(asset).filter(changes__has_key="family").first()
    return entry.at if entry else asset.created_at


def _apply(asset: Asset, values: dict[str, Any]) -> Changes:
    values = {name: tidy(value) if name in LINES else value for name, value in values.items()}
    group_name = values.pop("redundancy_group", str(asset.redundancy_group or ""))
    characteristics = values.pop("characteristics", {})
    changes = assign(asset, values)
    asset.derive()
    asset.clean_fields(exclude=["code_key", "search"])
    check_same_site(asset, "family", "supplier", "cost_account")
    changes |= set_characteristics(asset, characteristics) | _settle_time_base(asset)
    check_dossier(asset)
    if asset.pk and "commissioned_on" in changes and asset.commissioned_on:
        for check in COMMISSIONING_CHECKS:
            check(asset, asset.commissioned_on)
    if Asset.objects.filter(site=asset.site, code_key=asset.code_key).exclude(pk=asset.pk).exists():
        raise refuse("code", _("Another asset of this site has this code."))
    if "parent" in changes and asset.parent:
        check_parent(asset, asset.parent)
    return changes | assign(asset, {"redundancy_group": group_for(asset, tidy(group_name or ""))})


def check_dossier(asset: Asset) -> None:
    check_past(recorded_since=asset.recorded_since)
    check_years(
        commissioned_on=asset.commissioned_on, made_on=asset.made_on, warranty_until=asset.warranty_until
    )
    if asset.made_on and asset.made_on > asset.site.now().date():
        raise refuse("made_on", _("This is in the future."))
    if asset.made_on and asset.commissioned_on and asset.commissioned_on < asset.made_on:
        raise refuse("commissioned_on", _("This is before it was made."))
    if (asset.latitude is None) != (asset.longitude is None):
        raise refuse(
            "latitude" if asset.latitude is None else "longitude", _("Give both coordinates, or neither.")
        )


def _settle_time_base(asset: Asset) -> Changes:
    if asset.time_base == TimeBase.WEEKLY and not asset.weekly_hours:
        raise refuse("weekly_hours", _("Say how many hours it runs in a week."))
    meter = asset.time_meter
    if asset.time_base == TimeBase.METER and not (meter and meter.asset_id == asset.pk and meter.is_counter):
        raise refuse("time_meter", _("Choose one of its own counters. Add it first under “Meters”."))
    unused = {"time_meter": TimeBase.METER, "weekly_hours": TimeBase.WEEKLY}
    return assign(asset, {name: None for name, base in unused.items() if asset.time_base != base})


def check_parent(asset: Asset, parent: Asset) -> None:
    if parent.site_id != asset.site_id:
        raise refuse("parent", _("This asset belongs to another site."))
    if asset.pk and Asset.objects.filter(pk__in=lineage_ids(parent.pk), pk=asset.pk).exists():
        raise refuse("parent", _("An asset cannot be part of itself, or of one of its own parts."))
    if Asset.objects.filter(pk=parent.pk).exclude(retired_at=None).exists() and not asset.retired_at:
        raise refuse("parent", _("This asset is retired."))


def group_for(asset: Asset, name: str) -> RedundancyGroup | None:
    if asset.effect != Effect.REDUNDANT:
        return None
    if asset.parent is None:
        raise refuse("effect", _("Only an asset that is part of another can be redundant."))
    if not name:
        raise refuse("redundancy_group", _("Name the group, with the same name for each of its members."))
    defaults = {"site": asset.site, "name": name}
    return RedundancyGroup.objects.get_or_create(parent=asset.parent, key=name_key(name), defaults=defaults)[
        0
    ]
