"""Making one asset of two that were entered for the same equipment."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from django.apps import apps
from django.db import transaction
from django.db.models import Model, QuerySet
from django.utils.translation import gettext_lazy as _
from django.utils.translation import gettext_noop

from assets.history import branch_history_changed, history_changed
from assets.models import Asset, MergedAsset
from assets.registries import COMMISSIONING_CHECKS, MERGE_RULES, WHEN_MERGED, MergeRule
from assets.services.assets import lock_tree, update_asset
from assets.services.merged_dossier import dossier_additions, values_left_behind
from assets.state import refresh_states
from assets.tree import lineage_ids
from core.access.roles import Right
from core.access.scope import Actor, require
from core.audit.models import Entry
from core.audit.trail import Action, record
from core.records import Changes, Conflict, chunks, refuse
from core.ui.facts import Fact, fact_of

MERGED = Action("asset.merged", _("Duplicate merged into this asset"))
MERGED_AWAY = Action("asset.merged_away", _("Merged into another asset"))


@dataclass(frozen=True)
class Merge:
    asset: Asset
    # How many records of each kind the duplicate had.
    moved: list[tuple[str, int]]
    # Of the duplicate's dossier: what the asset takes, and what gives way to the asset's own value.
    taken: list[Fact]
    left_behind: list[Fact]
    cautions: list[str]


@dataclass(frozen=True)
class Link:
    """One way in which the records of a model name an asset."""

    model: Any
    # A foreign key, or "record_id" for a model that can be about any kind of record.
    field: str

    @property
    def key(self) -> str:
        return f"{self.model._meta.label}.{self.field}"

    @property
    def rule(self) -> MergeRule:
        if self.key in MERGE_RULES:
            return MERGE_RULES[self.key]
        if self.model._meta.auto_created:
            # The table of a many-to-many field.
            (pair,) = self.model._meta.unique_together
            return MergeRule(twins_by=tuple(name for name in pair if name != self.field))
        return MergeRule(_("Other records"))

    def records_of(self, asset: Asset) -> QuerySet[Any]:
        # The base manager, since a stock movement cannot otherwise be updated. None of its figures changes.
        records: QuerySet[Any] = self.model._base_manager.filter(**{self.field: asset.pk}).order_by()
        return records.filter(record_type=Asset._meta.label_lower) if self.field == "record_id" else records


def links_to_assets() -> Iterator[Link]:
    """Found from the models, so that none is forgotten. Audit entries never change: see `MergedAsset`."""
    for model in apps.get_models(include_auto_created=True):
        fields = model._meta.concrete_fields
        yield from (Link(model, field.name) for field in fields if field.related_model is Asset)
        if model is not Entry and {"record_type", "record_id"} <= {field.name for field in fields}:
            yield Link(model, "record_id")


@transaction.atomic
def merge_assets(actor: Actor, asset: Asset, *, duplicate: Asset) -> Merge:
    """`asset` is kept, and gets all the records of `duplicate`, which is removed. It cannot be undone."""
    require(actor, Right.EDIT_ASSETS, asset.site_id)
    require(actor, Right.CURATE_HISTORY, asset.site_id)
    lock_tree(asset.site)
    history_changed([asset.pk, duplicate.pk])
    asset, duplicate = _checked(asset, duplicate)
    links = list(links_to_assets())
    moved = _counts(links, duplicate)
    additions = dossier_additions(asset, duplicate)
    left_behind = values_left_behind(asset, duplicate)
    Asset.objects.filter(pk=duplicate.pk).update(time_meter=None, redundancy_group=None)
    for link in links:
        if link.rule.prepare:
            link.rule.prepare(actor, asset, duplicate)
    for link in links:
        _move(link, asset, duplicate)
    record(actor, MERGED_AWAY, duplicate, {gettext_noop("Asset"): (None, asset)})
    MergedAsset.objects.create(site=asset.site, asset=asset, former_id=duplicate.pk, code=duplicate.code)
    Asset.objects.filter(pk=duplicate.pk).delete()
    asset = _complete(actor, asset, duplicate, additions)
    branch_history_changed(asset)
    cautions = [caution for react in WHEN_MERGED for caution in react(actor, asset)]
    refresh_states([asset.pk, duplicate.parent_id])
    changes: Changes = {gettext_noop("Duplicate"): (None, duplicate)}
    changes |= {str(fact.label): (fact.value, None) for fact in left_behind}
    record(actor, MERGED, asset, changes)
    taken = [fact_of(asset, name) for name in additions if name != "recorded_since"]
    return Merge(Asset.objects.get(pk=asset.pk), moved, taken, left_behind, cautions)


@transaction.atomic
def preview_merge(actor: Actor, asset: Asset, *, duplicate: Asset) -> Merge:
    """It merges and takes that back, so that its refusals are the real ones."""
    merge = merge_assets(actor, asset, duplicate=duplicate)
    transaction.set_rollback(True)
    return merge


def _checked(asset: Asset, duplicate: Asset) -> tuple[Asset, Asset]:
    if asset.pk == duplicate.pk or asset.site_id != duplicate.site_id:
        raise refuse("duplicate", _("Choose another asset of the same site."))
    current = Asset.objects.in_bulk([asset.pk, duplicate.pk])
    if len(current) < 2:
        raise Conflict(_("One of the two has just been merged."))
    asset = current[asset.pk]
    duplicate = current[duplicate.pk]
    if Asset.objects.filter(pk__in=lineage_ids(asset.pk), pk=duplicate.pk).exists():
        raise refuse("duplicate", _("This asset is part of that one. Merge them the other way round."))
    if asset.retired_at and not (duplicate.retired_at and duplicate.retired_at <= asset.retired_at):
        raise refuse("duplicate", _("That one has been in service longer. Merge them the other way round."))
    return asset, duplicate


def _counts(links: list[Link], duplicate: Asset) -> list[tuple[str, int]]:
    counts: dict[str, int] = {}
    for link in links:
        if (title := str(link.rule.title)) and (count := link.records_of(duplicate).count()):
            counts[title] = counts.get(title, 0) + count
    return list(counts.items())


def _move(link: Link, asset: Asset, duplicate: Asset) -> None:
    records = link.records_of(duplicate)
    if (names := link.rule.twins_by) is not None:
        known = {row[1:] for row in link.records_of(asset).values_list("pk", *names)}
        twins = [row[0] for row in records.values_list("pk", *names) if row[1:] in known]
        for ids in chunks(twins):
            records.filter(pk__in=ids).delete()
    records.update(**{link.field: asset.pk})


def dropping(model: type[Model]) -> MergeRule:
    """For a cache, which is computed again."""

    def drop(_actor: Actor, _asset: Asset, duplicate: Asset) -> None:
        model._base_manager.filter(asset=duplicate).delete()

    return MergeRule(prepare=drop)


def _complete(actor: Actor, asset: Asset, duplicate: Asset, additions: dict[str, Any]) -> Asset:
    own = {key: value for key, value in asset.characteristics.items() if value is not None}
    Asset.objects.filter(pk=asset.pk).update(characteristics=duplicate.characteristics | own)
    asset = update_asset(actor, asset, **additions)
    if asset.commissioned_on:
        for check in COMMISSIONING_CHECKS:
            check(asset, asset.commissioned_on)
    return asset
