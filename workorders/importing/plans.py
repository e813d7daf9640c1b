"""A file of preventive tasks. An asset is named in a column, or on a heading row above its tasks."""

import re
from collections.abc import Container, Hashable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import date, timedelta
from decimal import Decimal
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from assets.importing.readings import Meters
from assets.importing.register import Register, asset_keys, asset_pickers
from assets.models import Asset, ComponentType, Family, Meter, Reading
from core import formats
from core.access.models import Site
from core.access.roles import Right
from core.access.scope import Actor
from core.imports.entries import Entries, added_entries
from core.imports.models import Import
from core.imports.plans import Importer, ImportJob, ImportPlan
from core.imports.records import Line, Records, fill
from core.imports.signs import Signs
from core.imports.staging import Staged
from core.imports.updates import Updates
from core.jobs.dispatch import nudge
from core.records import refuse, search_text
from core.spreadsheets.durations import MINUTE
from core.spreadsheets.headers import Header
from core.spreadsheets.matching import Matching
from core.spreadsheets.problems import CellError, Finding
from core.spreadsheets.table import Table
from core.text import fold, shorten
from workorders.importing.checklists import CHECKLISTS, add_checklists, plan_key
from workorders.importing.fields import AS_STATED, FIELDS
from workorders.importing.frequencies import Frequency, read_frequency
from workorders.importing.grids import find_grid
from workorders.importing.layouts import PlanLayout
from workorders.importing.members import listed_assets, outsider_findings
from workorders.importing.spreading import spread
from workorders.importing.updating import (
    EDITOR,
    mark_of_row,
    mark_of_stored,
    pair_with_stored,
    propose_update,
)
from workorders.models import Occurrence, Plan, PlanMember
from workorders.models.plans import Trigger
from workorders.services.occurrences import hold_planning, withdraw
from workorders.services.plans import check_from_renewal, first_since, implied_trigger


def _frequency(line: Line) -> Frequency:
    if "limit" in line.values and not line.get("frequency"):
        return Frequency()
    try:
        return read_frequency(line.need("frequency").rstrip("."))
    except CellError as error:
        raise refuse("frequency", _("It %(reason)s."), reason=error) from None


def _details(line: Line) -> dict[str, Any]:
    level = re.match(r"(?:n|niveau |level )?([1-5])(?!\d)", fold(line.get("level", "")))
    if line.get("level") and not level:
        raise refuse("level", _("It %(reason)s."), reason=_("is not a level from 1 to 5"))
    details = {
        "title": shorten(line.need("task"), 300),
        "level": level and int(level[1]),
        "planned_hours": line.get("hours"),
        "needs_stop": line.get("stop"),
        "operation": line.get("operation_kind"),
        **{
            name: line.get(name)
            for name in ("renews", "is_active", "as_round", "from_renewal", "limit", "limit_side", *AS_STATED)
        },
    }
    return {name: value for name, value in details.items() if value is not None}


def _watch(plan: Plan, line: Line, frequency: Frequency, meters: Meters) -> None:
    """Give it its meter. Each asset of a family has its own, which goes by its name."""
    if plan.asset is None:
        fill(plan, {"meter_name": line.need("meter")})
        return
    if line.get("meter") or not frequency.count:
        plan.meter = meters.get(plan.asset, line.need("meter"), frequency.count_unit or line.get("unit", ""))
    else:
        counters = [meter for meter in meters.in_unit(plan.asset, frequency.count_unit) if meter.is_counter]
        plan.meter = counters[0] if counters else meters.add(plan.asset, "", frequency.count_unit)
    if frequency.count and not plan.meter.is_counter:
        raise refuse("meter", _("This meter is not a counter."))
    plan.meter_name = plan.meter.name


def _count_from_last_done(plan: Plan, line: Line) -> list[Finding]:
    """From the last reading until that day, which errs towards early."""
    if not (plan.meter_every and line.get("last_done")) or plan.first_total is not None:
        return []
    following = plan.site.midnight(line.get("last_done") + timedelta(days=1))
    readings = Reading.objects.filter(meter=plan.meter_id or 0, voided_at=None, at__lt=following)
    if reading := readings.last():
        plan.first_total = (reading.total or 0) + plan.meter_every
        return []
    message = _(
        "Its counter has no reading from when it was last done, so the count starts from the present total. "
        "Import the readings first, or give the total at which it is first due."
    )
    return [Finding("date_unused", line.row.number, str(message))]


