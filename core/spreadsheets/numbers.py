"""Numbers as people write them. The decimal mark is settled for a whole column."""

import re
from collections.abc import Iterable
from typing import Literal

from django.utils.translation import gettext as _

from core.spreadsheets.cells import Cell
from core.spreadsheets.problems import CellError

DecimalMark = Literal[",", "."]

LARGEST = 1e12
CURRENCY = re.compile(
    r"[€$£]|(?<![a-z])(?:f ?cfa|cfa|xof|xaf|euros?|eur|usd|gbp|chf|cad|dzd|da|mad|dhs?|tnd|dt|f)(?![a-z])",
    re.I,
)
GROUP_SPACE = re.compile(r"(?<=\d)[\s'’](?=\d{3}(?!\d))")
PATTERNS = {
    ".": re.compile(r"([1-9]\d{0,2}(,\d{3})+|\d*)(\.\d*)?(e[-+]?\d{1,2})?", re.I | re.A),
    ",": re.compile(r"([1-9]\d{0,2}(\.\d{3})+|\d*)(,\d*)?(e[-+]?\d{1,2})?", re.I | re.A),
}


def _signed_digits(text: str) -> tuple[int, str]:
    text = GROUP_SPACE.sub("", CURRENCY.sub("", text)).strip().replace("−", "-")
    if text.startswith("(") and text.endswith(")"):
        return -1, text[1:-1].strip()
    if text.startswith("-") or text.endswith("-"):
        return -1, text.removeprefix("-").strip() if text[0] == "-" else text[:-1].strip()
    return 1, text.removeprefix("+")


def _marks_allowing(digits: str) -> list[DecimalMark]:
    if not re.match(r"[.,]?\d", digits):
        return []
    marks: list[DecimalMark] = [".", ","]
    return [mark for mark in marks if PATTERNS[mark].fullmatch(digits)]


def _possible_marks(cell: Cell) -> list[DecimalMark]:
    if not isinstance(cell, str) or ("," not in cell and "." not in cell):
        return []
    return _marks_allowing(re.sub(r"\s*[a-z]+$", "", _signed_digits(cell)[1], flags=re.I))


def decimal_mark_of(cells: Iterable[Cell]) -> DecimalMark | None:
    """The mark that most of the telling cells use: "1,5" tells, "1,500" does not."""
    votes = [marks[0] for cell in cells if len(marks := _possible_marks(cell)) == 1]
    if not votes:
        return None
    return "," if votes.count(",") > votes.count(".") else "."


def first_ambiguous(cells: Iterable[Cell]) -> str | None:
    return next((str(cell) for cell in cells if len(_possible_marks(cell)) == 2), None)


def read_number(cell: Cell, mark: DecimalMark = ".", *, below: float = LARGEST) -> float:
    if isinstance(cell, int | float) and not isinstance(cell, bool):
        value = float(cell)
    else:
        sign, digits = _signed_digits(str(cell))
        allowed = _marks_allowing(digits)
        if not allowed:
            raise CellError(_("is not a number"))
        # A cell that can be read in one way only is read in that way, whatever its column does.
        decimal = mark if mark in allowed else allowed[0]
        value = sign * float(digits.replace("," if decimal == "." else ".", "").replace(",", "."))
    if not abs(value) < below:
        raise CellError(_("is too large"))
    return value


def is_number(cell: Cell) -> bool:
    try:
        read_number(cell)
    except CellError:
        return False
    return True
