"""Files between their upload and their commit."""

from collections.abc import Sequence
from dataclasses import replace

import msgspec
from django.core.files.uploadedfile import UploadedFile
from django.utils.translation import gettext as _

from core.access.models import Site, User
from core.access.pages import Request, open_record
from core.access.roles import Right
from core.imports.committing import importers_for, open_table, require_importer
from core.imports.models import Upload
from core.imports.plans import IMPORTERS, Choices, WorkbookStep
from core.imports.saved_mappings import recall
from core.imports.workbooks import choices_for, loaded, steps_of
from core.spreadsheets.limits import check_size
from core.spreadsheets.options import ReadOptions
from core.spreadsheets.problems import TableError
from core.text import tidy


def content_of(file: UploadedFile) -> tuple[bytes, str]:
    check_size(file.size or 0)
    return file.read(), tidy(file.name or "")[-255:]


def keep_upload(actor: User, site: Site, kind: str, file: UploadedFile, target: int | None = None) -> Upload:
    """Only a file that holds a table is kept, so that its columns can be matched on the next page."""
    require_importer(actor, IMPORTERS[kind], site.pk)
    content, name = content_of(file)
    upload = Upload(site=site, user=actor, kind=kind, name=name, content=content)
    choose_sheet(upload, Choices(target=target, remember=True))
    return upload


def keep_any_upload(actor: User, site: Site, file: UploadedFile) -> Upload:
    """A file whose kind is not said. If no sheet is recognised, its preview lets the user say what it holds."""
    content, name = content_of(file)
    steps = steps_of(actor, site, content, name, ReadOptions(), use_remembered=True)
    if refused := [step.reason for step in steps if step.is_refused and not loaded(steps)]:
        raise TableError(_("The file holds: %(kind)s.") % {"kind": refused[0]})
    upload = Upload(site=site, user=actor, name=name, content=content)
    if loaded(steps):
        return _start_step(upload, steps, 0)
    upload.kind = importers_for(actor, site.pk)[0].code
    choose_sheet(upload, Choices(remember=True))
    return upload


def _start_step(upload: Upload, steps: Sequence[WorkbookStep], place: int) -> Upload:
    upload.kind = steps[place].kind
    choices = choices_for(steps, place, Choices(remember=True), bytes(upload.content))
    choose_sheet(upload, choices)
    return upload


def upload_after(upload: Upload, choices: Choices) -> Upload | None:
    """The same file, for the next sheets of a workbook that holds several kinds."""
    place = choices.step + 1
    if place >= len(loaded(choices.steps)):
        return None
    following = Upload(site=upload.site, user=upload.user, name=upload.name, content=upload.content)
    return _start_step(following, choices.steps, place)


def choose_kind(upload: Upload, kind: str) -> None:
    """What was said of the file as another kind no longer applies."""
    require_importer(upload.user, IMPORTERS[kind], upload.site_id)
    former = choices_of(upload.choices)
    if kind == upload.kind:
        keep_choices(upload, replace(former, other_kinds=()))
        return
    choices = Choices(remember=True)
    if former.steps:
        choices = replace(choices, reading=former.reading, steps=former.steps, step=former.step)
    upload.kind = kind
    choose_sheet(upload, choices.with_step(kind=kind))


def choose_sheet(upload: Upload, choices: Choices) -> None:
    """What was said of another sheet's columns no longer applies."""
    bare = ReadOptions(sheet=choices.reading.sheet, more_sheets=choices.reading.more_sheets)
    table = open_table(IMPORTERS[upload.kind], bytes(upload.content), Choices(reading=bare))
    recalled = recall(upload.site, upload.kind, table)
    options = replace(recalled, sheet=bare.sheet, more_sheets=bare.more_sheets)
    upload.is_recalled = options != bare
    choices = choices.with_step(sheets=tuple(table.joined) or (table.sheet,), rows=len(table.rows))
    keep_choices(upload, replace(choices, reading=options))


def settle_column(upload: Upload, field: str, column: str) -> None:
    """The answer to a question. An empty column says that the file has none for the field."""
    choices = choices_of(upload.choices)
    said = choices.reading
    others = {name: taken for name, taken in said.columns.items() if not column or taken != column}
    ignored = tuple(name for name in said.ignored if name != column)
    reading = replace(said, columns=others | {field: column}, ignored=ignored)
    keep_choices(upload, replace(choices, reading=reading))


def choices_of(stored: str) -> Choices:
    return msgspec.json.decode(stored, type=Choices)


def keep_choices(upload: Upload, choices: Choices) -> None:
    upload.choices = msgspec.json.encode(choices).decode()
    upload.save(update_fields=None if upload._state.adding else ["kind", "choices", "is_recalled"])


def open_upload(request: Request, pk: object) -> Upload:
    upload = open_record(request, Upload.objects.filter(user=request.user), pk, Right.IMPORT)
    require_importer(request.user, IMPORTERS[upload.kind], upload.site_id)
    return upload
