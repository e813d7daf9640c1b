"""Due dates that earlier versions lost when an asset was retired and put back."""

from collections.abc import Iterator

from django.db import transaction
from django.db.models import Exists, OuterRef, QuerySet
from django.utils.translation import gettext_lazy as _

from assets.services.retiring import REINSTATED, WAS_MISTAKE
from core import formats
from core.access.models import Site
from core.access.roles import Right
from core.access.scope import Actor, require
from core.audit.models import Entry
from core.audit.trail import Action, record
from core.records import Conflict
from core.repairs.registry import Damage, DamageCheck
from workorders.models import Occurrence
from workorders.services.asset_changes import cancelled_by_retirement
from workorders.services.generation import catch_up
from workorders.services.occurrences import forget, hold_planning

RESTORED = Action("plan.date_restored", _("Due date restored"))


def _lost_dates(site: Site) -> QuerySet[Occurrence]:
    """Once the plan has been due again, nothing is left to make up for."""
    unasked = Entry.objects.filter(
        action=REINSTATED.code,
        record_type="assets.asset",
        record_id=OuterRef("asset"),
        at__gte=OuterRef("order__cancelled_at"),
    ).exclude(changes__has_key=WAS_MISTAKE)
    later = Occurrence.objects.filter(plan=OuterRef("plan"), asset=OuterRef("asset"), pk__gt=OuterRef("pk"))
    cancelled = Occurrence.objects.filter(site=site, order__in=cancelled_by_retirement().filter(site=site))
    in_service = cancelled.filter(asset__retired_at=None, plan__is_active=True)
    return in_service.filter(Exists(unasked), ~Exists(later)).select_related("plan", "asset", "order")


def _find(site: Site) -> Iterator[Damage]:
    message = _(
        "%(reference)s, due on %(day)s, was cancelled when its asset was retired, and was not made again when "
        "the asset was put back. The repair orders the work again."
    )
    for lost in _lost_dates(site):
        words = {"reference": lost.order.reference, "day": formats.day(lost.due_on)}
        yield Damage(
            str(lost.pk), f"{lost.asset} · {lost.plan}", lost.plan.get_absolute_url(), message % words
        )


@transaction.atomic
def _order_again(actor: Actor, site: Site, key: str) -> None:
    require(actor, Right.PLAN_WORK, site.pk)
    hold_planning(site.pk)
    lost = next((each for each in _lost_dates(site) if str(each.pk) == key), None)
    if lost is None:
        raise Conflict(_("This needs no correction."))
    forget(Occurrence.objects.filter(pk=lost.pk))
    catch_up(lost.plan, {lost.asset_id}, lost.due_on)
    record(
        actor, RESTORED, lost.plan, {"asset": (None, lost.asset), "When": (None, formats.day(lost.due_on))}
    )


CHECKS = (DamageCheck("lost-due-dates", _("Due dates lost to a retirement"), _find, _order_again),)