class _Schedule:
    def __init__(self, job: ImportJob) -> None:
        self.job = job
        self.today = job.site.now().date()
        self.register = Register(job)
        self.families = Entries(job, Family)
        self.components = Entries(job, ComponentType)
        layout = PlanLayout(job.options, self.today, has_target=bool(self.register.target))
        self.records = Records(job, ["frequency"], ["task"], layout=layout)
        self.meters = Meters(job, self.register)
        self.updates = Updates(self.records)
        self.new_plans: dict[tuple[str, ...], Plan] = {}
        self.undated: list[Plan] = []

    def build(self) -> None:
        rows = self._distinct_rows()
        of_site = Plan.objects.filter(site=self.job.site).select_related("asset", "family", "component")
        stored = list(of_site.prefetch_related("only_assets"))
        pairs = pair_with_stored(rows, stored) if self.job.choices.update else {}
        known = set(map(mark_of_stored, stored))
        for place, (line, plan) in enumerate(rows):
            with self.records.checking(line):
                members = listed_assets(line, plan, self.register)
                if place in pairs:
                    self._complete(plan, line)
                    propose_update(self.updates, line, pairs[place], plan, members)
                if place in pairs or mark_of_row(line, plan) in known:
                    self.records.count_known(line)
                else:
                    self._complete(plan, line)
                    check_from_renewal(plan)
                    self._add(plan, line)
                    self._limit(plan, line, members)
        self.updates.try_out()
        if self.job.choices.spread:
            spread(self.undated, self.job.options.start or self.today)
        for plan in self.job.writes.new.get(Plan, []):
            plan.since = first_since(plan, self.today)

    def _distinct_rows(self) -> list[tuple[Line, Plan]]:
        """A schedule has a row for each date on which a task is due, and they make one plan."""
        firsts: dict[Hashable, tuple[Line, Plan]] = {}
        for line in self.records.lines:
            with self.records.checking(line):
                if not (plan := self._plan_of(line)):
                    continue
                first_line, first = firsts.setdefault(mark_of_row(line, plan), (line, plan))
                if first is plan:
                    continue
                if (
                    plan.first_due
                    and first.first_due
                    and line.get("first_due") != first_line.get("first_due")
                ):
                    first.first_due = min(filter(None, [line.get("first_due"), first_line.get("first_due")]))
                    first_line.values["first_due"] = first.first_due
                    self.records.merge(line, first_line)
                else:
                    self.records.count_repeat(line, first_line)
        return list(firsts.values())

    def _plan_of(self, line: Line) -> Plan | None:
        """None if the rows of its asset are left out."""
        plan = Plan(site=self.job.site, created_by=self.job.actor)
        frequency = _frequency(line)
        fill(plan, _details(line))
        if interval := frequency.interval:
            plan.every = interval.every
            plan.unit = interval.unit
            following = line.get("last_done") and interval.after(line.get("last_done"))
            fill(
                plan,
                {"first_due": line.get("first_due") or following or self.job.options.start or self.today},
            )
        if plan.limit is not None and (frequency.interval or frequency.count):
            raise refuse("limit", _("A plan has a frequency or a limit, not both."))
        plan.meter_every = frequency.count and Decimal(frequency.count)
        if line.get("family") and not line.get("asset"):
            plan.family = self.families.get(line.get("family"))
            return plan
        asset = self.register.get(line.get("asset", ""))
        if asset and asset.retired_at:
            raise refuse("asset", _("This asset is retired."))
        plan.asset = asset
        plan.as_round = False
        return plan if asset else None

    def _complete(self, plan: Plan, line: Line) -> None:
        frequency = _frequency(line)
        if frequency.count or plan.limit is not None:
            _watch(plan, line, frequency, self.meters)
            self.records.columns.findings += _count_from_last_done(plan, line)
        plan.trigger = implied_trigger(vars(plan))
        if plan.limit is not None and line.get("by_trend"):
            plan.trigger = Trigger.PREDICTIVE
        plan.from_completion = plan.trigger == Trigger.EITHER or line.get("from_completion", False)
        plan.from_completion |= plan.from_renewal
        plan.as_round &= plan.trigger == Trigger.CALENDAR
        plan.search = search_text(plan.title, plan.family and plan.family.search)
        plan.component = self.components.get(line.get("replaced"))

    def _add(self, plan: Plan, line: Line) -> None:
        self.new_plans[plan_key(line)] = self.job.writes.add(plan)
        if plan.first_due and not (line.get("first_due") or line.get("last_done")):
            self.undated.append(plan)
        line.values["frequency"] = str(_frequency(line))
        self.records.keep(line)

    def _limit(self, plan: Plan, line: Line, members: list[Asset]) -> None:
        for asset in members:
            self.job.writes.add(PlanMember(plan=plan, asset=asset))
        self.records.columns.findings += outsider_findings(line, plan, members)

    def date_findings(self) -> list[Finding]:
        words = {"count": len(self.undated), "date": formats.day(self.job.options.start or self.today)}
        if len(self.undated) < 2:
            return []
        if self.job.choices.spread:
            message = _(
                "%(count)s plans have no date, and are spread over their first interval from %(date)s."
            )
            return [Finding("plans_spread", None, message % words)]
        message = _("%(count)s plans have no date, and would all fall due on %(date)s.")
        return [Finding("plans_due_together", None, message % words, "spread")]


