"""In a site's workbook, some sheets complete another: a plan's checklist, a part's suppliers."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, replace
from typing import Any

from django.db.models import BooleanField, DateField, DateTimeField, DecimalField, FloatField, IntegerField
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from core.imports.plans import Choices, ImportJob
from core.imports.records import Line, Records
from core.spreadsheets.fields import Field, Shape
from core.spreadsheets.options import ReadOptions
from core.spreadsheets.problems import Finding, TableError
from core.spreadsheets.table import in_each_language

SHAPES: list[tuple[Any, Shape]] = [
    (BooleanField, "yes_no"),
    (DateTimeField, "moment"),
    (DateField, "day"),
    ((DecimalField, FloatField, IntegerField), "number"),
]


def fields_of(model: Any, *names: str) -> dict[str, Field]:
    """As `columns_of` exports them."""
    found = {}
    for field in map(model._meta.get_field, names):
        shape: Shape = next((shape for kind, shape in SHAPES if isinstance(field, kind)), "prose")
        found[field.name] = Field(
            capfirst(field.verbose_name), "choice" if field.choices else shape, choices=field.choices or ()
        )
    return found


@dataclass(frozen=True)
class Companion:
    title: Any
    fields: Mapping[str, Field]
    # The columns that the workbooks of earlier versions lack.
    optional: Collection[str] = ()

    def _open(self, job: ImportJob) -> ImportJob | None:
        """A plant's own sheet may have the title, but not all of these very headers."""
        table = job.table.beside(in_each_language(self.title))
        if table is None:
            return None
        columns = {}
        for name, field in self.fields.items():
            if found := table.indexes_of(in_each_language(field.label)):
                columns[name] = table.name_of(min(found))
            elif name not in self.optional:
                return None
        return replace(job, table=table, choices=Choices(reading=ReadOptions(columns=columns)))

    def is_in(self, job: ImportJob) -> bool:
        return self._open(job) is not None

    def read(self, job: ImportJob, take: Callable[[Line], object]) -> list[Finding]:
        """Hands each row to `take`. One that is refused stops the import, since its rows cannot be left out."""
        beside = self._open(job)
        if not (beside and beside.table.rows):
            return []
        table = beside.table
        present = beside.choices.reading.columns
        records = Records(beside, fields={name: self.fields[name] for name in present})
        for line in records.lines:
            with records.checking(line):
                take(line)
        for row, reason in sorted(records.columns.rejections.items()):
            message = _("In the sheet “%(sheet)s”, row %(row)s cannot be used. %(reason)s")
            raise TableError(message % {"sheet": table.sheet, "row": row, "reason": reason})
        message = _("The sheet “%(sheet)s” was read with it.")
        return [Finding("sheet_chosen", None, message % {"sheet": table.sheet})]
