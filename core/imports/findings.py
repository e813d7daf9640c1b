"""What any import says of the parts of a file that it leaves aside."""

from collections.abc import Iterator

from django.utils.translation import gettext as _

from core.imports.plans import IMPORTERS, ImportPlan
from core.spreadsheets.filtering import filtered
from core.spreadsheets.problems import Finding
from core.text import shorten


def remarks_on(plan: ImportPlan) -> Iterator[Finding]:
    table = plan.job.table
    options = plan.job.options
    if rivals := plan.job.choices.other_kinds:
        message = _("It was taken for “%(kind)s” from its columns. It could also be: %(others)s.")
        words = {
            "kind": plan.job.importer.title,
            "others": ", ".join(str(IMPORTERS[kind].title) for kind in rivals),
        }
        yield Finding("kind_guessed", None, message % words, "kind")
    if options.only and (count := len(table.rows) - len(filtered(table, options.only))):
        message = _("Rows left out by the filter %(filter)s: %(count)s.")
        said = ", ".join(f"{column} = {value}" for column, value in options.only)
        yield Finding("rows_filtered", None, message % {"filter": said, "count": count})
    if options.unit:
        message = _("Durations that state no unit are read in: %(unit)s.")
        unit = {"h": _("hours"), "min": _("minutes"), "d": _("days")}[options.unit]
        yield Finding("unit_stated", None, message % {"unit": unit})
    read = [*plan.columns.values(), *(name for names in plan.sources.values() for name in names)]
    used = table.indexes_of([*read, *options.ignored, *(column for column, _value in options.only)])
    others = [column for column in table.profiles if column.index not in used and not column.is_sheet]
    if unused := [table.name_of(column.index) for column in others if column.values]:
        message = _("These columns are not stored: %(columns)s.")
        yield Finding("columns_unused", None, message % {"columns": shorten(", ".join(unused), 400)}, "map")
    if plan.known and not plan.job.choices.update:
        message = _("Records that the site already has are left as they are, even where the file differs.")
        yield Finding("records_kept", None, message, "update" if plan.job.importer.editors else None)
