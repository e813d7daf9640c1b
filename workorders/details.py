"""Requests, orders and plans in words, for their pages and their PDFs."""

from django.utils.translation import gettext as _

from assets.models import Asset
from core import formats
from core.ui.facts import Fact, fact_of, facts_of, money_fact
from core.ui.figures import moment
from failures.models import Failure
from workorders.models import Plan, WorkOrder, WorkRequest
from workorders.models.instructions import TEXTS, Instructions
from workorders.scheduling.wording import counting_of, frequency_of, members_of


def known(facts: list[Fact]) -> list[Fact]:
    return [fact for fact in facts if fact.value]


def _asset(asset: Asset | None) -> list[Fact]:
    return (
        [Fact(_("Asset"), f"{asset.code} · \u2068{asset.name}\u2069", asset.get_absolute_url())]
        if asset
        else []
    )


def _hours(record: Instructions, name: str) -> Fact:
    value = getattr(record, name)
    return fact_of(record, name, None if value is None else formats.exact(value, "h"))


def _who(record: Instructions) -> list[Fact]:
    people = Fact(_("Assigned to"), ", ".join(map(str, record.assignees.all())))
    return [
        people,
        *known(facts_of(record, ["crew", "contractor"])),
        _hours(record, "planned_hours"),
        fact_of(record, "cost_account"),
    ]


def request_facts(request: WorkRequest) -> list[Fact]:
    names = ["description", "asset_state", "noticed_at", "urgency", "department", "requested_by"]
    return _asset(request.asset) + facts_of(request, names)


def order_facts(order: WorkOrder) -> list[Fact]:
    origins = [
        *(
            Fact(_("Work request"), request.reference, request.get_absolute_url())
            for request in order.requests.all()
        ),
        *(
            [Fact(_("Failure"), _failure_in_words(order.failure), order.failure.get_absolute_url())]
            if order.failure
            else []
        ),
        *(
            [Fact(_("Follows the temporary fix"), order.follows.reference, order.follows.get_absolute_url())]
            if order.follows
            else []
        ),
        *(
            Fact(_("Final repair"), other.reference, other.get_absolute_url())
            for other in order.follow_ups.all()
        ),
    ]
    tasks = {task.plan: task.fate for task in order.occurrences.select_related("plan").reverse()}
    origins += [
        Fact(_("It also covers") if fate == "absorbed" else _("Plan"), plan.title, plan.get_absolute_url())
        for plan, fate in tasks.items()
    ]
    what = facts_of(
        order,
        [
            "kind",
            *["fix"] * bool(order.fix),
            "operation",
            "level",
            "needs_stop",
            *["renews"] * order.renews,
            "urgency",
        ],
    )
    return _asset(order.asset) + what + origins


def planning_facts(order: WorkOrder) -> list[Fact]:
    preparing = known(facts_of(order, ["preparer", "prepare_by"])) if order.status == "draft" else []
    return [*preparing, *facts_of(order, ["planned_start", "planned_end", "due_on"]), *_who(order)]


def instruction_facts(record: Instructions) -> list[Fact]:
    return known(facts_of(record, [*TEXTS[-1:], *TEXTS[:-1]]))


def report_facts(order: WorkOrder) -> list[Fact]:
    stop = f"{moment(order.stop_started_at)} – {moment(order.stop_ended_at)}" if order.stop_started_at else ""
    hands_on = formats.hours(order.hands_on_hours) if order.waits and order.ended_at else ""
    return [
        *facts_of(order, ["state_found", "work_done", "started_at", "ended_at"]),
        *known([Fact(_("Time not on hold"), hands_on), Fact(_("Planned stop"), stop)]),
        fact_of(order, "recommendations"),
    ]


def total_facts(order: WorkOrder) -> list[Fact]:
    return [_hours(order, "hours"), money_fact(order, "cost")]


def _first_due(plan: Plan) -> list[Fact]:
    facts = known(facts_of(plan, ["first_due", "first_total"]))
    if not plan.from_renewal:
        return facts
    words = _("%(first)s, where no renewal is known")
    return [Fact(fact.label, words % {"first": fact.value}) for fact in facts]


def plan_facts(plan: Plan) -> list[Fact]:
    family = []
    if plan.family:
        label = _("Round of the family") if plan.as_round else _("Each asset of the family")
        if members := members_of(plan):
            label = _("Round of the family") if plan.as_round else _("Family")
        family.append(Fact(label, " · ".join(filter(None, [str(plan.family), members]))))
    return [
        *_asset(plan.asset),
        *family,
        Fact(_("Frequency"), frequency_of(plan)),
        *([Fact(_("Counting"), counting_of(plan))] if plan.limit is None else []),
        *_first_due(plan),
        fact_of(plan, "meter_name"),
        Fact(_("Days of notice"), str(plan.notice_days)),
        *(Fact(_("It also covers"), other.title, other.get_absolute_url()) for other in plan.covers.all()),
        *facts_of(plan, ["operation", "level", "needs_stop", "renews"]),
        fact_of(plan, "component"),
        *_who(plan),
    ]


def _failure_in_words(failure: Failure) -> str:
    return f"{failure.reference} · {_('Voided')}" if failure.voided_at else failure.reference


def lacks_a_price(failure: Failure) -> bool:
    return any(order.is_finished and order.has_unpriced for order in failure.orders.all())


def links_of_failure(failure: Failure) -> list[Fact]:
    orders = list(failure.orders.prefetch_related("requests").reverse())
    return [
        *(
            Fact(_("Work request"), r.reference, r.get_absolute_url())
            for order in orders
            for r in order.requests.all()
        ),
        *(
            Fact(
                _("Work order"), f"{order.reference} ({order.get_status_display()})", order.get_absolute_url()
            )
            for order in orders
        ),
    ]
