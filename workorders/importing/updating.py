"""Finding the stored plan that a row is about, and changing it to match."""

from collections import defaultdict
from collections.abc import Callable, Hashable
from typing import Any

from core.imports.editors import Editor
from core.imports.records import Line
from core.imports.updates import Updates
from core.text import name_key
from workorders.importing.fields import AS_STATED
from workorders.models import Plan
from workorders.services.plans import update_plan

# By a plan's field, the column that gives it.
OPTIONAL = {
    "level": "level",
    "planned_hours": "hours",
    "needs_stop": "stop",
    "operation": "operation_kind",
    "component": "replaced",
    "renews": "renews",
    **{name: name for name in AS_STATED},
}
SCHEDULED = {name: name for name in ("is_active", "as_round", "limit_side", "from_completion")}
TRIGGERING = ["trigger", "every", "unit", "meter_every", "limit"]


class _PlanEditor(Editor):
    def name_of(self, record: Any) -> str:
        """Many assets have a task of one name."""
        return f"{record.asset or record.family} · {record}"


EDITOR = _PlanEditor(
    Plan,
    ["title", "asset", "family", "first_due", "meter_name", *TRIGGERING, *OPTIONAL, *SCHEDULED],
    update_plan,
)


def task_of(plan: Plan) -> tuple[int | None, int | None, str]:
    return plan.asset_id, plan.family_id, name_key(plan.title)


def mark_of(plan: Plan) -> Hashable:
    """Equal for two plans that are one and the same."""
    return task_of(plan), plan.every, plan.unit, plan.meter_every, plan.limit


def pair_with_stored(rows: list[tuple[Line, Plan]], stored: list[Plan]) -> dict[int, Plan]:
    """By the place of each row, its stored plan: the surest matches first, and each stored plan once."""
    free = {plan.pk: plan for plan in stored}
    pairs: dict[int, Plan] = {}

    def by_number(line: Line, plan: Plan) -> list[Plan]:
        # The number may come from another installation, so something else must agree.
        found = free.get(int(line.get("number", 0)))
        is_related = found and (task_of(found)[:2] == task_of(plan)[:2] or found.title == plan.title)
        return [found] if found and is_related else []

    def pair(candidates: Callable[[Line, Plan], list[Plan]]) -> None:
        for place, (line, plan) in enumerate(rows):
            found = [] if place in pairs else [each for each in candidates(line, plan) if each.pk in free]
            if len(found) == 1:
                pairs[place] = free.pop(found[0].pk)

    by_mark: dict[Hashable, list[Plan]] = defaultdict(list)
    by_task: dict[Hashable, list[Plan]] = defaultdict(list)
    for plan in stored:
        by_mark[mark_of(plan)].append(plan)
        by_task[task_of(plan)].append(plan)
    pair(lambda line, plan: [each for each in by_number(line, plan) if mark_of(each) == mark_of(plan)])
    pair(lambda _line, plan: by_mark[mark_of(plan)][:1])
    pair(by_number)
    pair(lambda _line, plan: by_task[task_of(plan)])
    return pairs


def propose_update(updates: Updates, line: Line, stored: Plan, wanted: Plan) -> None:
    """`wanted` is the plan that the row would make if it were new."""
    given = [name for name, column in (OPTIONAL | SCHEDULED).items() if column in line.values]
    names = ["title", "asset", "family", "meter_name", *TRIGGERING, *given]
    values: dict[str, Any] = updates.emptied(line, EDITOR, OPTIONAL) | {
        name: getattr(wanted, name) for name in names
    }
    is_dated = line.get("first_due") or line.get("last_done")
    if is_dated or not stored.first_due or not wanted.first_due:
        values["first_due"] = wanted.first_due
    if stored.meter_name and wanted.meter_name and "meter" not in line.values:
        del values["meter_name"]
    if stored.limit is not None and wanted.limit is not None and "by_trend" not in line.values:
        del values["trigger"]
    updates.propose(line, EDITOR, stored, values)
