"""The columns of a preventive plan."""

from dataclasses import replace
from datetime import datetime

from django.utils.translation import gettext_lazy as _

from assets.importing.fields import ASSET_FIELD
from core.imports.related_sheets import fields_of
from core.spreadsheets import likeness
from core.spreadsheets.fields import Evidence, Field
from core.spreadsheets.naming import Names
from core.spreadsheets.profiles import Profile
from workorders.importing.frequencies import is_frequency
from workorders.models import Plan
from workorders.models.instructions import TEXTS, Operation
from workorders.models.plans import Side

AS_STATED = ["urgency", "lead_days", "first_total", *TEXTS]


def _is_a_schedule(evidence: Evidence) -> bool:
    """A list of assets with their next dates, which has no tasks."""
    return evidence.meanings.isdisjoint({"task", "frequency"}) and not evidence.meanings.isdisjoint(
        {"due", "next"}
    )


def _asset_likeness(column: Profile, evidence: Evidence) -> float:
    if _is_a_schedule(evidence) and column.wording.says("code name designation") and column.distinct == 1:
        return 0.8
    return likeness.recurring_asset(column, evidence)


def _done_likeness(column: Profile, evidence: Evidence) -> float:
    """It comes before the next date in every row."""
    dues = [
        other for other in evidence.columns[:100] if other is not column and other.wording.says("due next")
    ]
    pairs = [pair for due in dues[:1] for pair in zip(column.moments, due.moments, strict=True)]
    in_order = [done < due for done, due in pairs if done and due]
    return 0.55 if in_order and all(in_order) else 0.0


def _task_likeness(column: Profile, evidence: Evidence) -> float:
    """Longer than an asset's name, and less often repeated."""
    if not column.is_text or column.is_sheet or column.coded > 0.5 or column.text_share(is_frequency) > 0.5:
        return 0.0
    if column.length < 5 or column.filled < 0.5:
        return 0.0
    if _is_a_schedule(evidence):
        return 0.3
    return 0.45 + 0.05 * min(column.word_count, 5) + 0.12 * column.distinct


def _frequency_likeness(column: Profile, evidence: Evidence) -> float:
    if column.text_share(is_frequency) >= 0.6:
        return 0.95
    is_number = likeness.is_quantity(column) and column.is_whole
    return 0.65 if is_number and column.wording.says("time_unit month week year") else 0.35 * is_number


def _due_likeness(column: Profile, evidence: Evidence) -> float:
    """A bare "Date" is a due date in a schedule, where it is the only one and mostly still to come."""
    days = list(filter(None, column.moments))
    if column.dated < 0.5 or not days:
        return 0.0
    is_coming = 2 * sum(day >= datetime.now() for day in days) >= len(days)
    assets = [other for other in evidence.columns[:100] if other.wording.says("asset")]
    is_schedule = "task" not in evidence.meanings and any(other.distinct < 1 for other in assets)
    if is_coming or is_schedule:
        return 0.6
    return 0.35 if "frequency" in evidence.meanings else 0.5


FIELDS = {
    "asset": replace(ASSET_FIELD, likeness=_asset_likeness),
    "task": Field(
        _("Task"),
        names=Names(
            usual="task, work, action, repair",
            also="symptom, designation, description, order description|name",
            perhaps="maintenance, preventive",
            hints="name, item, type",
            beside="task work description designation name preventive",
        ),
        likeness=_task_likeness,
        accepts=lambda column, _evidence: column.is_text or len(column.wording.words) == 1,
        is_key=True,
    ),
    "frequency": Field(
        _("Frequency"),
        names=Names(
            usual="frequency",
            if_alike="type, duration",
            beside="time_unit week month year task work preventive odometer running type",
        ),
        likeness=_frequency_likeness,
        is_key=True,
    ),
    "first_due": Field(
        _("First due on"),
        "day",
        names=Names(
            usual="due, next",
            also="estimated|preventive date",
            if_alike="date, start",
            beside="date due task work repair preventive closed",
        ),
        likeness=_due_likeness,
        is_key=True,
    ),
    "last_done": Field(
        _("Last done on"),
        "day",
        names=Names(
            usual="last",
            also="closed date",
            if_alike="date",
            beside="date due task work repair preventive closed place",
        ),
        likeness=_done_likeness,
    ),
    "level": Field(_("Maintenance level"), names=Names(usual="level")),
    "hours": Field(
        _("Duration"),
        "hours",
        patterns="plannedpersonhours|heurespersonneprevues",
        names=Names(
            usual="duration, labour", also="hours|minutes, estimated time", beside="estimated time_unit"
        ),
    ),
    "stop": Field(_("Stop"), "yes_no", "needsstop|itneedsastop|arretnecessaire", names=Names(usual="stop")),
    "renews": Field(_("It renews the asset"), "yes_no"),
    "is_active": Field(_("It makes orders"), "yes_no"),
    "family": Field(_("Family"), "name", names=Names(usual="family")),
    "as_round": Field(_("It is one round"), "yes_no"),
    "from_completion": Field(_("Count from the last completion"), "yes_no"),
    "from_renewal": Field(_("Count from the last renewal"), "yes_no"),
    "only_assets": Field(_("Limited to")),
    "meter": Field(_("Meter"), "name"),
    "unit": Field(_("Unit of the meter")),
    "limit": Field(_("Limit"), "number", names=Names(usual="limit")),
    "limit_side": Field(_("Direction"), "choice", choices=Side.choices),
    "by_trend": Field(_("Before the trend reaches it"), "yes_no"),
    **fields_of(Plan, *AS_STATED),
    # Not "Opération" or "Organe", which in a plant's own file are the task and the asset.
    "operation_kind": Field(_("Kind of operation"), "choice", choices=Operation.choices),
    "replaced": Field(_("Component replaced"), "name"),
    # An export has it, so that an update finds a plan whose task was reworded.
    "number": Field(
        _("Its number in Fanal"), "number", accepts=lambda column, _evidence: column.header.key != "number"
    ),
}
