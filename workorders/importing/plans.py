"""A file of preventive tasks. An asset is named in a column, or on a heading row above its tasks."""

import re
from collections.abc import Container, Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import timedelta
from decimal import Decimal
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from assets.importing.readings import Meters
from assets.importing.register import Register, asset_keys, asset_pickers
from assets.models import Asset, ComponentType, Family, Meter, Reading
from core.access.models import Site
from core.access.roles import Right
from core.access.scope import Actor
from core.imports import plans as imports
from core.imports.entries import Entries, added_entries
from core.imports.models import Import
from core.imports.records import Line, Records, fill
from core.imports.staging import Staged
from core.jobs.nudging import nudge
from core.records import refuse, search_text
from core.tables.headers import Header
from core.tables.problems import CellError, Finding
from core.text import fold, name_key, shorten
from workorders.importing.checklists import add_checklists, plan_key
from workorders.importing.fields import AS_STATED, FIELDS
from workorders.importing.frequencies import Frequency, read_frequency
from workorders.importing.layouts import PlanLayout
from workorders.models import Occurrence, Plan
from workorders.models.plans import Trigger
from workorders.services.occurrences import hold_planning, withdraw
from workorders.services.plans import first_since, implied_trigger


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
            for name in ("renews", "is_active", "as_round", "limit", "limit_side", *AS_STATED)
        },
    }
    return {name: value for name, value in details.items() if value is not None}


def _mark(plan: Plan) -> tuple[object, ...]:
    return (
        plan.asset_id,
        plan.family_id,
        name_key(plan.title),
        plan.every,
        plan.unit,
        plan.meter_every,
        plan.limit,
    )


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


class PlanImporter(imports.Importer):
    code, right, route = "plans", Right.PLAN_WORK, "plans"
    title, summary = _("Preventive plans"), _("Tasks and their frequencies.")
    guide = _(
        "A spreadsheet with a column of tasks and one of frequencies. Each asset is named in a column, "
        "or on a heading row above its tasks."
    )
    fields = FIELDS
    asks = {"start": _("First due on, where a row does not say")}
    usual_sheets = ("Préventif", "Plans", "Planning", "Preventive")
    models = [Plan]
    watches = [Asset, Meter, Plan, Family]

    def known(self, site: Site) -> Mapping[str, Container[str]]:
        return {"asset": asset_keys(site)}

    def needs_sheet_name(self, headers: Sequence[Header]) -> bool:
        return not any(header.wording.says("asset") for header in headers)

    def pickers(self, site: Site) -> dict[str, forms.Field]:
        return asset_pickers(site)

    def lock(self, site: Site) -> None:
        hold_planning(site.pk)

    def plan(self, job: imports.Job) -> imports.Plan:
        site = job.site
        today = site.now().date()
        register, families, components = Register(job), Entries(job, Family), Entries(job, ComponentType)
        new_plans = {}
        layout = PlanLayout(job.options, today, has_target=bool(register.target))
        records = Records(job, ["frequency"], ["task"], layout=layout)
        meters = Meters(job, register)
        known = set(
            map(
                _mark,
                Plan.objects.filter(site=site).only(
                    "asset", "family", "title", "every", "unit", "meter_every", "limit"
                ),
            )
        )
        for line in records.lines:
            with records.checking(line):
                plan, frequency = Plan(site=site, created_by=job.actor), _frequency(line)
                fill(plan, _details(line))
                if interval := frequency.interval:
                    plan.every, plan.unit = interval.every, interval.unit
                    following = line.get("last_done") and interval.after(line.get("last_done"))
                    fill(
                        plan, {"first_due": line.get("first_due") or following or job.options.start or today}
                    )
                if plan.limit is not None and (frequency.interval or frequency.count):
                    raise refuse("limit", _("A plan has a frequency or a limit, not both."))
                if line.get("family") and not line.get("asset"):
                    plan.family = families.get(line.get("family"))
                elif asset := register.get(line.get("asset", "")):
                    if asset.retired_at:
                        raise refuse("asset", _("This asset is retired."))
                    plan.asset, plan.as_round = asset, False
                else:
                    continue
                plan.meter_every = frequency.count and Decimal(frequency.count)
                if _mark(plan) in known:
                    records.count_known(line)
                    continue
                if frequency.count or plan.limit is not None:
                    _watch(plan, line, frequency, meters)
                    records.columns.findings += _count_from_last_done(plan, line)
                plan.trigger, plan.since = implied_trigger(vars(plan)), first_since(plan, today)
                if plan.limit is not None and line.get("by_trend"):
                    plan.trigger = Trigger.PREDICTIVE
                plan.from_completion = plan.trigger == Trigger.EITHER or line.get("from_completion", False)
                plan.as_round &= plan.trigger == Trigger.CALENDAR
                plan.search = search_text(plan.title, plan.family and plan.family.search)
                plan.component = components.get(line.get("replaced"))
                known.add(_mark(job.writes.add(plan)))
                new_plans[plan_key(line)] = plan
                line.values |= {"frequency": str(frequency)}
                records.keep(line)
        records.columns.findings += add_checklists(job, new_plans)

        def finish(_staging: Staged) -> None:
            register.settle()
            nudge("plans")

        return register.complete(
            records.plan(additions=meters.additions + added_entries(families, components), finish=finish)
        )

    @contextmanager
    def undoing(self, actor: Actor, source: Import) -> Iterator[None]:
        """The orders that nobody has begun are cancelled."""
        withdraw(
            actor, Occurrence.objects.filter(plan__in=source.made(Plan)), str(_("Its import was undone."))
        )
        yield
