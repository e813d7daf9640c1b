"""Listing and settling the figures that an earlier version may have got wrong."""

from collections.abc import Collection
from dataclasses import asdict, dataclass
from typing import Any

from django.db import transaction
from django.utils.translation import gettext_lazy as _

from analytics.models import AcceptedDamage
from core.access.models import Site
from core.access.roles import Right
from core.access.scope import Actor, require
from core.audit.trail import Action, record
from core.records import Conflict, refuse
from core.repairs.registry import DAMAGE_CHECKS, Damage, DamageCheck

ACCEPTED = Action("damage.accepted", _("Doubtful figure left as it is"))
MOST_LISTED = 100


@dataclass(frozen=True)
class Damaged:
    """What one check finds."""

    check: DamageCheck
    found: list[Damage]

    @property
    def listed(self) -> list[Damage]:
        return self.found[:MOST_LISTED]

    def as_json(self) -> dict[str, Any]:
        return {
            "check": self.check.code,
            "title": str(self.check.title),
            "count": len(self.found),
            "results": [
                asdict(damage) | {"can_repair": bool(self.check.repair) and not damage.fix_url}
                for damage in self.listed
            ],
        }


def _unsettled(site: Site, check: DamageCheck) -> list[Damage]:
    accepted = AcceptedDamage.objects.filter(site=site, check_code=check.code)
    keys = set(accepted.values_list("key", flat=True))
    return [damage for damage in check.find(site) if damage.key not in keys]


def damage_in(site: Site) -> list[Damaged]:
    return [Damaged(check, found) for check in DAMAGE_CHECKS.values() if (found := _unsettled(site, check))]


def _chosen(site: Site, code: str, keys: Collection[str]) -> tuple[DamageCheck, list[Damage]]:
    if code not in DAMAGE_CHECKS:
        raise refuse("check", _("There is no such check."))
    if not keys:
        raise refuse("keys", _("Tick at least one line."))
    check = DAMAGE_CHECKS[code]
    chosen = [damage for damage in _unsettled(site, check) if damage.key in keys]
    if len(chosen) < len(set(keys)):
        raise Conflict(_("One of these has been settled meanwhile. Look at the list again."))
    return check, chosen


@transaction.atomic
def repair_damage(actor: Actor, site: Site, code: str, keys: Collection[str]) -> None:
    """All or none. Each repair also asks for its own right, and writes its own audit entry."""
    require(actor, Right.CURATE_HISTORY, site.pk)
    check, chosen = _chosen(site, code, keys)
    for damage in chosen:
        if check.repair is None or damage.fix_url:
            message = _("Only you can know the right value for %(name)s. Give it on its own page.")
            raise refuse("keys", message, name=damage.label)
        check.repair(actor, site, damage.key)


@transaction.atomic
def accept_damage(actor: Actor, site: Site, code: str, keys: Collection[str]) -> None:
    require(actor, Right.CURATE_HISTORY, site.pk)
    check, chosen = _chosen(site, code, keys)
    for damage in chosen:
        accepted = AcceptedDamage.objects.get_or_create(site=site, check_code=check.code, key=damage.key)[0]
        record(actor, ACCEPTED, accepted, {"name": (None, damage.label), "Doubt": (None, damage.message)})
