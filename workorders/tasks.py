from django.db import transaction
from django.db.models import F
from django.utils.translation import gettext_lazy as _

from core.access.models import Site
from core.access.scope import supervisors_of
from core.jobs.backlogs import JobBacklog
from core.jobs.retries import Round, setbacks_of
from core.jobs.running import beat
from core.notifications.models import Notice
from workorders.models import WorkOrder
from workorders.models.orders import Status
from workorders.services.generation import check_plan, unchecked_plans
from workorders.services.orders import tell

OVERDUE = Notice("order.overdue", _("%(reference)s is overdue since %(date)s: %(title)s"))
UNPREPARED = Notice("order.unprepared", _("%(reference)s was to be prepared before %(date)s: %(title)s"))


def generate_orders() -> int:
    """Gives how many plans failed. One that does holds up no other."""
    turn = Round("plans")
    for site in Site.objects.all():
        # Longer tasks first, so that after a long stop each has its order before it is asked to cover another.
        for plan in sorted(unchecked_plans(site), key=lambda plan: -plan.interval.days):
            turn.attempt(check_plan, plan)
        beat("plans")
    return turn.failed


def remind_of_overdue() -> None:
    for site in Site.objects.all():
        today = site.now().date()
        supervisors = supervisors_of(site.pk)
        orders = WorkOrder.objects.filter(site=site)
        for order in orders.overdue(today).exclude(reminded_of=F("last_day")):
            with transaction.atomic():
                tell(
                    [*order.assignees.all(), *supervisors],
                    OVERDUE,
                    order,
                    None,
                    occasion=order.deadline,
                    date=order.deadline,
                )
                orders.filter(pk=order.pk).update(reminded_of=order.deadline)
        for order in orders.filter(status=Status.DRAFT, prepare_by__lt=today, prepared_at=None):
            tell(
                [order.preparer, *supervisors],
                UNPREPARED,
                order,
                None,
                occasion=order.prepare_by,
                date=order.prepare_by,
            )


BACKLOG = JobBacklog(
    _("Orders from preventive plans"),
    waiting=lambda: sum(unchecked_plans(site).count() for site in Site.objects.all()),
    failed=lambda: setbacks_of("plans"),
)
REMINDERS = JobBacklog(_("Reminders of late work"))
