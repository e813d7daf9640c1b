from collections.abc import Callable, Iterable
from datetime import datetime
from typing import Any

from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from core.access.models import Site
from core.access.roles import Right
from core.access.scope import Actor, require
from core.audit.trail import Action, record
from core.labels import check_relabelling, unasked_relabellings
from core.money import has_amounts
from core.records import as_new, assign, locked, refuse
from core.repairs.registry import Damage, DamageCheck

CREATED = Action("site.created", _("Site added"))
CHANGED = Action("site.changed", _("Site changed"))

# Called when the site's zone or the start of its recording moves, since all its lives depend on them.
WHEN_CLOCK_CHANGES: list[Callable[[Site], None]] = []


WHEN_CREATED: list[Callable[[Site], None]] = []


def require_site_creation(actor: Actor) -> None:
    if actor and not actor.is_superuser:
        raise PermissionDenied(_("Only an administrator of the whole installation can add a site."))


def _check(site: Site) -> None:
    site.clean_fields()
    if Site.objects.filter(code__iexact=site.code).exclude(pk=site.pk).exists():
        raise refuse("code", _("Another site has this code."))
    if site.recording_since and site.recording_since > timezone.now():
        raise refuse("recording_since", _("This is in the future."))


@transaction.atomic
def create_site(actor: Actor, **values: Any) -> Site:
    require_site_creation(actor)
    values.pop("was_mistake", None)
    site = Site()
    changes = assign(site, values)
    _check(site)
    site.save()
    record(actor, CREATED, site, as_new(changes))
    for equip in WHEN_CREATED:
        equip(site)
    return site


@transaction.atomic
def update_site(actor: Actor, site: Site, *, was_mistake: bool = False, **values: Any) -> Site:
    require(actor, Right.MANAGE_SITE, site.pk)
    return _change(actor, locked(site), values, was_mistake=was_mistake)


@transaction.atomic
def begin_recording(actor: Actor, site: Site, failed_at: datetime) -> None:
    """The first failure recorded by hand shows that the site now keeps its records here."""
    if site.recording_since is None and (site := locked(site)).recording_since is None:
        now = timezone.now()
        _change(
            actor, site, {"recording_since": min(max(now.replace(second=0, microsecond=0), failed_at), now)}
        )


def _change(actor: Actor, site: Site, values: dict[str, Any], *, was_mistake: bool = False) -> Site:
    if changes := assign(site, values):
        _check(site)
        changes |= check_relabelling(
            changes, "currency", has_figures=lambda: has_amounts(site), was_mistake=was_mistake
        )
        site.save()
        record(actor, CHANGED, site, changes)
    if {"time_zone", "recording_since"} & changes.keys():
        for react in WHEN_CLOCK_CHANGES:
            react(site)
    return site


def _relabelled_currency(site: Site) -> Iterable[Damage]:
    if not has_amounts(site):
        return ()
    return unasked_relabellings(
        site, Site.objects.filter(pk=site.pk), name="currency", edit_route="site-edit"
    )


CURRENCY_CHECK = DamageCheck(
    "site-currency", _("A currency changed without converting"), _relabelled_currency
)
