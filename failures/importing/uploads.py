"""Files between their upload and their confirmation."""

from django.core.files.uploadedfile import UploadedFile

from core.access.models import Site, User
from core.access.pages import Request, open_record
from core.access.roles import Right
from core.access.scope import require
from core.tables.sheets import check_size
from core.text import tidy
from failures.models import Upload
from failures.reading.options import ReadOptions
from failures.reading.reader import open_table


def content_of(file: UploadedFile) -> tuple[bytes, str]:
    check_size(file.size or 0)
    return file.read(), tidy(file.name or "")[-255:]


def keep_upload(actor: User, site: Site, file: UploadedFile) -> Upload:
    """Only a file that holds a table is kept, so that its columns can be matched on the next page."""
    require(actor, Right.IMPORT, site.pk)
    content, name = content_of(file)
    open_table(content, ReadOptions())
    return Upload.objects.create(site=site, user=actor, name=name, content=content)


def open_upload(request: Request, pk: object) -> Upload:
    return open_record(request, Upload.objects.filter(user=request.user), pk, Right.IMPORT)
