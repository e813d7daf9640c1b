from workorders.models import WorkOrder
from workorders.services.checklists import Answer, answer_steps
from workorders.services.progress import move_order, write_report


def started(draft):
    return move_order(None, move_order(None, draft, "planned"), "in_progress")


def finish(order, actor=None, **report):
    answer_steps(actor, order, {step.pk: Answer("ok") for step in order.steps.filter(outcome="")})
    write_report(actor, order, work_done="Done", **report)
    return move_order(actor, order, "done")


def due_dates(*statuses):
    orders = WorkOrder.objects.filter(status__in=statuses) if statuses else WorkOrder.objects.all()
    return [str(day) for day in orders.order_by("due_on", "pk").values_list("due_on", flat=True)]


def latest():
    return WorkOrder.objects.latest("pk")