class PlanImporter(Importer):
    code = "plans"
    right = Right.PLAN_WORK
    route = "plans"
    title = _("Preventive plans")
    summary = _("Tasks and their frequencies.")
    guide = _(
        "A spreadsheet with a column of tasks and one of frequencies. Each asset is named in a column, "
        "or on a heading row above its tasks."
    )
    fields = FIELDS
    asks = {"start": _("First due on, where a row does not say")}
    usual_sheets = ("Préventif", "Plans", "Planning", "Preventive")
    signs = Signs(
        needs=[("frequency", "first_due")],
        fields={"frequency": 0.9, "task": 0.3, "first_due": 0.2, "last_done": 0.4},
        words="preventive frequency",
    )
    companions = [CHECKLISTS.title]
    editors = [EDITOR]
    models = [Plan]
    watches = [Asset, Meter, Plan, Family]

    def template(self) -> list[str]:
        return [header for header, name in zip(super().template(), FIELDS, strict=True) if name != "number"]

    def resemblance(self, table: Table, matching: Matching) -> float:
        today = date.today()
        grid = find_grid(table.profiles[:100], today.year, today)
        marked = (
            [table.profiles[index] for index in grid.indexes if table.profiles[index].values] if grid else []
        )
        if 2 * sum(bool(column.is_text or column.yes_or_no > 0.9) for column in marked) > len(marked):
            return 2.0
        frequency = matching.columns.get("frequency")
        if frequency is not None and table.profiles[frequency].numeric > 0.5:
            # In a Pareto table, "Frequency" is a number of failures, and bare minutes are more likely a stop's.
            is_minutes = table.headers[frequency].hours_per_unit == MINUTE
            if is_minutes or "task" not in matching.columns:
                return 0.0
        score = super().resemblance(table, matching)
        if score and frequency is None:
            # Under a bare "Date", a list of past jobs is a history.
            due = table.profiles[matching.columns["first_due"]]
            is_coming = any(moment and moment.date() >= today for moment in due.moments)
            return score if is_coming or due.wording.says("due next preventive") else score / 2
        return score

    def known(self, site: Site) -> Mapping[str, Container[str]]:
        return {"asset": asset_keys(site)}

    def needs_sheet_name(self, headers: Sequence[Header], sheets: Sequence[str]) -> bool:
        return not any(header.wording.says("asset") for header in headers)

    def pickers(self, site: Site) -> dict[str, forms.Field]:
        return asset_pickers(site)

    def lock(self, site: Site) -> None:
        hold_planning(site.pk)

    def plan(self, job: ImportJob) -> ImportPlan:
        schedule = _Schedule(job)
        schedule.build()
        schedule.records.columns.findings += schedule.date_findings() + add_checklists(
            job, schedule.new_plans
        )

        def finish(_staging: Staged) -> None:
            schedule.register.settle()
            nudge("plans")

        additions = schedule.meters.additions + added_entries(schedule.families, schedule.components)
        plan = schedule.records.plan(additions=additions, finish=finish, undated=len(schedule.undated))
        return schedule.register.complete(schedule.updates.complete(plan))

    @contextmanager
    def undoing(self, actor: Actor, source: Import) -> Iterator[None]:
        """The orders that nobody has begun are cancelled."""
        withdraw(
            actor, Occurrence.objects.filter(plan__in=source.made(Plan)), str(_("Its import was undone."))
        )
        yield
