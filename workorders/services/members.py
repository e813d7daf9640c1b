"""Limiting a family's plan to some of its members."""

from collections.abc import Iterable

from django.db.models import F
from django.utils.translation import gettext as _

from assets.models import Asset
from core.access.scope import Actor
from core.records import Changes, refuse
from workorders.asset_codes import write_codes
from workorders.models import Plan, PlanMember
from workorders.services.occurrences import withdraw


def set_members(plan: Plan, assets: Iterable[Asset] | None, *, is_new_family: bool) -> Changes:
    """The plan must be saved. None leaves them as they are, for as long as it is a family's plan."""
    old = set(plan.only_assets.all())
    if assets is not None:
        new = set(assets)
    elif plan.family_id:
        new = old
    else:
        new = set()
    if new and not plan.family_id:
        raise refuse("only_assets", _("Only a family's plan can be limited to some assets."))
    # One that has left the family may stay listed: without it, the list could come to mean everybody.
    _check_members(plan, new if is_new_family else new - old)
    if old == new:
        return {}
    plan.only_assets.set(new)
    return {"only_assets": (write_codes(old), write_codes(new))}


def _check_members(plan: Plan, assets: set[Asset]) -> None:
    # Read again, since the caller's copies may be older than a change of family.
    for asset in Asset.objects.filter(pk__in=[asset.pk for asset in assets]):
        if asset.site_id != plan.site_id:
            raise refuse("only_assets", _("This belongs to another site."))
        if asset.family_id != plan.family_id:
            raise refuse("only_assets", _("%(code)s is not in this family."), code=asset.code)
        if asset.retired_at:
            raise refuse("only_assets", _("%(code)s is retired."), code=asset.code)


def withdraw_from_unlisted(actor: Actor, plan: Plan) -> None:
    if plan.only_assets.exists():
        unlisted = plan.occurrences.exclude(asset__in=plan.only_assets.all())
        withdraw(actor, unlisted, _("Its plan no longer applies to this asset."))


def list_copies(copies: dict[int, int]) -> dict[Plan, Changes]:
    """Each copy joins the lists that its original is on. `copies` has their ids, by those of the originals."""
    listed = PlanMember.objects.filter(asset__in=list(copies), asset__family=F("plan__family"))
    changes: dict[Plan, Changes] = {}
    for plan in Plan.objects.filter(pk__in=listed.values("plan")):
        before = write_codes(plan.only_assets.all())
        originals = listed.filter(plan=plan).values_list("asset", flat=True)
        plan.only_assets.add(*(copies[pk] for pk in originals))
        changes[plan] = {"only_assets": (before, write_codes(plan.only_assets.all()))}
    return changes
