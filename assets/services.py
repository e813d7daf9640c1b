import re
from collections.abc import Iterable, Sequence
from datetime import datetime
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from assets.history import history_changed
from assets.models import Asset, ComponentType, Effect, RedundancyGroup
from assets.registries import WHEN_RETIRED
from assets.tree import branch_ids, lineage_ids
from core.access.models import Site
from core.access.roles import Right
from core.access.scope import Actor, require
from core.audit.trail import Action, record, record_each
from core.records import Changes, as_new, assign, locked, refuse, search_text
from core.text import fold, name_key, shorten, tidy

CREATED = Action("asset.created", _("Asset added"))
CHANGED = Action("asset.changed", _("Asset changed"))
RETIRED = Action("asset.retired", _("Asset retired"))
REINSTATED = Action("asset.reinstated", _("Asset put back in service"))

LONGEST_MADE_CODE = 24


def lock_tree(site: Site) -> Site:
    """One change of a site's tree at a time: two moves that are each sound can together make a cycle."""
    return locked(site)


@transaction.atomic
def create_asset(actor: Actor, site: Site, **values: Any) -> Asset:
    require(actor, Right.EDIT_ASSETS, site.pk)
    site = lock_tree(site)
    # Failures of an asset that was not yet in the register cannot have been recorded.
    asset = Asset(site=site, recorded_since=timezone.now() if site.recording_since else None)
    changes = _apply(asset, values)
    asset.save()
    record(actor, CREATED, asset, as_new(changes))
    history_changed([asset.pk])
    return asset


@transaction.atomic
def update_asset(actor: Actor, asset: Asset, **values: Any) -> Asset:
    require(actor, Right.EDIT_ASSETS, asset.site_id)
    if values.pop("site", asset.site) != lock_tree(asset.site):
        raise refuse("site", _("An asset cannot move to another site."))
    asset = Asset.objects.get(pk=asset.pk)
    former_parent = asset.parent_id
    if changes := _apply(asset, values):
        history_changed([asset.pk, former_parent, asset.parent_id])
        asset.save(update_fields=[*changes, "code_key", "search"])
        record(actor, CHANGED, asset, changes)
    return asset


def _apply(asset: Asset, values: dict[str, Any]) -> Changes:
    values = {name: tidy(value) if name in ("code", "name") else value for name, value in values.items()}
    group_name = values.pop("redundancy_group", str(asset.redundancy_group or ""))
    changes = assign(asset, values)
    asset.code_key, asset.search = name_key(asset.code), search_text(asset.code, asset.name)
    asset.clean_fields(exclude=["code_key", "search"])
    if Asset.objects.filter(site=asset.site, code_key=asset.code_key).exclude(pk=asset.pk).exists():
        raise refuse("code", _("Another asset of this site has this code."))
    if asset.recorded_since and asset.recorded_since > timezone.now():
        raise refuse("recorded_since", _("This is in the future."))
    if asset.commissioned_on and not 1800 < asset.commissioned_on.year < 2200:
        raise refuse("commissioned_on", _("Check the year."))
    if "parent" in changes and asset.parent:
        _check_parent(asset, asset.parent)
    return changes | assign(asset, {"redundancy_group": _group_for(asset, tidy(group_name or ""))})


def _check_parent(asset: Asset, parent: Asset) -> None:
    if parent.site_id != asset.site_id:
        raise refuse("parent", _("This asset belongs to another site."))
    if asset.pk and Asset.objects.filter(pk__in=lineage_ids(parent.pk), pk=asset.pk).exists():
        raise refuse("parent", _("An asset cannot be part of itself, or of one of its own parts."))
    if Asset.objects.filter(pk=parent.pk).exclude(retired_at=None).exists() and not asset.retired_at:
        raise refuse("parent", _("This asset is retired."))


def _group_for(asset: Asset, name: str) -> RedundancyGroup | None:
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


@transaction.atomic
def create_named_assets(actor: Actor, site: Site, names: Sequence[str], parent: Asset | None) -> list[Asset]:
    """For the names in a file, with codes made from them. The file's period is all that is known of them."""
    require(actor, Right.EDIT_ASSETS, site.pk)
    lock_tree(site)
    if parent:
        _check_parent(Asset(site=site), parent)
    taken = set(Asset.objects.filter(site=site).values_list("code_key", flat=True))
    assets = []
    for name in names:
        code = _free_code(name, taken)
        assets.append(
            Asset(
                site=site,
                parent=parent,
                code=code,
                name=shorten(name, 200),
                recorded_since=timezone.now(),
                code_key=name_key(code),
                search=search_text(code, name),
            )
        )
    record_each(actor, CREATED, Asset.objects.bulk_create(assets, batch_size=500))
    return assets


def _free_code(name: str, taken: set[str]) -> str:
    stem = "-".join(re.findall(r"[^\W_]+", fold(name))).upper()[:LONGEST_MADE_CODE].rstrip("-") or "EQ"
    code, number = stem, 1
    while name_key(code) in taken:
        number += 1
        code = f"{stem}-{number}"
    taken.add(name_key(code))
    return code


@transaction.atomic
def retire_asset(actor: Actor, asset: Asset, at: datetime | None = None) -> Asset:
    """With its whole branch. Histories stay, and stop growing."""
    require(actor, Right.EDIT_ASSETS, asset.site_id)
    lock_tree(asset.site)
    at = at or timezone.now()
    if at > timezone.now():
        raise refuse("retired_at", _("This is in the future."))
    in_service = Asset.objects.filter(pk__in=branch_ids(asset.pk), retired_at=None)
    assets = list(in_service)
    if asset not in assets:
        raise ValidationError(_("This asset is already retired."))
    for react in WHEN_RETIRED:
        react(actor, assets, at)
    history_changed(member.pk for member in assets)
    in_service.update(retired_at=at)
    record_each(actor, RETIRED, assets, {"retired_at": (None, at)})
    return Asset.objects.get(pk=asset.pk)


@transaction.atomic
def reinstate_asset(actor: Actor, asset: Asset) -> Asset:
    """Undo a retirement, for all that was retired with it."""
    require(actor, Right.EDIT_ASSETS, asset.site_id)
    lock_tree(asset.site)
    asset = Asset.objects.get(pk=asset.pk)
    if asset.retired_at is None:
        raise ValidationError(_("This asset is not retired."))
    if asset.parent and asset.parent.retired_at:
        raise ValidationError(_("Its parent is retired: put that back in service first."))
    together = Asset.objects.filter(pk__in=branch_ids(asset.pk), retired_at=asset.retired_at)
    assets = list(together)
    history_changed(member.pk for member in assets)
    together.update(retired_at=None)
    record_each(actor, REINSTATED, assets)
    return Asset.objects.get(pk=asset.pk)


def component_types(site: Site, names: Iterable[str]) -> dict[str, ComponentType]:
    """By the key of their name. Those that the site does not have yet are added."""
    wanted = {name_key(name): shorten(tidy(name), 200) for name in names if name_key(name)}
    fresh = [ComponentType(site=site, key=key, name=name) for key, name in wanted.items()]
    ComponentType.objects.bulk_create(fresh, ignore_conflicts=True, batch_size=500)
    return {kind.key: kind for kind in ComponentType.objects.filter(site=site)} if wanted else {}
