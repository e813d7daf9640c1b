from django.urls import include, path

from core.offline import receiving
from workorders import documents
from workorders.models import Budget, Capacity, Rate
from workorders.offline import ORDER_ENTRIES
from workorders.views import costs, execution, feeds, orders, parts, planning, plans, requests, steps

in_site = [
    path("requests/", requests.inbox, name="requests"),
    path("requests/new/", requests.create, name="request-create"),
    *(
        path(f"offline/{kind}/", receiving.entry, {"kind": kind}, name=f"offline-{kind}")
        for kind in ORDER_ENTRIES
    ),
    path("work/", planning.board, name="work"),
    path("work/calendar/", planning.calendar, name="work-calendar"),
    path("work/load/", planning.load, name="work-load"),
    path("orders/", orders.order_list, name="orders"),
    path("orders/new/", orders.create, name="order-create"),
    path("plans/", plans.plan_list, name="plans"),
    path("plans/new/", plans.create, name="plan-create"),
    path("yearly-plan.pdf", costs.printed, {"kind": documents.YEARLY_PLAN}, name="plans-pdf"),
    path("time-sheet.pdf", costs.printed, {"kind": documents.TIME_SHEET}, name="time-sheet-pdf"),
    path("costs/", costs.costs, name="costs"),
    path("costs/rate/", costs.set_one, {"model": Rate}, name="costs-rate"),
    path("costs/budget/", costs.set_one, {"model": Budget}, name="costs-budget"),
    path("work/capacity/", costs.set_one, {"model": Capacity}, name="work-capacity"),
]
about_request = [
    path("", requests.detail, name="request"),
    path("request.pdf", requests.pdf, name="request-pdf"),
    path("edit/", requests.edit, name="request-edit"),
    path("withdraw/", requests.withdraw, name="request-withdraw"),
    path("accept/", requests.accept, name="request-accept"),
    path("reject/", requests.reject, name="request-reject"),
    path("join/", requests.join, name="request-join"),
]
about_order = [
    path("", orders.detail, name="order"),
    path("order.pdf", orders.pdf, {"draw": documents.order_pdf}, name="order-pdf"),
    path("report.pdf", orders.pdf, {"draw": documents.report_pdf}, name="order-report-pdf"),
    path("edit/", orders.edit, name="order-edit"),
    path("schedule/", orders.schedule, name="order-schedule"),
    path("reschedule/", planning.reschedule, name="order-reschedule"),
    path("steps/", steps.of_order, name="order-steps"),
    path("move/<slug:status>/", execution.move, name="order-move"),
    path("checklist/", execution.checklist, name="order-checklist"),
    path("report/", execution.report, name="order-report"),
    path("timer/", execution.timer, name="order-timer"),
    path("hours/", execution.add_charge, {"is_labour": True}, name="order-hours"),
    path("costs/", execution.add_charge, {"is_labour": False}, name="order-cost"),
]
urlpatterns = [
    *(
        path(f"orders/<int:pk>/parts/{name}/", parts.handle, {"action": name}, name=f"order-part-{name}")
        for name in parts.ACTIONS
    ),
    path("sites/<int:site_id>/", include(in_site)),
    path("requests/<int:pk>/", include(about_request)),
    path("orders/<int:pk>/", include(about_order)),
    path("steps/<int:pk>/remove/", steps.remove_from_order, name="order-step-remove"),
    path("steps/<int:pk>/up/", steps.move_up_in_order, name="order-step-up"),
    path("steps/<int:pk>/edit/", steps.edit_in_order, name="order-step-edit"),
    path("charges/<int:pk>/remove/", execution.remove_charge, name="order-charge-remove"),
    path("charges/<int:pk>/end/", execution.end_timer, name="order-timer-end"),
    path("failures/<int:pk>/order/", orders.from_failure, name="failure-order"),
    path("plans/<int:pk>/", plans.detail, name="plan"),
    path("plans/<int:pk>/edit/", plans.edit, name="plan-edit"),
    path("plans/<int:pk>/steps/", steps.of_plan, name="plan-steps"),
    path("plans/<int:pk>/pause/", plans.pause_or_resume, name="plan-pause"),
    path("plan-steps/<int:pk>/edit/", steps.edit_in_plan, name="plan-step-edit"),
    path("plan-steps/<int:pk>/up/", steps.move_up_in_plan, name="plan-step-up"),
    path("plan-steps/<int:pk>/remove/", steps.remove_from_plan, name="plan-step-remove"),
    path("assets/<int:pk>/work/", plans.asset_work, name="asset-work"),
    path("assets/<int:pk>/maintenance.pdf", plans.maintenance_sheet, name="asset-maintenance-pdf"),
    path("account/calendar/", feeds.manage, name="feed"),
    path("calendar/<slug:secret>.ics", feeds.calendar, name="feed-calendar"),
]
