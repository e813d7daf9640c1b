"""Files between their upload and their commit."""

from dataclasses import replace

import msgspec
from django.core.files.uploadedfile import UploadedFile

from core.access.models import Site, User
from core.access.pages import Request, open_record
from core.access.roles import Right
from core.imports.committing import open_table, require_importer
from core.imports.models import Upload
from core.imports.plans import IMPORTERS, Choices
from core.imports.recipes import recall
from core.tables.limits import check_size
from core.tables.options import ReadOptions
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


def choose_sheet(upload: Upload, choices: Choices) -> None:
    """What was said of another sheet's columns no longer applies."""
    bare = ReadOptions(sheet=choices.reading.sheet)
    table = open_table(IMPORTERS[upload.kind], bytes(upload.content), Choices(reading=bare))
    options = replace(recall(upload.site, upload.kind, table), sheet=bare.sheet)
    upload.is_recalled = options != bare
    keep_choices(upload, replace(choices, reading=options))


def choices_of(stored: str) -> Choices:
    return msgspec.json.decode(stored, type=Choices)


def keep_choices(upload: Upload, choices: Choices) -> None:
    upload.choices = msgspec.json.encode(choices).decode()
    upload.save(update_fields=None if upload._state.adding else ["choices", "is_recalled"])


def open_upload(request: Request, pk: object) -> Upload:
    upload = open_record(request, Upload.objects.filter(user=request.user), pk, Right.IMPORT)
    require_importer(request.user, IMPORTERS[upload.kind], upload.site_id)
    return upload
