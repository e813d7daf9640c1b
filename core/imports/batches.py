"""Loading all the sheets of a workbook in one go, for the command and the API."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from django.db import transaction
from django.utils.translation import gettext as _

from core.access.models import Site, User
from core.access.scope import Actor
from core.imports.committing import plan_file, store_later, store_now
from core.imports.models import Import, Upload
from core.imports.plans import IMPORTERS, Choices, ImportPlan, WorkbookStep
from core.imports.workbooks import choices_for, loaded, steps_of
from core.spreadsheets.problems import TableError


@dataclass
class WorkbookImport:
    steps: list[WorkbookStep]
    plans: list[ImportPlan] = field(default_factory=list)
    # Empty unless all of it was stored.
    imports: list[Import] = field(default_factory=list)

    @property
    def has_bad_rows(self) -> bool:
        """Whether rejected rows keep it from being stored."""
        return any(plan.rows.rejected and not plan.job.choices.skip_bad_rows for plan in self.plans)


def recognised_steps(
    actor: Actor, site: Site, content: bytes, name: str, choices: Choices
) -> list[WorkbookStep]:
    steps = steps_of(actor, site, content, name, choices.reading, use_remembered=choices.use_remembered)
    if not loaded(steps):
        reasons = "; ".join(dict.fromkeys(step.reason for step in steps))
        raise TableError(
            _("Nothing in the file can be imported (%(reasons)s). Say what it holds.") % {"reasons": reasons}
        )
    if len(loaded(steps)) > 1:
        _check_options_apply(steps, choices, content)
    return steps


def _check_options_apply(steps: Sequence[WorkbookStep], choices: Choices, content: bytes) -> None:
    """Each applies to the sheets that have its column, so a slip would otherwise go unnoticed."""
    given = choices.reading
    if not (given.columns or given.only):
        return
    readings = [choices_for(steps, place, choices, content).reading for place in range(len(loaded(steps)))]
    applied = {pair for reading in readings for pair in (*reading.columns.items(), *reading.only)}
    for name, value in {*given.columns.items(), *given.only} - applied:
        raise TableError(_("“%(option)s” applies to none of the sheets.") % {"option": f"{name}={value}"})


def load_all(
    actor: Actor, site: Site, content: bytes, name: str, choices: Choices, *, dry_run: bool
) -> WorkbookImport:
    """All of it or nothing. A sheet may need the records of the one before, so even a dry run stores, and goes back."""
    batch = WorkbookImport(recognised_steps(actor, site, content, name, choices))
    steps = loaded(batch.steps)
    with transaction.atomic():
        for place, step in enumerate(steps):
            plan = _plan_of_step(
                actor, site, content, name, choices_for(batch.steps, place, choices, content), step
            )
            batch.plans.append(plan)
            is_needed = place < len(steps) - 1 or not (dry_run or batch.has_bad_rows)
            if is_needed and (plan.rows.used or len(steps) == 1 or not plan.rows.rejected):
                batch.imports.append(store_now(_with_bad_rows_left(plan)))
        if dry_run or batch.has_bad_rows:
            transaction.set_rollback(True)
            batch.imports = []
    return batch


def _with_bad_rows_left(plan: ImportPlan) -> ImportPlan:
    """So that the later sheets are read too, and all that is wrong is told at once."""
    return replace(plan, job=replace(plan.job, choices=replace(plan.job.choices, skip_bad_rows=True)))


def _plan_of_step(
    actor: Actor, site: Site, content: bytes, name: str, choices: Choices, step: WorkbookStep
) -> ImportPlan:
    try:
        plan = plan_file(actor, site, step.kind, content, name, choices)
        if plan.obstacle:
            raise TableError(plan.obstacle)
    except TableError as error:
        if not step.sheets:
            raise
        words = {
            "sheets": ", ".join(step.sheets),
            "kind": IMPORTERS[step.kind].title,
            "reason": error.message,
        }
        raise TableError(_("%(sheets)s (%(kind)s): %(reason)s") % words, error.option) from None
    return plan


@transaction.atomic
def load_all_later(user: User, site: Site, content: bytes, name: str, choices: Choices) -> WorkbookImport:
    """In the background, one import after another. One that fails stops those after it."""
    batch = WorkbookImport(recognised_steps(user, site, content, name, choices))
    for place, step in enumerate(loaded(batch.steps)):
        upload = Upload.objects.create(site=site, user=user, kind=step.kind, name=name, content=content)
        after = batch.imports[-1].pk if batch.imports else None
        batch.imports.append(
            store_later(upload, replace(choices_for(batch.steps, place, choices, content), after=after))
        )
    return batch
