from collections.abc import Callable
from typing import Any

import django_tables2 as tables
from django.utils.translation import gettext_lazy as _

from assets.models import Meter
from core import formats
from core.spreadsheets.writing import Value
from core.text import name_key, shorten
from core.ui.facts import in_words
from core.ui.figures import day, moment
from core.ui.lists import Export, FigureColumn, ListTable, columns_of, text_column
from workorders.asset_codes import write_codes
from workorders.models import Charge, Plan, PlanStep, WorkOrder, WorkRequest
from workorders.models.instructions import STEP_FIELDS, TEXTS
from workorders.models.plans import Trigger
from workorders.scheduling.outlook import outlooks_of
from workorders.scheduling.wording import frequency_of, intervals_in_words, members_of

# The characters that a workbook's cell holds.
LONGEST_CELL = 32_767


def _people(record: Any) -> str:
    return ", ".join(map(str, record.assignees.all())) or str(record.crew or record.contractor or "")


class RequestTable(ListTable):
    reference = tables.Column(_("Request"), linkify=True, order_by="number")
    asset = text_column(_("Asset"), accessor="asset__name")
    description = text_column(_("Work wanted"))
    requested_by = text_column(_("Who"))
    created_at = tables.Column(_("When"))
    status = tables.TemplateColumn(template_name="workorders/request_state.html", verbose_name=_("Status"))

    def render_description(self, value: str) -> str:
        return shorten(value, 90)

    def render_created_at(self, record: WorkRequest) -> str:
        return moment(record.created_at)


REQUEST_EXPORT: Export[WorkRequest] = [
    (_("Reference"), lambda request: request.reference),
    (_("Asset code"), lambda request: request.asset.code),
    (_("Work wanted"), lambda request: request.description),
    (_("State"), lambda request: request.get_asset_state_display()),
    (_("Urgency"), lambda request: request.get_urgency_display()),
    (_("Requesting department"), lambda request: request.department),
    (_("Who"), lambda request: str(request.requested_by or "")),
    (_("When"), lambda request: request.created_at),
    (_("Status"), lambda request: request.get_status_display()),
    (_("Reason"), lambda request: request.reason),
    (_("Work order"), lambda request: request.order.reference if request.order else None),
]


class OrderTable(ListTable):
    reference = tables.Column(
        _("Work order"), linkify=True, order_by="number", attrs={"td": {"class": "text-nowrap"}}
    )
    title = text_column(_("Title"))
    asset = text_column(_("Asset"), accessor="asset__name", default=_("Round"))
    kind = tables.Column(_("Kind of maintenance"))
    planned_start = tables.Column(_("Planned start"))
    assignees = text_column(_("Assigned to"), orderable=False, empty_values=())
    status = tables.TemplateColumn(template_name="workorders/order_state.html", verbose_name=_("Status"))

    def render_title(self, value: str) -> str:
        return shorten(value, 90)

    def render_planned_start(self, record: WorkOrder) -> str:
        return day(record.planned_start)

    def render_assignees(self, record: WorkOrder) -> str:
        return _people(record) or formats.BLANK


ORDER_EXPORT: Export[WorkOrder] = [
    (_("Reference"), lambda order: order.reference),
    (_("Title"), lambda order: order.title),
    (_("Asset code"), lambda order: order.asset.code if order.asset else None),
    (_("Kind of maintenance"), lambda order: order.get_kind_display()),
    (_("Status"), lambda order: order.get_status_display()),
    (_("Urgency"), lambda order: order.get_urgency_display()),
    (_("Assigned to"), _people),
    (_("Planned start"), lambda order: order.planned_start),
    (_("Due on"), lambda order: order.deadline),
    (_("Real start"), lambda order: order.started_at),
    (_("Real end"), lambda order: order.ended_at),
    (_("Planned person-hours"), lambda order: order.planned_hours),
    (_("Person-hours"), lambda order: order.hours),
    (_("Cost"), lambda order: order.cost),
    (_("Cost account"), lambda order: str(order.cost_account or "")),
    (_("Work done"), lambda order: order.work_done),
]


class PlanTable(ListTable):
    title = text_column(_("Task"), linkify=True)
    asset = text_column(_("Asset"), empty_values=(), order_by="asset__name")
    frequency = tables.Column(_("Frequency"), empty_values=(), orderable=False)
    planned_hours = FigureColumn(_("Duration"), shown_as=lambda hours: formats.exact(hours, "h"))
    next_due = tables.Column(_("Next due"), empty_values=(), orderable=False)

    def render_asset(self, record: Plan) -> str:
        if record.asset:
            return str(record.asset.name)
        family = _("Family: %(family)s") % {"family": record.family}
        return " · ".join(filter(None, [family, members_of(record)]))

    def render_frequency(self, record: Plan) -> str:
        return frequency_of(record)

    def render_next_due(self, record: Plan) -> str:
        if not record.is_active:
            return str(_("Paused"))
        # A large family is too long to work out for a list, and its own page has each asset's date.
        outlooks = outlooks_of(record)[: 1 if record.as_round else 20]
        return day(min(filter(None, (outlook.next_date for outlook in outlooks)), default=None))


