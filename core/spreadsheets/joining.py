"""Sheets with mostly the same headers, one for each month or machine, are one table."""

from collections import Counter
from collections.abc import Hashable, Sequence
from dataclasses import replace

from django.utils.translation import gettext as _

from core.spreadsheets import limits
from core.spreadsheets.cells import Cell, is_blank, text_of
from core.spreadsheets.headers import Header, read_header
from core.spreadsheets.numbers import is_number
from core.spreadsheets.problems import Finding
from core.spreadsheets.sheets import Row
from core.spreadsheets.table import SHEET_COLUMN, SHEET_STEP, Table
from core.text import name_key, shorten, tidy

# A sheet with more than this share of its rows on other sheets is an extract of them.
EXTRACT_SHARE = 0.5
UNIT_WORDS = {1 / 3600: "s", 1 / 60: "min", 1.0: "h", 24.0: "d"}


def column_marks(headers: Sequence[Header]) -> list[Hashable]:
    """Equal for columns of two sheets that hold the same thing, such as "Machine" and "Equipment"."""
    seen: Counter[Hashable] = Counter()
    marks: list[Hashable] = []
    for header in headers:
        wording = read_header(header.key).wording
        is_one_word = len(wording.words) == 1 and wording.is_understood
        mark = wording.meanings if is_one_word else header.key
        seen[mark] += 1
        marks.append((mark, seen[mark]))
    return marks


def shared_headers(some: Sequence[Header], others: Sequence[Header]) -> float:
    """The share of the wider one's headers that both have."""
    marks = [set(column_marks([header for header in headers if header.key])) for headers in (some, others)]
    return len(marks[0] & marks[1]) / max(len(marks[0]), len(marks[1]), 1)


def join(tables: Sequence[Table], *, keeps_repeats: bool) -> Table:
    """With `keeps_repeats`, equal rows on two sheets are about two things, which the sheets' names tell."""
    limits.check_rows(sum(len(table.rows) for table in tables))
    findings: list[Finding] = []
    if not keeps_repeats:
        tables, findings = _without_extracts(tables)
    if len(tables) == 1:
        return replace(tables[0], findings=[*tables[0].findings, *findings])
    headers: dict[Hashable, Header] = {}
    for table in tables:
        for mark, header in zip(column_marks(table.headers), table.headers, strict=True):
            headers.setdefault(mark, header)
    limits.check_width(len(headers))
    limits.check_cells(len(headers) * sum(len(table.rows) for table in tables))
    names = [tidy(table.sheet or "") for table in tables]
    message = _("These sheets were read as one table: %(sheets)s. The column “%(column)s” holds their names.")
    words = {"sheets": shorten(", ".join(names), 400), "column": SHEET_COLUMN}
    findings.insert(0, Finding("sheets_joined", None, message % words, "sheet"))
    rows: list[Row] = []
    titles: list[Row] = []
    totals: list[int] = []
    for place, table in enumerate(tables):
        offset = place * SHEET_STEP
        rows += [
            Row(offset + row.number, [*cells, names[place]])
            for row, cells in zip(table.rows, _aligned(table, headers), strict=True)
        ]
        titles += [Row(offset + row.number, row.cells) for row in table.titles]
        totals += [offset + number for number in table.totals]
        findings += [replace(finding, sheet=names[place]) for finding in table.findings]
    return replace(
        tables[0],
        headers=[*headers.values(), read_header(str(SHEET_COLUMN))],
        rows=rows,
        passed_over=sum(table.passed_over for table in tables),
        totals=totals,
        titles=titles,
        joined=names,
        sheet_column=len(headers),
        findings=findings,
    )


def _aligned(table: Table, headers: dict[Hashable, Header]) -> list[list[Cell]]:
    own = {mark: index for index, mark in enumerate(column_marks(table.headers))}
    columns: list[list[Cell]] = []
    for mark, header in headers.items():
        if mark not in own:
            columns.append([""] * len(table.rows))
            continue
        cells = table.column(own[mark])
        hours = table.headers[own[mark]].hours_per_unit
        # One month may be kept in minutes and the next in hours.
        if hours in UNIT_WORDS and hours != header.hours_per_unit:
            cells = [f"{cell} {UNIT_WORDS[hours]}" if is_number(cell) else cell for cell in cells]
        columns.append(cells)
    return [list(cells) for cells in zip(*columns, strict=True)]


def _row_marks(table: Table, marks: Sequence[Hashable]) -> list[tuple[str, ...]]:
    own = {mark: index for index, mark in enumerate(column_marks(table.headers))}
    indexes = [own[mark] for mark in marks]
    return [
        tuple("" if is_blank(row[index]) else name_key(text_of(row[index])) for index in indexes)
        for row in table.rows
    ]


def _common_marks(tables: Sequence[Table]) -> list[Hashable]:
    """An extract numbers its rows afresh, so that column tells nothing."""
    common = set.intersection(*(set(column_marks(table.headers)) for table in tables))
    first = max(tables, key=lambda table: len(table.rows))
    return [
        mark
        for mark, profile in zip(column_marks(first.headers), first.profiles, strict=True)
        if mark in common and not (profile.is_counter and profile.known_amounts[0] <= 1)
    ]


def _without_extracts(tables: Sequence[Table]) -> tuple[list[Table], list[Finding]]:
    marks = _common_marks(tables)
    seen: set[tuple[str, ...]] = set()
    kept: dict[int, Table] = {}
    findings = []
    for place, table in sorted(enumerate(tables), key=lambda pair: -len(pair[1].rows)):
        row_marks = _row_marks(table, marks)
        fresh = [row for row, mark in zip(table.rows, row_marks, strict=True) if mark not in seen]
        repeats = len(table.rows) - len(fresh)
        words = {"sheet": tidy(table.sheet or ""), "count": repeats}
        if not marks or repeats <= EXTRACT_SHARE * len(table.rows):
            kept[place] = table
        elif fresh:
            kept[place] = replace(table, rows=fresh, passed_over=table.passed_over + repeats)
            message = _(
                "Rows of the sheet “%(sheet)s” that repeat another sheet's, and were read once: %(count)s."
            )
            findings.append(Finding("sheet_repeated", None, message % words, "sheet"))
        else:
            message = _("The sheet “%(sheet)s” was left out, since its rows are on another sheet too.")
            findings.append(Finding("sheet_repeated", None, message % words, "sheet"))
        seen.update(row_marks)
    return [kept[place] for place in sorted(kept)], findings
