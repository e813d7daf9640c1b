"""Finding the stored plan that a row is about, and changing it to match."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Mapping, Sequence
from typing import Any

from django.utils.translation import gettext as _

from assets.models import Asset
from core.access.scope import Actor
from core.imports.editors import Editor
from core.imports.records import Line
from core.imports.updates import Updates
from core.records import refuse
from core.text import name_key
from workorders.asset_codes import read_codes, write_codes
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
SCHEDULED = {
    name: name for name in ("is_active", "as_round", "limit_side", "from_completion", "from_renewal")
}
TRIGGERING = ["trigger", "every", "unit", "meter_every", "limit"]


class _PlanEditor(Editor):
    def name_of(self, record: Any) -> str:
        """Many assets have a task of one name."""
        return f"{record.asset or record.family} · {record}"

    # The assets that a plan is limited to are held as their sorted ids, which an import's trace can keep.

    def value(self, record: Any, name: str) -> Any:
        if name == "only_assets":
            return sorted(asset.pk for asset in record.only_assets.all())
        return super().value(record, name)

    def in_words(self, name: str, value: Any) -> str:
        if name == "only_assets":
            return write_codes(Asset.objects.filter(pk__in=value)) or _("The whole family")
        return super().in_words(name, value)

    def emptied(self, name: str) -> Any:
        if name == "only_assets":
            return []
        return super().emptied(name)

    def restored(self, name: str, stored: Any) -> Any:
        if name == "only_assets":
            return stored
        return super().restored(name, stored)

    def save(self, actor: Actor, record: Any, values: Mapping[str, Any]) -> None:
        if ids := values.get("only_assets"):
            assets = list(Asset.objects.filter(pk__in=ids))
            if not assets:
                raise refuse("only_assets", _("The assets that it was limited to no longer exist."))
            values = {**values, "only_assets": assets}
        super().save(actor, record, values)


EDITOR = _PlanEditor(
    Plan,
    [
        "title",
        "asset",
        "family",
        "first_due",
        "meter_name",
        "only_assets",
        *TRIGGERING,
        *OPTIONAL,
        *SCHEDULED,
    ],
    update_plan,
)


def task_of(plan: Plan) -> tuple[int | None, int | None, str]:
    return plan.asset_id, plan.family_id, name_key(plan.title)


def mark_of(plan: Plan) -> Hashable:
    """Equal for two plans that are one and the same, unless they are limited to different assets."""
    return task_of(plan), plan.every, plan.unit, plan.meter_every, plan.limit


def mark_of_row(line: Line, plan: Plan) -> Hashable:
    return mark_of(plan), frozenset(read_codes(line.get("only_assets", "")))


def mark_of_stored(plan: Plan) -> Hashable:
    return mark_of(plan), frozenset(asset.code_key for asset in plan.only_assets.all())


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
        by_mark[mark_of_stored(plan)].append(plan)
        by_task[task_of(plan)].append(plan)
    pair(lambda line, plan: [each for each in by_number(line, plan) if mark_of(each) == mark_of(plan)])
    pair(lambda line, plan: by_mark[mark_of_row(line, plan)][:1])
    pair(by_number)
    pair(lambda _line, plan: [each for each in by_task[task_of(plan)] if mark_of(each) == mark_of(plan)])
    pair(lambda _line, plan: by_task[task_of(plan)])
    return pairs


def propose_update(
    updates: Updates, line: Line, stored: Plan, wanted: Plan, members: Sequence[Asset] = ()
) -> None:
    """`wanted` is the plan that the row would make if it were new, and `members` the assets that it lists."""
    given = [name for name, column in (OPTIONAL | SCHEDULED).items() if column in line.values]
    names = ["title", "asset", "family", "meter_name", *TRIGGERING, *given]
    values: dict[str, Any] = updates.emptied(line, EDITOR, OPTIONAL) | {
        name: getattr(wanted, name) for name in names
    }
    values |= updates.emptied(line, EDITOR, {"only_assets": "only_assets"})
    if members:
        values["only_assets"] = sorted(asset.pk for asset in members)
    is_dated = line.get("first_due") or line.get("last_done")
    if is_dated or not stored.first_due or not wanted.first_due:
        values["first_due"] = wanted.first_due
    if stored.meter_name and wanted.meter_name and "meter" not in line.values:
        del values["meter_name"]
    if stored.limit is not None and wanted.limit is not None and "by_trend" not in line.values:
        del values["trigger"]
    updates.propose(line, EDITOR, stored, values)
