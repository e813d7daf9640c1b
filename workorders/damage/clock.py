"""What the jobs left while the server's clock was ahead: false orders, silent plans, and early reminders."""

from collections.abc import Iterator
from datetime import date, timedelta

from django.db import transaction
from django.db.models import Exists, Max, Min, Q, QuerySet
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from core import formats
from core.access.models import Site
from core.access.roles import Right
from core.access.scope import Actor, require, supervisors_of
from core.audit.trail import Action, record
from core.jobs.clock import doubted_jump
from core.notifications.models import Notice, Notification
from core.notifications.services import notify
from core.repairs.registry import Damage, DamageCheck
from workorders.damage.keys import nothing_to_repair
from workorders.models import Occurrence, Plan, WorkOrder
from workorders.models.orders import Status
from workorders.models.plans import Trigger
from workorders.services.occurrences import Fate, forget, hold_planning, look_again, withdraw
from workorders.tasks import OVERDUE, UNPREPARED

REWOUND = Action("plan.rewound", _("Plan brought back to the present"))
REMINDERS_REMOVED = Action("site.reminders_removed", _("Early reminders taken back"))
WAS_AHEAD = Notice(
    "plans.clock_was_ahead",
    _("The server’s clock seems to have been ahead, as far as %(date)s. Plans need a repair."),
)
# A change of time zone moves today's date by less than this.
MARGIN = timedelta(days=2)


def _plans_ahead(site: Site) -> QuerySet[Plan]:
    now = site.now()
    return Plan.objects.filter(Q(since__gt=now.date() + MARGIN) | Q(armed_at__gt=now + MARGIN), site=site)


def _premature(site: Site) -> QuerySet[Occurrence]:
    """Their day has not come, and yet they are missed, or on an order that was made in the future."""
    now = site.now()
    is_ordered = Q(order__created_at__gt=now + MARGIN, due_on__gt=now.date())
    # A pause or a retirement can also leave a coming date missed, but no order from the future.
    was_ahead = Exists(WorkOrder.objects.filter(site=site, is_generated=True, created_at__gt=now + MARGIN))
    is_missed = Q(was_ahead, fate=Fate.MISSED, due_on__gt=now.date(), plan__trigger=Trigger.CALENDAR)
    return Occurrence.objects.filter(is_missed | is_ordered, site=site)


def _farthest_day(site: Site) -> date | None:
    """None if the plans show no sign of a wrong clock, or if the present one cannot be believed."""
    if doubted_jump():
        return None
    plans = _plans_ahead(site).aggregate(since=Max("since"))
    occurrences = _premature(site).aggregate(due_on=Max("due_on"))
    day: date | None = plans["since"] or occurrences["due_on"]
    return day


def _find_plans(site: Site) -> Iterator[Damage]:
    farthest = _farthest_day(site)
    if farthest is None:
        return
    premature = _premature(site)
    plans = Plan.objects.filter(Q(pk__in=_plans_ahead(site)) | Q(pk__in=premature.values("plan")))
    message = _(
        "Plans were run as if it were %(farthest)s, and may make no work orders until then. Plans: %(plans)s. "
        "Work orders made too early: %(orders)s. If today is really %(today)s, the repair cancels those that "
        "nobody has begun, and the plans go on from their real dates."
    )
    words = {
        "farthest": formats.day(farthest),
        "today": formats.day(site.now().date()),
        "plans": plans.count(),
        "orders": WorkOrder.objects.filter(pk__in=premature.values("order")).count(),
    }
    yield Damage(farthest.isoformat(), str(site), reverse("plans", args=[site.pk]), message % words)


