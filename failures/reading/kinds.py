"""Which rows are failures: by their kind of work, and by how their life ended."""

import re
from typing import Literal

from django.utils.translation import gettext as _

from core.tables.cells import NO, YES, Cell, text_of
from core.tables.headers import Header
from core.tables.problems import CellError
from core.text import fold

Kind = Literal["failure", "planned", "unknown"]

UNPLANNED = re.compile(
    r"\b(?:non|not|un|im)[- ]?(?:plan|program|schedul|prevu)|correcti|curati|palliati|panne|depannage|breakdown|"
    r"failure|defaillance|repair|reparation|emergency|urgen|accident|reactive|^(?:cm|em|mc)$"
)
PLANNED = re.compile(
    r"preventi|planned|planifi|programme|scheduled|systematique|conditionnel|predicti|previsionnel|inspection|"
    r"^(?:pm|mp)$"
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
        if UNPLANNED.search(header.key):
            return "failure" if word in YES else "planned"
        if PLANNED.search(header.key.removeprefix("is")) and "type" not in header.key:
            return "planned" if word in YES else "failure"
    if not word or UNPLANNED.search(word):
        return "failure"
    return "planned" if PLANNED.search(word) else "unknown"


def is_state(cell: Cell) -> bool:
    return fold(text_of(cell)) in FAILED | SUSPENDED


def ended_in_failure(cell: Cell) -> bool:
    if not is_state(cell):
        raise CellError(_("is neither “failure” nor “suspension”"))
    return fold(text_of(cell)) in FAILED
