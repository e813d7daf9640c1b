"""How work and plans follow a duplicate asset that is merged."""

from collections import Counter

from django.db.models import Q, QuerySet
from django.utils.translation import gettext_lazy as _

from assets.models import Asset
from assets.registries import MergeRule
from core.access.scope import Actor
from core.text import name_key
from workorders.models import Occurrence, Plan, Step
from workorders.models.orders import FINISHED, UNFINISHED, Status
from workorders.scheduling.plan_state import plans_for
from workorders.services.occurrences import Fate, forget, hold_planning, look_again, withdraw

REASON = _("Its asset was a duplicate, and is merged.")


def _progress(occurrence: Occurrence) -> int:
    order = occurrence.order
    if order is None or order.status == Status.CANCELLED:
        return 0
    if order.is_finished:
        return 3
    return 2 if order.started_at else 1


def _set_aside(actor: Actor, occurrences: QuerySet[Occurrence]) -> None:
    """Work that was done or begun stays, under a key that no longer clashes."""
    withdraw(actor, occurrences, str(REASON))
    forget(occurrences.filter(Q(fate=Fate.MISSED) | Q(order__status=Status.CANCELLED)))
    for occurrence in occurrences.all():
        occurrence.key = f"merged {occurrence.pk}"
        occurrence.save(update_fields=["key"])


def _join_occurrences(actor: Actor, asset: Asset, duplicate: Asset) -> None:
    """A family's plan fell due on both, and the equipment needs its work once."""
    hold_planning(asset.site_id)
    of_duplicate = Occurrence.objects.filter(asset=duplicate)
    family = asset.family_id or duplicate.family_id
    withdraw(actor, of_duplicate.filter(plan__asset=None).exclude(plan__family=family or 0), str(REASON))
    shared = Plan.objects.filter(pk__in=of_duplicate.values("plan"), occurrences__asset=asset).distinct()
    for plan in shared:
        of_both = plan.occurrences.filter(asset__in=[asset, duplicate])
        own = {each.key: each for each in of_both.filter(asset=asset).select_related("order")}
        for twin in of_both.filter(asset=duplicate).select_related("order"):
            if first := own.get(twin.key):
                lesser = first if _progress(first) < _progress(twin) else twin
                _set_aside(actor, of_both.filter(pk=lesser.pk))
        if plan.from_completion:
            _count_from_one_history(actor, of_both)


def _count_from_one_history(actor: Actor, occurrences: QuerySet[Occurrence]) -> None:
    """What was counted from the work on one of them alone is made again, from the last work on either."""
    done = occurrences.filter(order__status__in=FINISHED)
    if not done.exists():
        return
    withdraw(actor, occurrences, str(REASON))
    latest = done.latest("order__ended_at")
    later = occurrences.filter(pk__gt=latest.pk)
    if later.exists() and not later.filter(order__status__in=UNFINISHED).exists():
        _make_last(latest)


def _make_last(occurrence: Occurrence) -> None:
    """A plan counts from the occurrence with the highest id."""
    steps = list(occurrence.steps.values_list("pk", flat=True))
    forget(Occurrence.objects.filter(pk=occurrence.pk))
    occurrence.pk = None
    occurrence.save()
    Step.objects.filter(pk__in=steps).update(occurrence=occurrence)


def follow_merge(_actor: Actor, asset: Asset) -> list[str]:
    plans = plans_for(asset)
    look_again(plans)
    titles = list(plans.filter(is_active=True).values_list("title", flat=True))
    uses = Counter(map(name_key, titles))
    repeated = {name_key(title): title for title in titles if uses[name_key(title)] > 1}
    message = _("More than one of its plans is called “%(title)s”. Pause any that repeats another.")
    return [message % {"title": title} for title in repeated.values()]


RULES = {
    "workorders.WorkOrder.asset": MergeRule(_("Work orders")),
    "workorders.WorkRequest.asset": MergeRule(_("Work requests")),
    "workorders.Plan.asset": MergeRule(_("Preventive plans")),
    "workorders.PlanMember.asset": MergeRule(twins_by=("plan",)),
    "workorders.OrderLine.asset": MergeRule(twins_by=("order",)),
    "workorders.Step.asset": MergeRule(),
    "workorders.Occurrence.asset": MergeRule(prepare=_join_occurrences),
}