def _missed_in_the_same_run(site: Site, premature: QuerySet[Occurrence]) -> QuerySet[Occurrence]:
    """The fixed dates between the jump and today. The latest of them is still owed its order."""
    first_false = premature.aggregate(first=Min("pk"))["first"] or 0
    sound = Occurrence.objects.filter(site=site, pk__lt=first_false, order__created_at__lte=timezone.now())
    last_sound = sound.aggregate(last=Max("pk"))["last"] or 0
    return Occurrence.objects.filter(
        plan__in=premature.values("plan"),
        plan__trigger=Trigger.CALENDAR,
        plan__from_completion=False,
        plan__from_renewal=False,
        fate=Fate.MISSED,
        pk__gt=last_sound,
    )


@transaction.atomic
def _rewind_plans(actor: Actor, site: Site, _key: str) -> None:
    """All at once, since plans share orders."""
    require(actor, Right.PLAN_WORK, site.pk)
    hold_planning(site.pk)
    if _farthest_day(site) is None:
        raise nothing_to_repair()
    premature = _premature(site)
    ids = list((premature | _missed_in_the_same_run(site, premature)).values_list("pk", flat=True))
    false = Occurrence.objects.filter(pk__in=ids)
    first_days = dict(false.order_by().values_list("plan").annotate(first=Min("due_on")))
    plans = list(Plan.objects.filter(Q(pk__in=_plans_ahead(site)) | Q(pk__in=list(first_days))))
    withdraw(actor, false.all(), str(_("It was made while the server’s clock was ahead.")))
    forget(false.filter(Q(order=None) | Q(order__status=Status.CANCELLED)))
    _keep_begun(site, false.all())
    now = site.now()
    for plan in plans:
        since = min(plan.since, now.date(), first_days.get(plan.pk, date.max))
        Plan.objects.filter(pk=plan.pk).update(since=since, armed_at=min(plan.armed_at, now))
        record(actor, REWOUND, plan, {"When": (plan.since, since)})
    look_again(Plan.objects.filter(site=site))


def _keep_begun(site: Site, occurrences: QuerySet[Occurrence]) -> None:
    """Work that was begun all the same counts for the day on which it was, and frees its false date."""
    now = site.now()
    for occurrence in occurrences.select_related("order"):
        began_at = min(occurrence.order.started_at or now, now)
        occurrence.due_on = began_at.astimezone(site.zone).date()
        occurrence.key = f"early {occurrence.pk}"
        occurrence.save()


def warn_of_plans_ahead() -> None:
    for site in Site.objects.all():
        if farthest := _farthest_day(site):
            url = reverse("damage", args=[site.pk])
            notify(supervisors_of(site.pk), WAS_AHEAD, site, url, occasion=farthest, date=farthest)


def _early_reminders(site: Site) -> QuerySet[Notification]:
    if doubted_jump():
        return Notification.objects.none()
    kinds = [OVERDUE.code, UNPREPARED.code]
    return Notification.objects.filter(site=site, kind__in=kinds, created_at__gt=timezone.now() + MARGIN)


def _find_reminders(site: Site) -> Iterator[Damage]:
    reminders = _early_reminders(site)
    if latest := reminders.first():
        message = _(
            "Reminders of late work that are dated in the future: %(count)s. A person is reminded only once, "
            "so the real ones would not be sent. The repair removes them."
        )
        url = reverse("work", args=[site.pk])
        yield Damage(str(latest.pk), str(site), url, message % {"count": reminders.count()})


@transaction.atomic
def _remove_reminders(actor: Actor, site: Site, _key: str) -> None:
    require(actor, Right.PLAN_WORK, site.pk)
    count, _by_model = _early_reminders(site).delete()
    if not count:
        raise nothing_to_repair()
    # Nobody hears twice of an order that was really late, since that notification is still there.
    WorkOrder.objects.filter(site=site).exclude(reminded_of=None).update(reminded_of=None)
    record(actor, REMINDERS_REMOVED, site, {"Notifications": (count, 0)})


CHECKS = (
    DamageCheck("clock-plans", _("Plans run by a clock that was ahead"), _find_plans, _rewind_plans),
    DamageCheck(
        "clock-reminders", _("Reminders sent by a clock that was ahead"), _find_reminders, _remove_reminders
    ),
)
