"""The sheet of a site's workbook that gives each plan its checklist."""

from collections.abc import Mapping

from django.utils.translation import gettext_lazy as _

from core.imports.plans import ImportJob
from core.imports.records import Line, fill
from core.imports.related_sheets import Companion, fields_of
from core.spreadsheets.fields import Field
from core.spreadsheets.problems import Finding
from core.text import name_key
from workorders.models import Plan, PlanStep
from workorders.models.instructions import STEP_FIELDS
from workorders.services.instructions import check_step

NAMING = {
    "task": Field(_("Task")),
    "asset": Field(_("Asset code")),
    "family": Field(_("Family")),
    "frequency": Field(_("Frequency")),
    "only_assets": Field(_("Limited to")),
}
CHECKLISTS = Companion(_("Checklists"), NAMING | fields_of(PlanStep, *STEP_FIELDS))


def plan_key(line: Line) -> tuple[str, ...]:
    return tuple(name_key(line.get(name, "")) for name in NAMING)


def add_checklists(job: ImportJob, new_plans: Mapping[tuple[str, ...], Plan]) -> list[Finding]:
    def add(line: Line) -> None:
        if plan := new_plans.get(plan_key(line)):
            step = PlanStep(site=job.site, plan=plan, text=line.need("text"))
            fill(step, line.values, STEP_FIELDS)
            check_step(step)
            job.writes.add(step)

    return CHECKLISTS.read(job, add)
