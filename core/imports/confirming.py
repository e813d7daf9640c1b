"""Storing an upload once its preview is confirmed, and going on to a workbook's next sheets."""

from dataclasses import dataclass, field, replace

from django.core.exceptions import ValidationError

from core.imports import committing
from core.imports.committing import check_plan, plan_file, store_later, store_now
from core.imports.models import Import, Upload
from core.imports.plans import Choices, ImportPlan
from core.imports.uploads import choices_of, upload_after
from core.spreadsheets.problems import TableError


@dataclass
class Confirmation:
    # A large file's is still under way.
    imports: list[Import] = field(default_factory=list)
    # The sheets whose preview comes next.
    waiting: Upload | None = None


def _plan(upload: Upload, choices: Choices) -> ImportPlan:
    return plan_file(upload.user, upload.site, upload.kind, bytes(upload.content), upload.name, choices)


def _plan_if_plain(upload: Upload) -> ImportPlan | None:
    """None if a person must look at it first. Its preview then says why."""
    try:
        plan = _plan(upload, choices_of(upload.choices))
        check_plan(plan)
    except (TableError, ValidationError):
        return None
    return None if plan.needs_a_decision else plan


def _store_in_background(upload: Upload, choices: Choices) -> Import:
    following = upload_after(upload, choices)
    return store_later(upload, replace(choices, next_upload=str(following.pk) if following else ""))


def confirm(upload: Upload, choices: Choices) -> Confirmation:
    if len(upload.content) > committing.STORED_AT_ONCE:
        return Confirmation([_store_in_background(upload, choices)])
    outcome = Confirmation([store_now(_plan(upload, choices))])
    outcome.waiting = _leave(upload, choices)
    while choices.goes_on and outcome.waiting and (plan := _plan_if_plain(outcome.waiting)):
        try:
            outcome.imports.append(store_now(plan))
        except (TableError, ValidationError):
            break  # the site changed meanwhile, and the preview will say how
        outcome.waiting = _leave(outcome.waiting, plan.job.choices)
    return outcome


def _leave(upload: Upload, choices: Choices) -> Upload | None:
    """Gives the upload of the next sheets, if there are any."""
    following = upload_after(upload, choices)
    upload.delete()
    return following


def skip(upload: Upload) -> Upload | None:
    return _leave(upload, choices_of(upload.choices).with_step(is_skipped=True))


def upload_waiting_on(source: Import) -> Upload | None:
    """The workbook's first sheets after this import that are not stored yet."""
    pk = choices_of(source.choices).next_upload
    if not pk or source.state != Import.State.DONE:
        return None
    if waiting := Upload.objects.filter(pk=pk).defer("content").first():
        return waiting
    later = Import.objects.filter(site=source.site_id, file_name=source.file_name, pk__gt=source.pk)
    following = later.defer("findings", "rejected_rows", "changes").last()
    return upload_waiting_on(following) if following else None


def go_on_after(source: Import) -> None:
    """For a worker that has just stored it."""
    following = upload_waiting_on(source) if choices_of(source.choices).goes_on else None
    if following and _plan_if_plain(following):
        _store_in_background(following, replace(choices_of(following.choices), goes_on=True))
