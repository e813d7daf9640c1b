import io
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from core.access.models import Site, User
from core.access.roles import Right
from core.access.scope import require
from core.audit.trail import Action, record
from core.documents.kinds import DocumentKind, Options, Progress
from core.documents.models import Document
from core.documents.services import make_or_queue
from core.spreadsheets.writing import Value, write_xlsx
from core.ui.lists import Export

EXPORTED = Action("site.exported", _("Site exported"))
PROGRESS_ROWS = 5000


@dataclass(frozen=True)
class Sheet:
    order: int
    title: object
    records: Callable[[Site], QuerySet[Any]]
    columns: Callable[[], Export[Any]]
    # What gets a row, given some of the records.
    expand: Callable[[list[Any]], Iterable[Any]] = iter

    @classmethod
    def of(cls, order: int, title: object, model: Any, columns: Export[Any], *related: str) -> "Sheet":
        return cls(
            order,
            title,
            lambda site: model.objects.filter(site=site).prefetch_related(*related),
            lambda: columns,
        )


# Each app adds its own when it is ready.
SHEETS: list[Sheet] = []


def _row_count(site: Site) -> int:
    return sum(sheet.records(site).count() for sheet in SHEETS)


def _workbook(site: Site, _options: Options, progress: Progress) -> bytes:
    total = _row_count(site)
    done = 0
    output = io.BytesIO()

    def rows(sheet: Sheet, columns: Export[Any]) -> Iterator[list[Value]]:
        nonlocal done
        records = sheet.records(site).order_by("pk")
        some = list(records[:PROGRESS_ROWS])
        # In slices, since no write may be made while a long read of SQLite is open.
        while some:
            for each in sheet.expand(some):
                values = (read(each) for _header, read in columns)
                yield [
                    value.astimezone(site.zone) if isinstance(value, datetime) else value for value in values
                ]
            done += len(some)
            progress(done / (1.1 * max(total, done)))
            some = list(records.filter(pk__gt=some[-1].pk)[:PROGRESS_ROWS])

    sheets = ((sheet, sheet.columns()) for sheet in sorted(SHEETS, key=lambda sheet: sheet.order))
    write_xlsx(output, ((str(s.title), [str(header) for header, _read in c], rows(s, c)) for s, c in sheets))
    return output.getvalue()


WORKBOOK = DocumentKind("site_workbook", Right.MANAGE_SITE, write=_workbook, rows_a_part=5000, suffix="xlsx")


def site_workbook(user: User, site: Site) -> tuple[bytes | Document, str]:
    require(user, WORKBOOK.right, site.pk)
    name = f"{site.code} {site.now().date()}"
    record(user, EXPORTED, site)
    return make_or_queue(user, site, WORKBOOK, {}, name, _row_count(site)), name
