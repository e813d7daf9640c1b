"""Which rows are failures: by their kind of work, and by how their life ended."""

import re
from typing import Literal

from django.utils.translation import gettext as _

from core.spreadsheets import lexicon
from core.spreadsheets.cells import NO, YES, Cell, text_of
from core.spreadsheets.headers import Header
from core.spreadsheets.problems import CellError
from core.spreadsheets.wording import split_words
from core.text import fold

Kind = Literal["failure", "planned", "unknown"]

PLANNED = lexicon.values("planned")
UNPLANNED = lexicon.values("unplanned")
NOT_PLANNED = re.compile(
    rf"\b(?:{lexicon.values('not').pattern})[- ]?(?:{PLANNED.pattern}|plan|program|schedul)"
)
FAILED = {"failure", "failed", "fail", "f", "defaillance", "defaillant", "panne", "d", "1"}
SUSPENDED = {
    "suspension", "suspended", "s", "censored", "right censored", "c", "censure", "censuree", "suspendu",
    "running", "survived", "en service", "0",
}  # fmt: skip


def kind_of(cell: Cell, header: Header) -> Kind:
    """Site codes such as PM01 or ZC are never guessed."""
    word = fold(text_of(cell))
    if word in YES or word in NO:
        label = " ".join(split_words(header.text))
        if _is_unplanned(label):
            return "failure" if word in YES else "planned"
        if PLANNED.is_in(label) and not header.wording.says("type"):
            return "planned" if word in YES else "failure"
    word = " ".join(split_words(text_of(cell)))
    if not word or _is_unplanned(word):
        return "failure"
    return "planned" if _has(PLANNED, word) else "unknown"


def _has(terms: lexicon.Terms, text: str) -> bool:
    """An abbreviation counts only alone: "PM" is planned work, and "PM 01" is a site's code."""
    words = [word for word in text.split() if len(word) > 3]
    return terms.is_all_of(text) or terms.is_in(" ".join(words))


def _is_unplanned(text: str) -> bool:
    return NOT_PLANNED.search(text) is not None or _has(UNPLANNED, text)


def is_state(cell: Cell) -> bool:
    return fold(text_of(cell)) in FAILED | SUSPENDED


def ended_in_failure(cell: Cell) -> bool:
    if not is_state(cell):
        raise CellError(_("is neither “failure” nor “suspension”"))
    return fold(text_of(cell)) in FAILED