def _frequency_to_import(plan: Plan) -> str:
    calendar = intervals_in_words(plan.interval, "") if plan.every else ""
    counter = f"{plan.meter_every.normalize():f} {_meter_unit(plan)}" if plan.meter_every else ""
    return " / ".join(filter(None, (calendar, counter)))


def _meter_unit(plan: Plan) -> str:
    if plan.meter or not plan.meter_name:
        return plan.meter.unit if plan.meter else ""
    meters = Meter.objects.filter(asset__family=plan.family).values_list("name", "unit")
    return next((unit for name, unit in meters if name_key(name) == name_key(plan.meter_name)), "")


def _members_to_import(plan: Plan) -> str:
    codes = write_codes(plan.only_assets.all())
    if len(codes) > LONGEST_CELL:
        # An import refuses this, whereas it would take a list that was cut short for the whole list.
        return str(_("Too many to list"))
    return codes


PLAN_EXPORT: Export[Plan] = [
    (_("Task"), lambda plan: plan.title),
    (_("Asset code"), lambda plan: plan.asset.code if plan.asset else None),
    (_("Family"), lambda plan: str(plan.family or "")),
    (_("Frequency"), _frequency_to_import),
    (_("First due on"), lambda plan: plan.first_due),
    (_("It renews the asset"), lambda plan: in_words(plan.renews)),
    (_("It makes orders"), lambda plan: in_words(plan.is_active)),
    (_("Maintenance level"), lambda plan: plan.level),
    (_("Stop"), lambda plan: in_words(plan.needs_stop)),
    (_("Duration (h)"), lambda plan: plan.planned_hours),
    (_("It is one round"), lambda plan: in_words(plan.as_round)),
    (_("Count from the last completion"), lambda plan: in_words(plan.from_completion)),
    (_("Meter"), lambda plan: plan.meter.name if plan.meter else plan.meter_name),
    (_("Unit of the meter"), _meter_unit),
    (_("Limit"), lambda plan: plan.limit),
    (_("Direction"), lambda plan: None if plan.limit is None else plan.get_limit_side_display()),
    (
        _("Before the trend reaches it"),
        lambda plan: None if plan.limit is None else in_words(plan.trigger == Trigger.PREDICTIVE),
    ),
    (_("Assigned to"), _people),
    (_("Kind of operation"), lambda plan: plan.get_operation_display()),
    (_("Component replaced"), lambda plan: str(plan.component or "")),
    *columns_of(Plan, "urgency", "lead_days", "first_total", *TEXTS),
    (_("Count from the last renewal"), lambda plan: in_words(plan.from_renewal)),
    (_("Limited to"), _members_to_import),
    (_("Its number in Fanal"), lambda plan: plan.pk),
]


def _of_its_plan(read: Callable[[Plan], Value]) -> Callable[[PlanStep], Value]:
    return lambda step: read(step.plan)


CHECKLIST_EXPORT: Export[PlanStep] = [
    *((header, _of_its_plan(read)) for header, read in PLAN_EXPORT[:4]),
    *columns_of(PlanStep, *STEP_FIELDS),
    (_("Limited to"), _of_its_plan(_members_to_import)),
]
CHARGE_EXPORT: Export[Charge] = [
    (_("Work order"), lambda charge: charge.order.reference),
    (_("Date"), lambda charge: charge.day),
    (_("Kind"), lambda charge: charge.get_kind_display()),
    (_("Who"), lambda charge: str(charge.person or "")),
    (_("Person-hours"), lambda charge: charge.hours),
    (_("Description"), lambda charge: charge.description),
    (_("Quantity"), lambda charge: charge.quantity),
    (_("Cost"), lambda charge: charge.amount),
]


ACCOUNT_EXPORT: Export[Any] = [
    (_("Cost account"), lambda row: str(row.account or row.label)),
    (_("Hours"), lambda row: row.spent.hours),
    (_("Labour"), lambda row: row.spent.labour),
    (_("Parts"), lambda row: row.spent.parts),
    (_("Supplies"), lambda row: row.spent.supplies),
    (_("Outside costs"), lambda row: row.spent.outside),
    (_("In all"), lambda row: row.spent.total),
    (_("Lines with no price"), lambda row: row.spent.unpriced),
    (_("Budget"), lambda row: row.budget),
    (_("Left"), lambda row: row.left),
]
# Each row is a person, a Monday and their load.
LOAD_EXPORT: Export[Any] = [
    (_("Who"), lambda row: str(row[0] or _("Unassigned"))),
    (_("Week of"), lambda row: row[1]),
    (_("Person-hours"), lambda row: row[2].hours if row[2].hours or not row[2].unestimated else None),
    (_("Capacity (h)"), lambda row: row[2].capacity),
    (_("Tasks with no estimate"), lambda row: row[2].unestimated),
]
