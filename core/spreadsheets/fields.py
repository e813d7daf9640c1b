"""What a kind of file may hold, and the evidence by which each field's column is known."""

import re
from collections.abc import Callable, Container, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from functools import cached_property
from typing import Any, Literal

from core.spreadsheets.headers import Header, read_header
from core.spreadsheets.naming import NAMED, USUAL, Names
from core.spreadsheets.profiles import Profile
from core.spreadsheets.table import in_each_language
from core.spreadsheets.wording import wording_of
from core.text import name_key

# A "name" is text that recurs, and whose spellings are brought together. The last three are a history's.
Shape = Literal[
    "text", "name", "prose", "number", "hours", "day", "moment", "time", "yes_no", "choice",
    "date", "duration", "state",
]  # fmt: skip

OWN_NAME = 1.1
OWN_LABEL = 1.05
# For the lower row of a header on two rows, read without the upper one.
LOWER_ROW = 0.9


@dataclass
class Evidence:
    """All that is known while the columns of one table are matched."""

    columns: Sequence[Profile]
    chosen: dict[str, Profile] = field(default_factory=dict)
    # By field, the keys of the site's own codes and names.
    known: Mapping[str, Container[str]] = field(default_factory=dict)

    def has(self, *fields: str) -> bool:
        return any(name in self.chosen for name in fields)

    def others(self, column: Profile) -> list[Profile]:
        """The columns that no field has taken."""
        taken = list(self.chosen.values())
        return [other for other in self.columns if other is not column and other not in taken]

    @cached_property
    def meanings(self) -> frozenset[str]:
        return frozenset().union(*(column.wording.meanings for column in self.columns))

    @cached_property
    def is_foreign(self) -> bool:
        """Whether most headers are in words that no list has."""
        named = [column for column in self.columns if column.values and not column.is_sheet]
        return 2 * sum(column.wording.is_understood for column in named) < len(named)


# From 0 to 1: how much a column's values look like a field's, beside the columns already chosen.
Likeness = Callable[[Profile, Evidence], float]


@dataclass(frozen=True)
class Field:
    """Its own name matches it, and so does its label in any language."""

    label: Any
    shape: Shape = "text"
    # Regular expressions for a header's whole key, for what `names` cannot say.
    patterns: str | Sequence[str] = ""
    # For a choice: each value with its label, and patterns for the other words that mean it.
    choices: Sequence[tuple[Any, Any]] = ()
    words: Mapping[str, str] | None = None
    _: KW_ONLY
    names: Names = field(default_factory=Names)
    likeness: Likeness | None = None
    # It may refuse a column whatever its header says.
    accepts: Callable[[Profile, Evidence], bool] | None = None
    # A wrong column would spoil the whole import, so a doubt about it is a question for the user.
    is_key: bool = False
    # Whether a column that bears its very name must still have suitable values.
    is_strict: bool = False

    @cached_property
    def _labels(self) -> set[str]:
        return {read_header(text).key for text in in_each_language(self.label)}

    @cached_property
    def _patterns(self) -> list[re.Pattern[str]]:
        patterns = self.patterns.split() if isinstance(self.patterns, str) else self.patterns
        return list(map(re.compile, patterns))

    def score(self, name: str, header: Header, *, is_alike: bool = True) -> float:
        """How well the header names it."""
        if not header.key:
            return 0.0
        if header.key in (read_header(name).key, name.replace("_", "")):
            return OWN_NAME
        if header.key in self._labels:
            return OWN_LABEL
        if any(pattern.fullmatch(header.key[:80]) for pattern in self._patterns):
            return USUAL
        score = self.names.score(header.wording, is_alike=is_alike)
        if header.levels:
            lower = next(level for level in reversed(header.levels) if not level.startswith("("))
            score = max(score, LOWER_ROW * self.names.score(wording_of(lower), is_alike=is_alike))
        return score

    def rank(self, name: str, header: Header) -> int | None:
        """The lower the better, and None if the header does not name it."""
        score = self.score(name, header, is_alike=False)
        return round(10 * (USUAL - score)) if score >= NAMED else None

    def choice_of(self, word: str) -> Any:
        key = name_key(word)
        for value, label in self.choices:
            spellings = [
                str(value),
                *(part for text in in_each_language(label) for part in (text, text.split(":")[0])),
            ]
            if key in map(name_key, spellings) or re.fullmatch((self.words or {}).get(value, "(?!)"), key):
                return value
        return None
