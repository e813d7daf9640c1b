"""Copying a branch: what identical machines share, and nothing of what happened to one of them."""

import re
from collections import defaultdict

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from assets.history import history_changed
from assets.models import Asset, Effect, Meter, RedundancyGroup
from assets.registries import WHEN_COPIED
from assets.services.assets import check_parent, group_for, lock_tree
from assets.state import refresh_states
from assets.tree import branch_ids, in_tree_order
from core.access.roles import Right
from core.access.scope import Actor, require
from core.attachments.services import copy_documents
from core.audit.trail import Action, record_each
from core.records import chunks, refuse
from core.text import tidy

COPIED = Action("asset.copied", _("Asset added as a copy"))
MOST_COPIES = 50
MOST_NEW_ASSETS = 20_000
SHARED = [
    "site_id", "name", "notes", "effect", "family_id", "characteristics", "function", "maker", "type", "model",
    "drawing_number", "supplier_id", "price_new", "downtime_cost", "cost_account_id", "criticality",
    "serves_production", "is_unattended", "availability_target", "time_base", "weekly_hours",
]  # fmt: skip
LAST_NUMBER = re.compile(r"\d+(?=\D*$)")


def numbered(text: str, step: int, separator: str = " ") -> str:
    """Line 09 is followed by Line 10, and Pump by Pump 2."""
    if not LAST_NUMBER.search(text):
        return f"{text}{separator}{step + 1}" if step else text
    return LAST_NUMBER.sub(lambda digits: f"{int(digits[0]) + step:0{len(digits[0])}}", text)


@transaction.atomic
def copy_branch(
    actor: Actor, asset: Asset, code: str, name: str, parent: Asset | None, count: int = 1
) -> list[Asset]:
    """The new roots. The first has this code and name, and the others follow its number."""
    require(actor, Right.EDIT_ASSETS, asset.site_id)
    lock_tree(asset.site)
    if parent:
        check_parent(Asset(site=asset.site), parent)
    if asset.retired_at:
        raise refuse("code", _("This asset is retired."))
    levels: dict[int, list[Asset]] = defaultdict(list)
    originals = Asset.objects.filter(pk__in=branch_ids(asset.pk), retired_at=None).select_related(
        "redundancy_group"
    )
    for depth, original in in_tree_order(originals[: MOST_NEW_ASSETS + 1]):
        levels[depth].append(original)
    if not 1 <= count <= MOST_COPIES or count * sum(map(len, levels.values())) > MOST_NEW_ASSETS:
        message = _("Make %(copies)s copies and %(assets)s assets at most at a time.")
        raise refuse("count", message, copies=MOST_COPIES, assets=MOST_NEW_ASSETS)
    roots = [
        _copy(
            actor, list(levels.values()), numbered(tidy(code), step, "-"), numbered(tidy(name), step), parent
        )
        for step in range(count)
    ]
    history_changed(root.pk for root in roots)
    refresh_states([parent.pk] if parent else [])
    return roots


def _copy(actor: Actor, levels: list[list[Asset]], code: str, name: str, parent: Asset | None) -> Asset:
    (top,) = levels[0]
    copies = {}
    for level in levels:
        for original in level:
            copy = copies[original.pk] = Asset(**{field: getattr(original, field) for field in SHARED})
            copy.recorded_since = timezone.now() if top.site.recording_since else None
            if original is top:
                copy.code = code
                copy.name = name
                copy.parent = parent
                copy.effect = Effect.NEEDED if parent is None else copy.effect
            else:
                rest = original.code.removeprefix(top.code)
                copy.code = code + (f"-{rest}" if rest == original.code or rest[:1].isalnum() else rest)
                copy.parent = copies[original.parent_id or 0]
                copy.name = _renamed(original.name, top.code, code)
            copy.redundancy_group = _group(copy, original.redundancy_group)
            copy.derive()
        made = [copies[original.pk] for original in level]
        _check_codes(made)
        Asset.objects.bulk_create(made, batch_size=200)
    ids = {pk: copy.pk for pk, copy in copies.items()}
    _copy_meters(ids)
    copy_documents(Asset._meta.label_lower, ids)
    for react in WHEN_COPIED:
        react(actor, ids)
    record_each(actor, COPIED, copies.values())
    return copies[top.pk]


def _renamed(name: str, old_code: str, new_code: str) -> str:
    """When MCC-L1 is copied as MCC-L2, its "Shear L1" becomes "Shear L2". A bare number could be anything."""
    old, new = (re.split(r"[\W_]+", code)[-1] for code in (old_code, new_code))
    if not re.fullmatch(r"\D+\d+", old):
        return name
    return re.sub(rf"\b{re.escape(old)}\b", lambda _found: new, name)


def _group(copy: Asset, original: RedundancyGroup | None) -> RedundancyGroup | None:
    return group_for(copy, original.name) if original else None


def _check_codes(assets: list[Asset]) -> None:
    seen = set()
    for asset in assets:
        for field in ("code", "name"):
            if not 0 < len(getattr(asset, field)) <= (Asset._meta.get_field(field).max_length or 0):  # type: ignore[union-attr]
                raise refuse(field, _("“%(text)s” would be empty or too long."), text=getattr(asset, field))
        if asset.code_key in seen:
            raise refuse("code", _("The code %(code)s is already taken."), code=asset.code)
        seen.add(asset.code_key)
    for keys in chunks(list(seen)):
        if taken := Asset.objects.filter(site=assets[0].site_id, code_key__in=keys).first():
            raise refuse("code", _("The code %(code)s is already taken."), code=taken.code)


def _copy_meters(ids: dict[int, int]) -> None:
    for some in chunks(list(ids)):
        for meter in Meter.objects.filter(asset__in=some).select_related("asset"):
            measures_lives = meter.asset.time_meter_id == meter.pk
            if measures_lives or not meter.is_retired:
                meter.pk = None
                meter.asset_id = ids[meter.asset_id]
                meter.last_reading = None
                meter.save()
            if measures_lives:
                Asset.objects.filter(pk=meter.asset_id).update(time_meter=meter)
