"""A cell is text from a text file, or the typed value that a workbook holds."""

import re
from datetime import date, datetime, time, timedelta

from django.utils.translation import gettext as _

from core.spreadsheets import lexicon
from core.spreadsheets.problems import CellError
from core.text import fold, tidy

Cell = str | float | int | bool | date | datetime | time | timedelta

NOTHING = re.compile(r"[-–—_?/. ]*|n/?a|#n/a|n\.a\.|nan|nat|null|none|n/?d|n/?c", re.IGNORECASE)
# The apostrophe that a CSV export puts before text which a spreadsheet would run.
FORMULA_GUARD = re.compile(r"^'(?=[-=+@])")
YES = lexicon.spellings("yes")
NO = lexicon.spellings("no")
WHOLE_NUMBER = re.compile(r"(\d+)\.0")


def is_blank(cell: Cell) -> bool:
    """For columns of numbers and dates. A name such as "NC" is no blank: see `text_of`."""
    return isinstance(cell, str) and NOTHING.fullmatch(cell) is not None


def is_empty(cell: Cell) -> bool:
    return isinstance(cell, str) and not cell.strip("-–—_= \t\u00a0")


def text_of(cell: Cell) -> str:
    """As a label. An identifier that a spreadsheet saved as 30000111.0 is 30000111."""
    if is_empty(cell):
        return ""
    text = FORMULA_GUARD.sub("", tidy(str(cell)))
    whole = WHOLE_NUMBER.fullmatch(text)
    return whole[1] if whole and (not isinstance(cell, str) or len(text) > 5) else text


def prose_of(cell: Cell) -> str:
    """Unlike a label, it keeps its lines."""
    if isinstance(cell, str) and "\n" in cell:
        return FORMULA_GUARD.sub("", "\n".join(map(tidy, cell.splitlines())).strip())
    return text_of(cell)


def is_yes_or_no(cell: Cell) -> bool:
    word = fold(text_of(cell))
    return word in YES or word in NO


def read_yes(cell: Cell) -> bool:
    if not is_yes_or_no(cell):
        raise CellError(_("is neither yes nor no"))
    return fold(text_of(cell)) in YES
