"""Carrying a plan out: all of it, or nothing."""

from collections.abc import Callable, Sequence
from contextlib import nullcontext
from dataclasses import asdict
from datetime import timedelta
from itertools import islice

import msgspec
from django.conf import settings
from django.core.exceptions import ValidationError
from django.db import IntegrityError, transaction
from django.utils import timezone, translation
from django.utils.translation import gettext_lazy as _

from core.access.models import Site
from core.access.roles import Right
from core.access.scope import Actor, may, require
from core.audit.models import Entry
from core.audit.trail import Action, record
from core.imports.findings import remarks_on
from core.imports.models import Import, Upload
from core.imports.plans import IMPORTERS, Choices, Importer, ImportJob, ImportPlan
from core.imports.saved_mappings import remember, with_remembered
from core.imports.staging import Staged, staged
from core.jobs.dispatch import nudge
from core.records import locked, refuse, search_text
from core.spreadsheets.locate import table_among
from core.spreadsheets.problems import TableError, by_importance
from core.spreadsheets.sheets import read_sheets
from core.spreadsheets.table import Table

IMPORTED = Action("import.committed", _("File imported"))
MOST_KEPT_FINDINGS = 2000
MOST_KEPT_REJECTS = 10_000
TRIES = 3
# A file of up to this many bytes is stored while its sender waits.
STORED_AT_ONCE = 100_000

Progress = Callable[[float], None]


def require_importer(actor: Actor, importer: Importer, site_id: int) -> None:
    for right in (Right.IMPORT, importer.right):
        require(actor, right, site_id)


def importers_for(user: Actor, site_id: int) -> list[Importer]:
    return [importer for importer in IMPORTERS.values() if may(user, importer.right, site_id)]


def open_table(importer: Importer, content: bytes, choices: Choices) -> Table:
    return table_among(read_sheets(content), importer.wanted(choices.reading), choices.reading.sheets)


def plan_of(job: ImportJob) -> ImportPlan:
    require_importer(job.actor, job.importer, job.site.pk)
    _check_choices(job)
    stamp = _stamp(job)
    try:
        with timezone.override(job.site.zone):
            plan = job.importer.plan(job)
    except ValidationError as error:
        raise TableError(" ".join(error.messages)) from None
    plan.stamp = stamp
    findings = [*plan.findings, *remarks_on(plan)]
    if job.choices.steps:
        # The list of the workbook's steps already says what becomes of the other sheets.
        findings = [finding for finding in findings if finding.code != "sheet_chosen"]
    plan.findings = by_importance(list(map(job.table.placed, findings)))
    return plan


def _check_choices(job: ImportJob) -> None:
    if job.choices.update and not job.importer.editors:
        raise TableError(str(_("Only assets, parts and plans can be updated from a file.")))
    if job.choices.erase_empty and not job.choices.update:
        raise TableError(str(_("Empty cells can erase values only in an update.")))


def plan_file(actor: Actor, site: Site, kind: str, content: bytes, name: str, choices: Choices) -> ImportPlan:
    importer = IMPORTERS[kind]
    table = open_table(importer, content, choices)
    if choices.use_remembered:
        table, choices = with_remembered(site, kind, table, choices)
    return plan_of(ImportJob(site, actor, importer, name, table, choices))


def _stamp(job: ImportJob) -> int:
    """Every write leaves an audit entry, so their number tells whether anything has changed."""
    watched = [Import._meta.label_lower, *(model._meta.label_lower for model in job.importer.watches)]
    return Entry.objects.filter(site=job.site, record_type__in=watched).count()


def check_plan(plan: ImportPlan) -> None:
    if plan.obstacle:
        raise TableError(plan.obstacle)
    if plan.rows.rejected and not plan.job.choices.skip_bad_rows:
        raise refuse("skip_bad_rows", _("Some rows cannot be read. Fix them, or choose to leave them out."))
    if not (plan.new or plan.known or plan.updated or plan.job.writes.streams):
        raise ValidationError(_("None of the file's rows can be used, so nothing would be stored."))


