"""Which rows stand for a failure: the user's filters, kinds of work, and one row per part."""

from collections import Counter
from collections.abc import Mapping, Sequence

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from core.spreadsheets.cells import Cell, text_of
from core.spreadsheets.filtering import listing
from core.spreadsheets.headers import Header
from core.spreadsheets.problems import Finding, TableError
from core.spreadsheets.sheets import Row
from core.spreadsheets.table import Table, row_label
from core.text import name_key
from failures.reading.kinds import kind_of
from failures.reading.matching import Matches


def without_planned_work(
    table: Table, rows: list[Row], index: int, meanings: Mapping[str, str], *, chosen_by_user: bool
) -> tuple[list[Row], list[Finding]]:
    for meaning in set(meanings.values()) - {"failure", "planned"}:
        message = _("“%(meaning)s” is not a meaning here. Give one of: %(values)s.")
        raise TableError(message % {"meaning": meaning, "values": "failure, planned"}, "means")
    kinds = {
        cell: meanings.get(name_key(text_of(cell))) or kind_of(cell, table.headers[index])
        for cell in {row[index] for row in rows}
    }
    kept = [row for row in rows if kinds[row[index]] != "planned"]
    findings = []
    if planned := len(rows) - len(kept):
        message = ngettext(
            "%(count)s row is planned work according to column “%(column)s”, and is not counted.",
            "%(count)s rows are planned work according to column “%(column)s”, and are not counted.",
            planned,
        )
        findings.append(
            Finding("planned_work", None, message % {"count": planned, "column": table.name_of(index)})
        )
    codes = Counter(text_of(row[index]) for row in kept if kinds[row[index]] == "unknown")
    if codes and not chosen_by_user:
        message = _("Column “%(column)s” holds codes of unknown meaning, all counted as failures: %(codes)s.")
        values = {"column": table.name_of(index), "codes": listing(codes)}
        findings.append(Finding("mixed_kinds", None, message % values, "only"))
    return kept, findings


def _is_about_parts(header: Header) -> bool:
    words = header.wording.telling_words
    return header.wording.says("part") or (len(words) == 1 and header.wording.says("quantity"))


def folded(table: Table, rows: list[Row], matches: Matches) -> tuple[list[Row], Counter[int]]:
    """Rows equal in all but their parts are one failure. Also gives how many rows each kept one absorbed."""
    parts = [
        index
        for index, header in enumerate(table.headers)
        if _is_about_parts(header) and index not in matches.values()
    ]
    absorbed: Counter[int] = Counter()
    if not parts:
        return rows, absorbed
    others = [index for index in range(len(table.headers)) if index not in parts]
    repeats: Counter[tuple[Cell, ...]] = Counter()
    firsts: dict[tuple[Cell, ...], Row] = {}
    for row in rows:
        failure = tuple(row[index] for index in others)
        whole = (*failure, *(row[index] for index in parts))
        repeats[whole] += 1
        first = firsts.setdefault((*failure, repeats[whole]), row)
        if first is not row:
            absorbed[first.number] += 1
    return list(firsts.values()), absorbed


def duplicates(rows: Sequence[Row], joined: Sequence[str] = ()) -> list[Finding]:
    firsts: dict[tuple[Cell, ...], int] = {}
    message = _("It is identical to row %(row)s. Both are counted.")
    return [
        Finding("duplicate_rows", row.number, message % {"row": row_label(first, joined)})
        for row in rows
        if (first := firsts.setdefault(tuple(row.cells), row.number)) != row.number
    ]
