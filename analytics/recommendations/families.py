"""Suggesting families for the assets that have none, since only a family's lives can be pooled."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

from django.db import transaction
from django.utils.translation import gettext as _

from analytics.coverage.words import words_of
from analytics.models import Indicators
from analytics.recommendations.asset_names import Kind, kind_of
from assets.models import Asset, Family
from assets.services.assets import lock_tree, update_asset
from core.access.models import Site
from core.access.roles import Right
from core.access.scope import Actor, require
from core.catalogues.services import save_entry
from core.records import refuse
from core.text import name_key, shorten, tidy

# What registers hold where the maker or the model is not known.
PLACEHOLDERS = frozenset(
    {"na", "nc", "nd", "none", "unknown", "various", "inconnu", "inconnue", "divers", "aucun"}
)
# A browser's form may send a thousand fields, and one transaction holds up every other writer on SQLite.
MOST_CONFIRMED = 500


@dataclass(frozen=True)
class FamilySuggestion:
    name: str
    # The existing one that they would join.
    family: Family | None
    # What they have in common: a maker and a model, or a name.
    basis: Literal["model", "name"]
    assets: list[Asset]


class _Likeness(NamedTuple):
    """Assets with the same one are alike. With both a maker and a model, names do not matter."""

    kind: tuple[str, ...]
    # The kind of its parent, for a name such as "Motor" that only its place tells from others.
    within: tuple[str, ...]
    maker: str
    model: str


def suggested_families(site: Site) -> list[FamilySuggestion]:
    """For the assets in service that have no family. The largest comes first."""
    in_service = Asset.objects.filter(site=site, retired_at=None)
    assets = list(in_service.only("site", "code", "name", "maker", "model", "family", "parent"))
    kinds = {asset.pk: kind_of(asset.name) for asset in assets}
    folders = set(Indicators.objects.filter(site=site, is_group=True).values_list("asset", flat=True))
    groups = _alike([asset for asset in assets if asset.pk not in folders], kinds)
    families = Family.objects.filter(site=site).in_bulk()
    by_name = {words_of(name): family for family in families.values() for name in family.spellings}
    in_use = {asset.family_id for asset in assets}
    # How many unlike groups each kind of name is split into.
    splits = Counter(words for alike in groups.values() for words in {kinds[each.pk].words for each in alike})

    suggestions = []
    for likeness, alike in groups.items():
        loose = [asset for asset in alike if asset.family_id is None]
        if not loose:
            continue
        name = _name_for(alike, likeness, kinds, splits)
        theirs = {asset.family_id for asset in alike if asset.family_id}
        if len(theirs) == 1:
            family: Family | None = families[theirs.pop()]
        else:
            family = by_name.get(words_of(name))
        if family and family.is_retired:
            family = None
        if len(loose) > 1 or (family and family.pk in in_use):
            suggestions.append(
                FamilySuggestion(
                    name=str(family or name),
                    family=family,
                    basis="name" if likeness.kind else "model",
                    assets=loose,
                )
            )
    return sorted(suggestions, key=lambda each: (-len(each.assets), name_key(each.name)))


def _plate_key(text: str) -> str:
    key = "".join(filter(str.isalnum, name_key(text)))
    return "" if key in PLACEHOLDERS else key


def _alike(assets: list[Asset], kinds: dict[int, Kind]) -> dict[_Likeness, list[Asset]]:
    namesakes = defaultdict(list)
    for asset in assets:
        kind = kinds[asset.pk]
        parent = kinds.get(asset.parent_id or 0)
        within = parent.words if parent and not kind.is_numbered else ()
        namesakes[kind.words, within].append(asset)

    groups = defaultdict(list)
    for (words, within), members in namesakes.items():
        makers = {_plate_key(asset.maker) for asset in members} - {""}
        models = {_plate_key(asset.model) for asset in members} - {""}
        # An empty plate is taken to be like its namesakes' only where those all agree.
        agree = bool(words) and len(makers) <= 1 and len(models) <= 1
        for asset in members:
            maker = min(makers, default="") if agree else _plate_key(asset.maker)
            model = min(models, default="") if agree else _plate_key(asset.model)
            if maker and model:
                groups[_Likeness(kind=(), within=(), maker=maker, model=model)].append(asset)
            elif words:
                groups[_Likeness(kind=words, within=within, maker=maker, model=model)].append(asset)
    return groups


def _name_for(
    alike: list[Asset], likeness: _Likeness, kinds: dict[int, Kind], splits: Counter[tuple[str, ...]]
) -> str:
    """The shared name, with what sets this group apart where others have that name too."""
    first = kinds[alike[0].pk]
    maker = next((asset.maker for asset in alike if _plate_key(asset.maker)), "")
    model = next((asset.model for asset in alike if _plate_key(asset.model)), "")
    plate = tidy(f"{maker} {model}")
    if not first.words or any(kinds[asset.pk].words != first.words for asset in alike):
        return shorten(plate, 200)
    name = first.label
    if splits[first.words] > 1:
        name = tidy(f"{name} {plate}")
        if likeness.within:
            name += f" ({kinds[alike[0].parent_id or 0].label})"
    return shorten(name, 200)


@transaction.atomic
def confirm_family(actor: Actor, site: Site, *, name: str, assets: Sequence[int]) -> Family:
    """Puts all of these assets, or none, in the family of this name. It is added if the site has none."""
    require(actor, Right.EDIT_ASSETS, site.pk)
    lock_tree(site)
    members = _checked_members(site, set(assets))
    family = _family_named(site, name) or save_entry(actor, Family(site=site), name=name)
    if family.is_retired:
        raise refuse("name", _("This family is no longer offered. Choose another name."))
    for asset in members:
        if asset.family_id not in (None, family.pk):
            raise refuse("assets", _("“%(asset)s” is already in another family."), asset=asset)
        update_asset(actor, asset, family=family)
    return family


def _checked_members(site: Site, ids: set[int]) -> list[Asset]:
    if not ids:
        raise refuse("assets", _("Tick at least one asset."))
    if len(ids) > MOST_CONFIRMED:
        raise refuse("assets", _("Confirm at most %(count)s assets at a time."), count=MOST_CONFIRMED)
    members = list(Asset.objects.filter(site=site, pk__in=ids, retired_at=None).select_related("site"))
    if len(members) < len(ids):
        raise refuse("assets", _("Some of these assets are not in service in this site."))
    return members


def _family_named(site: Site, name: str) -> Family | None:
    key = name_key(tidy(name))
    for family in Family.objects.filter(site=site):
        if key in map(name_key, family.spellings):
            return family
    return None