def _begin(actor: Actor, site: Site, kind: str, name: str, **details: object) -> Import:
    return Import.objects.create(
        site=site, user=actor, kind=kind, file_name=name[:255], search=search_text(name, actor), **details
    )


def store_now(plan: ImportPlan, *, simulated: bool = False, progress: Progress | None = None) -> Import:
    check_plan(plan)
    job = plan.job
    claim = timezone.now() + timedelta(seconds=settings.CLAIM_SECONDS)
    source = _begin(
        job.actor, job.site, job.importer.code, job.name, is_simulated=simulated, claimed_until=claim
    )
    try:
        carry_out(plan, source, progress or (lambda _share: None))
    except BaseException:
        Import.objects.filter(pk=source.pk).exclude(state=Import.State.DONE).delete()
        raise
    return source


@transaction.atomic
def store_later(upload: Upload, choices: Choices) -> Import:
    """Confirming twice while it runs orders it once."""
    require_importer(upload.user, IMPORTERS[upload.kind], upload.site_id)
    locked(upload.user)
    nudge("imports")
    return upload.imports.filter(state=Import.State.RUNNING).first() or _begin(
        upload.user,
        upload.site,
        upload.kind,
        upload.name,
        upload=upload,
        choices=msgspec.json.encode(choices).decode(),
        language=translation.get_language(),
    )


def carry_out(plan: ImportPlan, source: Import, progress: Progress) -> None:
    """A plan that another write has outdated is made again, and in the end with the site held throughout."""
    first = plan.job
    for left in reversed(range(TRIES)):
        try:
            with nullcontext() if left else transaction.atomic():
                if not left:
                    _lock(first)
                if plan.stamp != _stamp(first):
                    plan = plan_of(
                        ImportJob(
                            first.site, first.actor, first.importer, first.name, first.table, first.choices
                        )
                    )
                check_plan(plan)
                if _write(plan, source, progress):
                    return
        except IntegrityError:
            if not left:
                raise
        plan.stamp = -1
    raise ValidationError(_("The site's records kept changing meanwhile. Try again."))


def _lock(job: ImportJob) -> None:
    locked(job.site)
    job.importer.lock(job.site)


def _write(plan: ImportPlan, source: Import, progress: Progress) -> bool:
    job = plan.job
    job.source = source
    rejected = list(islice(plan.rejected_rows(), MOST_KEPT_REJECTS)) if plan.rows.rejected else []
    with staged(job.writes, progress) as staging, transaction.atomic():
        _lock(job)
        if Import.objects.filter(pk=source.pk, state__in=[Import.State.DONE, Import.State.UNDONE]).exists():
            return True  # by a worker that was taken for dead
        if plan.stamp != _stamp(job):
            return False
        staging.store()
        source.changes = plan.update(staging) if plan.update else []
        if plan.finish:
            plan.finish(staging)
        source.rejected_rows = rejected
        _close(source, plan, staging)
    return True


def _close(source: Import, plan: ImportPlan, staging: Staged) -> None:
    source.state = Import.State.DONE
    source.percent = 100
    source.error = ""
    source.upload = None
    source.columns = plan.columns
    source.rows = asdict(plan.rows)
    source.findings = [finding.as_json() for finding in plan.findings[:MOST_KEPT_FINDINGS]]
    source.stored = plan.new
    source.already_stored = plan.known
    source.assets_created = len(plan.missing_assets)
    source.updated = plan.updated
    source.created = {model._meta.label_lower: _runs(ids) for model, ids in staging.ids.items()}
    Upload.objects.filter(imports=source).only("pk").delete()
    source.save()
    counts = ["stored", "already_stored", "assets_created"] + ["updated"] * plan.job.choices.update
    record(plan.job.actor, IMPORTED, source, {name: (None, getattr(source, name)) for name in counts})
    if plan.job.choices.remember:
        remember(plan.job)


def _runs(ids: Sequence[int]) -> list[list[int]]:
    runs: list[list[int]] = []
    for pk in ids:
        if runs and runs[-1][1] == pk - 1:
            runs[-1][1] = pk
        else:
            runs.append([pk, pk])
    return runs
