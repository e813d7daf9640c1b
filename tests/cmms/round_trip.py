"""A site's workbook, imported into an empty site and exported again."""

import io
from collections import Counter

from django.utils.translation import gettext_lazy as _
from python_calamine import CalamineWorkbook

from analytics.indicators.recompute import bring_up_to_date
from analytics.models import Indicators
from core.access.services.sites import create_site
from core.exports.workbook import WORKBOOK
from core.spreadsheets.table import in_each_language
from tests.support import load, plan_for

KINDS = {
    "assets": "Assets",
    "failures": "Failures",
    "readings": "Meter readings",
    "plans": "Preventive plans",
    "parts": "Parts",
    "parts-lists": "Parts lists",
    "movements": "Stock movements",
}
NEW_SITE = ["Reference", "Status", "Who", "Assigned to", "Work order"]
# The sheets that are read back, each with the columns that follow from orders, people or the new site.
SHEETS = {
    "Assets": [],
    "Failures": NEW_SITE,
    "Preventive replacements": [],
    "Preventive plans": [*NEW_SITE, "Its number in Fanal"],
    "Checklists": [],
    "Meter readings": NEW_SITE,
    "Parts": [],
    "Stock": ["Reserved", "On order", "Under repair", "Reorder point"],
    "Suppliers' terms": [],
    "Parts lists": [],
    "Stock movements": NEW_SITE,
}


def workbook_of(site):
    return WORKBOOK.write(site, {}, lambda _share: None)


def cells_of(content):
    book, found = CalamineWorkbook.from_filelike(io.BytesIO(content)), Counter()
    for title, apart in SHEETS.items():
        headers, *rows = book.get_sheet_by_name(str(_(title))).to_python()
        apart = {text for name in apart for text in in_each_language(_(name))}
        for row in rows:
            name = [cell for header, cell in zip(headers, row, strict=True) if header not in apart][:3]
            for header, cell in zip(headers, row, strict=True):
                found[title, *name, header, round(cell, 6) if isinstance(cell, float) else cell] += (
                    header not in apart
                )
    return +found


def figures_of(site):
    rows = Indicators.objects.filter(site=site).values_list("asset__code", "failures", "mtbf", "mttr")
    return {(code, n): value for code, *values in rows for n, value in enumerate(values) if value is not None}


def copy_through_its_workbook(site):
    copy = create_site(
        None, code=f"{site.code}2", name=f"{site.name} 2", time_zone=site.time_zone, currency=site.currency
    )
    content = workbook_of(site)
    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    for kind, sheet in KINDS.items():
        if len(book.get_sheet_by_name(str(_(sheet))).to_python()) > 1:
            load(copy, content, kind=kind)
    assert not any(plan_for(copy, content, kind).job.writes.streams for kind in ("failures", "parts"))
    bring_up_to_date()
    return copy, cells_of(content), cells_of(workbook_of(copy))
