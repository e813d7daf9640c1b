"""Finding the table in a file: which sheets, or which separator."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from django.utils.translation import gettext as _

from core.spreadsheets import lexicon
from core.spreadsheets.data_rows import table_under
from core.spreadsheets.header_rows import Heading, Recognise, find_heading
from core.spreadsheets.headers import Header
from core.spreadsheets.joining import join, shared_headers
from core.spreadsheets.problems import Finding, TableError
from core.spreadsheets.sheets import Sheet, read_sheets
from core.spreadsheets.table import Table
from core.spreadsheets.titles import with_days_dated
from core.text import name_key, tidy

# The share of their headers that sheets must have in common to be one table. A sheet that has the very title of
# what is wanted is likelier to stand alone.
JOINED_SHARE = 0.6
JOINED_SHARE_IF_TITLED = 0.8
# A sheet's weight is the number of headers known, up to this many, plus the digits of its number of rows.
MOST_KNOWN = 5
DATED_WEIGHT = 3.5


def _never(_headers: Sequence[Header], _sheets: Sequence[str]) -> bool:
    return False


@dataclass(frozen=True)
class Wanted:
    """What tells the right sheets from the others."""

    recognise: Recognise
    # A sheet with one of these titles and known headers is the one, even if it is empty.
    titles: Sequence[str] = ()
    is_dated: bool = False
    joins: bool = True
    # Whether rows under these headers, on sheets with these names, need their sheet's name to say what they are about.
    needs_sheet_name: Callable[[Sequence[Header], Sequence[str]], bool] = _never


def find_table(
    content: bytes, recognise: Recognise, sheet_name: str | None = None, titles: Sequence[str] = ()
) -> Table:
    """The one sheet that fits best."""
    wanted = Wanted(recognise, titles, joins=False)
    return table_among(read_sheets(content), wanted, [sheet_name] if sheet_name else [])


def table_among(sheets: Sequence[Sheet], wanted: Wanted, named: Sequence[str] = ()) -> Table:
    """`named` are the sheets that the user chose, if any."""
    names = [sheet.name for sheet in sheets if sheet.name is not None]
    is_chosen = bool(named and names)
    candidates = _named(sheets, named) if is_chosen else sheets
    headings = [heading for sheet in candidates if (heading := find_heading(sheet, wanted.recognise))]
    if not headings:
        raise TableError(_("The file is empty."))
    if not names:
        headings = [max(headings, key=lambda heading: _separator_rank(heading, wanted))]
    elif is_chosen:
        _check_joinable(headings)
    else:
        headings = _best_sheets(headings, wanted)
    table = _one_table(headings, wanted, is_alone=len(names) < 2)
    read = {heading.sheet.name for heading in headings}
    others = [sheet for sheet in sheets if sheet.name and sheet.name not in read]
    findings = [*_sheets_left(table, others, names), *table.findings]
    return replace(table, sheet_names=names, other_sheets=others, findings=findings)


def _named(sheets: Sequence[Sheet], named: Sequence[str]) -> list[Sheet]:
    keys = {name_key(sheet.name or "") for sheet in sheets}
    for name in named:
        if name_key(name) not in keys:
            message = _("The workbook has no sheet “%(name)s”. Its sheets are: %(sheets)s.")
            listed = ", ".join(sheet.name or "" for sheet in sheets)
            raise TableError(message % {"name": name, "sheets": listed}, "sheet")
    wanted = set(map(name_key, named))
    return [sheet for sheet in sheets if name_key(sheet.name or "") in wanted]


def _check_joinable(headings: Sequence[Heading]) -> None:
    for heading in headings[1:]:
        if not shared_headers(headings[0].headers, heading.headers):
            message = _("The sheets “%(first)s” and “%(other)s” have no header in common.")
            raise TableError(
                message % {"first": headings[0].sheet.name, "other": heading.sheet.name}, "sheet"
            )


def _separator_rank(heading: Heading, wanted: Wanted) -> tuple[float, ...]:
    aligned = sum(len(row.cells) == len(heading.headers) for row in heading.below)
    is_split = heading.width > 1 and 2 * aligned > len(heading.below)
    return bool(heading.below), wanted.recognise(heading.headers) + is_split, aligned * heading.width


def _sheet_rank(heading: Heading, wanted: Wanted) -> tuple[float, ...]:
    """A long dated log outweighs a summary whose headers are better known."""
    rows = heading.sheet.row_count
    weight = min(wanted.recognise(heading.headers), MOST_KNOWN) + math.log10(rows)
    if wanted.is_dated and heading.is_dated:
        weight += DATED_WEIGHT
    return bool(heading.below), weight, wanted.recognise(heading.headers), heading.width


def _best_sheets(headings: Sequence[Heading], wanted: Wanted) -> list[Heading]:
    keys = set(map(name_key, wanted.titles))
    titled = [
        heading
        for heading in headings
        if name_key(heading.sheet.name or "") in keys and wanted.recognise(heading.headers) > 2
    ]
    best = max(titled or headings, key=lambda heading: _sheet_rank(heading, wanted))
    if not wanted.joins or not best.below:
        return [best]
    share = JOINED_SHARE_IF_TITLED if titled else JOINED_SHARE
    return [heading for heading in headings if heading is best or goes_with(best, heading, share)]


def goes_with(best: Heading, other: Heading, share: float = JOINED_SHARE) -> bool:
    if not other.below or other.is_dated != best.is_dated:
        return False
    is_summary = any(lexicon.values(kind).is_in(other.sheet.name or "") for kind in ("summary", "total"))
    if is_summary and not other.is_dated:
        return False
    return shared_headers(best.headers, other.headers) >= share


def _one_table(headings: Sequence[Heading], wanted: Wanted, *, is_alone: bool) -> Table:
    tables = [with_days_dated(table) for table in map(table_under, headings) if table.rows]
    if not tables and is_alone:
        raise TableError(_("The file has a header but no rows under it."))
    if not tables:
        message = _("The sheet “%(name)s” has a header but no rows under it.")
        raise TableError(message % {"name": headings[0].sheet.name}, "sheet")
    if len(tables) == 1:
        return tables[0]
    names = [table.sheet or "" for table in tables]
    return join(tables, keeps_repeats=wanted.needs_sheet_name(tables[0].headers, names))


def _sheets_left(table: Table, others: Sequence[Sheet], names: Sequence[str]) -> list[Finding]:
    if not others:
        return []
    if table.joined:
        message = _("These sheets were not read: %(sheets)s.")
        words = {"sheets": ", ".join(tidy(sheet.name or "") for sheet in others)}
    else:
        message = _("The sheet “%(sheet)s” was read, out of: %(sheets)s.")
        words = {"sheet": tidy(table.sheet or ""), "sheets": ", ".join(map(tidy, names))}
    return [Finding("sheet_chosen", None, message % words, "sheet")]
