"""What becomes of an asset's work when it is put back in service, or changes family."""

from collections.abc import Sequence
from datetime import date, datetime

from django.conf import settings
from django.db.models import Exists, OuterRef, Q, QuerySet
from django.utils import timezone, translation
from django.utils.translation import gettext_lazy as _

from assets.models import Asset
from core.access.scope import Actor
from core.audit.reading import entries_about
from core.audit.trail import Action, record
from core.records import assign, chunks, locked
from workorders.models import Occurrence, Plan, Step, WorkOrder, WorkRequest
from workorders.models.orders import UNFINISHED, Outcome, Status
from workorders.models.plans import Trigger
from workorders.registries import WHEN_MOVED
from workorders.scheduling.plan_state import applies_to
from workorders.services.generation import catch_up
from workorders.services.occurrences import Fate, forget, hold_planning, look_again, withdraw
from workorders.services.orders import store
from workorders.services.plans import schedule_start
from workorders.services.progress import MOVED
from workorders.services.rescheduling import made_since

ORDER_RESTORED = Action("order.restored", _("Cancellation undone, since its asset was retired by mistake"))
REQUEST_RESTORED = Action("request.restored", _("Refusal undone, since its asset was retired by mistake"))


def retirement_reasons() -> list[str]:
    """A reason is kept in the language of whoever retired the asset."""
    reasons = []
    for language, _name in settings.LANGUAGES:
        with translation.override(language):
            reasons.append(str(_("Its asset is retired.")))
    return reasons


def cancelled_by_retirement() -> QuerySet[WorkOrder]:
    return WorkOrder.objects.filter(status=Status.CANCELLED, reason__in=retirement_reasons())


def _cancelled_with(assets: Sequence[Asset]) -> QuerySet[WorkOrder]:
    return cancelled_by_retirement().filter(asset__in=assets, cancelled_at__gte=assets[0].retired_at)


def _day_of(asset: Asset, moment: datetime) -> date:
    return moment.astimezone(asset.site.zone).date()


def _plans_of(assets: Sequence[Asset]) -> list[Plan]:
    """Longer tasks first, so that each has its order before it is asked to cover another."""
    plans = Plan.objects.filter(applies_to(Asset.objects.filter(pk__in=[asset.pk for asset in assets])))
    look_again(plans)
    return sorted(plans.select_related("site"), key=lambda plan: -plan.interval.days)


def _applies_since(plan: Plan, moment: datetime) -> date:
    if moment <= plan.armed_at:
        return schedule_start(plan)
    return moment.astimezone(plan.site.zone).date()


def _uncovered(assets: Sequence[Asset]) -> QuerySet[Occurrence]:
    """The tasks that a cancelled order covered. Nothing else leaves a missed date as a plan's last."""
    later = Occurrence.objects.filter(plan=OuterRef("plan"), asset=OuterRef("asset"), pk__gt=OuterRef("pk"))
    return Occurrence.objects.filter(~Exists(later), asset__in=assets, fate=Fate.MISSED)


def restore_work_of_reinstated(actor: Actor, assets: list[Asset]) -> None:
    """Retiring them was a mistake."""
    retired_at = assets[0].retired_at or timezone.now()
    hold_planning(assets[0].site_id)
    for some in chunks(assets):
        _restore_requests(actor, some, retired_at)
        for order in _cancelled_with(some).order_by("pk"):
            if not order.is_generated or order.occurrences.exists():
                _restore_order(actor, locked(order))
        unvisited = Step.objects.filter(asset__in=some, order__status__in=UNFINISHED, outcome=Outcome.SKIPPED)
        unvisited.filter(note__in=retirement_reasons()).update(outcome="", note="")
        uncovered_on = dict(_uncovered(some).order_by("-due_on").values_list("plan", "due_on"))
        forget(_uncovered(some))
        for plan in _plans_of(some):
            since = _applies_since(plan, retired_at)
            if plan.as_round:
                # The round under way has lost its line for these assets.
                since = max(min(plan.interval.latest(plan.first_due, since), since), schedule_start(plan))
            catch_up(plan, {asset.pk for asset in some}, min(since, uncovered_on.get(plan.pk, since)))


def _restore_requests(actor: Actor, assets: Sequence[Asset], retired_at: datetime) -> None:
    State = WorkRequest.Status
    refused = WorkRequest.objects.filter(
        status=State.REJECTED, reason__in=retirement_reasons(), decided_at__gte=retired_at
    )
    for request in refused.filter(Q(asset__in=assets, joined_to=None) | Q(joined_to__asset__in=assets)):
        changes = assign(
            request, {"status": State.JOINED if request.joined_to_id else State.NEW, "reason": ""}
        )
        if not request.joined_to_id:
            assign(request, {"decided_by": None, "decided_at": None})
        request.save()
        record(actor, REQUEST_RESTORED, request, changes)


def _restore_order(actor: Actor, order: WorkOrder) -> None:
    """Only the audit trail knows what it was before it was cancelled."""
    cancellation = entries_about(order).filter(action=MOVED.code).first()
    before = {name: old for name, (old, _new) in cancellation.changes.items()} if cancellation else {}
    values = {
        "status": before.get("status", Status.DRAFT),
        "hold_reason": before.get("hold_reason", ""),
        "reason": before.get("reason", ""),
    }
    changes = assign(order, values)
    order.cancelled_at = None
    if order.status == Status.ON_HOLD:
        order.holds[-1][1] = None
    store(actor, ORDER_RESTORED, order, changes)
    for react in WHEN_MOVED:
        react(actor, order, Status.CANCELLED)


def resume_plans_of_returned(_actor: Actor, assets: list[Asset], at: datetime) -> None:
    """Fixed dates that passed while they were retired are not made up for. Any other task is still to be done."""
    day = _day_of(assets[0], at)
    hold_planning(assets[0].site_id)
    passed = Q(due_on__lt=day, plan__trigger=Trigger.CALENDAR, plan__from_completion=False)
    for some in chunks(assets):
        forget(_uncovered(some).exclude(passed))
        forget(Occurrence.objects.filter(order__in=_cancelled_with(some)).exclude(passed))
        for plan in _plans_of(some):
            catch_up(plan, {asset.pk for asset in some}, max(day, schedule_start(plan)))


def follow_family(actor: Actor, asset: Asset, mistaken_since: datetime | None) -> None:
    hold_planning(asset.site_id)
    of_families = Occurrence.objects.filter(asset=asset, plan__asset=None)
    former = of_families.exclude(plan__family=asset.family_id or 0)
    reason = str(_("Its plan no longer applies to this asset."))
    plans = _plans_of([asset])
    if mistaken_since is None:
        withdraw(actor, former.filter(due_on__gt=asset.site.now().date()), reason)
        return
    mistaken = made_since(former, mistaken_since, _day_of(asset, mistaken_since))
    withdraw(actor, mistaken, reason)
    forget(mistaken.filter(fate=Fate.MISSED))
    for plan in plans:
        if plan.family_id:
            catch_up(plan, {asset.pk}, _applies_since(plan, mistaken_since))
