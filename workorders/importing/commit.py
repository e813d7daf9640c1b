"""What importing a file of plans would do, and doing it."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from typing import Any, cast

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext_lazy as _

from assets.models import Asset, Meter
from assets.services.assets import create_named_assets, lock_tree
from assets.services.meters import create_meter
from core.access.models import Site
from core.access.roles import Right
from core.access.scope import Actor, require
from core.audit.trail import Action, record
from core.records import refuse
from core.tables.names import near_miss
from core.tables.problems import Finding, TableError
from core.text import name_key
from workorders.importing.reading import PlanFile, Task
from workorders.models import Plan
from workorders.services.plans import create_plan

IMPORTED = Action("plans.imported", _("Plans imported"))
METER_NAMES = {"h": _("Running hours"), "cycles": _("Cycles"), "km": _("Distance")}


@dataclass
class PlanImport:
    site: Site
    file: PlanFile
    # Each name in the file with the one that it stands for, and each of those with the site's asset or None.
    names: dict[str, str]
    assets: dict[str, Asset | None]
    # For a missing name, the one that it may be a slip for.
    suggestions: dict[str, str]

    @property
    def missing_assets(self) -> list[str]:
        return [name for name, asset in self.assets.items() if asset is None]

    def asset_of(self, task: Task) -> Asset | None:
        return self.assets[self.names[task.asset]]

    def meter_of(self, task: Task) -> Meter | None:
        asset = self.asset_of(task)
        counters = asset.meters.filter(kind=Meter.Kind.COUNTER, is_retired=False) if asset else []
        return next(
            (m for m in counters if name_key(m.unit).rstrip("s") == task.frequency.count_unit.rstrip("s")),
            None,
        )

    @property
    def missing_meters(self) -> list[tuple[str, str]]:
        counted = (task for task in self.file.tasks if task.frequency.count and not self.meter_of(task))
        return list(dict.fromkeys((self.names[task.asset], task.frequency.count_unit) for task in counted))

    @property
    def new_tasks(self) -> list[Task]:
        """A task that its asset already has, at that frequency, is not added again."""
        columns = ("asset", "title", "every", "unit", "meter_every")
        known: set[Any] = {
            (a, name_key(title), *rest)
            for a, title, *rest in Plan.objects.filter(site=self.site).values_list(*columns)
        }
        # An earlier import may have stored it under the slip that is now said to be another name.
        slips = dict(Asset.objects.filter(site=self.site, name__in=self.names).values_list("name", "pk"))
        tasks = []
        for task in self.file.tasks:
            asset, schedule = self.asset_of(task), _schedule(task)
            mark = (asset.pk if asset else self.names[task.asset], name_key(task.title), *schedule.values())
            if mark not in known and (slips.get(task.asset), *mark[1:]) not in known:
                known.add(mark)
                tasks.append(task)
        return tasks

    @property
    def findings(self) -> list[Finding]:
        message = _(
            "“%(name)s” may be a slip for “%(other)s”. They are kept apart unless you say that they are the same."
        )
        rows = {task.asset: task.row for task in reversed(self.file.tasks)}
        alike = [
            Finding("similar_name", rows.get(name), message % {"name": name, "other": other}, "same_as")
            for name, other in self.suggestions.items()
        ]
        return self.file.findings + alike


def _schedule(task: Task) -> dict[str, Any]:
    interval = task.frequency.interval
    return {
        "every": interval and interval.every,
        "unit": interval.unit if interval else "",
        "meter_every": task.frequency.count,
    }


def plan_import(site: Site, file: PlanFile, same_as: Mapping[str, str] | None = None) -> PlanImport:
    chosen = {name_key(name): other for name, other in (same_as or {}).items()}
    in_file = {name_key(task.asset): task.asset for task in file.tasks}
    rows = list(Asset.objects.filter(site=site, retired_at=None).values_list("pk", "code_key", "name"))
    by_code, by_name = {code: pk for pk, code, _name in rows}, defaultdict(list)
    for pk, _code, name in rows:
        by_name[name_key(name)].append(pk)

    def identify(name: str) -> Asset | None:
        key = name_key(name)
        if key not in by_code and len(by_name[key]) > 1:
            raise TableError(
                _("Several assets of the site are named “%(name)s”. Put their codes in the file instead.")
                % {"name": name}
            )
        return Asset.objects.filter(pk=by_code.get(key) or next(iter(by_name[key]), 0)).first()

    for key, other in chosen.items():
        if key not in in_file or not (name_key(other) in in_file or identify(other)):
            unknown = (
                other if key in in_file else next(name for name in same_as or () if name_key(name) == key)
            )
            raise TableError(
                _("Neither the file nor the site has an asset “%(name)s”.") % {"name": unknown}, "same_as"
            )
    names = {
        name: in_file.get(name_key(chosen.get(key, name)), chosen.get(key, name))
        for key, name in in_file.items()
    }
    assets = {name: identify(name) for name in dict.fromkeys(names.values())}
    # A rare spelling is the slip, and not the common one.
    uses, earlier, suggestions = (
        [names[task.asset] for task in file.tasks],
        [name for *_ids, name in rows],
        {},
    )
    for name in sorted(assets, key=lambda name: -uses.count(name)):
        if assets[name] is None and (alike := near_miss(name, earlier)):
            suggestions[name] = alike
        earlier.append(name)
    return PlanImport(site, file, names, assets, suggestions)


@transaction.atomic
def commit_plans(
    actor: Actor,
    site: Site,
    file: PlanFile,
    start: date | None = None,
    same_as: Mapping[str, str] | None = None,
    *,
    create_missing: bool = True,
    skip_bad_rows: bool = False,
) -> list[Plan]:
    """Every calendar task is first due on `start`, since nothing says when it was last done."""
    require(actor, Right.IMPORT, site.pk)
    if file.rejected and not skip_bad_rows:
        raise refuse("skip_bad_rows", _("Some rows cannot be read. Fix them, or choose to leave them out."))
    lock_tree(site)
    job, plans = plan_import(site, file, same_as), []
    if create_missing and (missing := job.missing_assets):
        job.assets |= zip(missing, create_named_assets(actor, site, missing, None), strict=True)
    for name, unit in job.missing_meters if create_missing else ():
        create_meter(actor, cast(Asset, job.assets[name]), name=str(METER_NAMES[unit]), unit=unit)
    for task in job.new_tasks:
        asset, meter = job.asset_of(task), job.meter_of(task) if task.frequency.count else None
        if asset and (meter or not task.frequency.count):
            first_due = (start or site.now().date()) if task.frequency.interval else None
            try:
                plans.append(
                    create_plan(
                        actor,
                        site,
                        asset=asset,
                        title=task.title,
                        meter=meter,
                        first_due=first_due,
                        **_schedule(task),
                        **task.details,
                    )
                )
            except ValidationError as error:
                raise ValidationError(
                    f"{_('Row %(row)s') % {'row': task.row}}: {' '.join(error.messages)}"
                ) from None
    record(actor, IMPORTED, site, {"File": (None, file.name), "Preventive plans": (None, len(plans))})
    return plans
