"""What tells a sheet of one kind from a sheet of another."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from core.spreadsheets.matching import Matching
from core.spreadsheets.table import Table

WORD_WEIGHT = 0.3
GUESS_WEIGHT = 0.6


@dataclass(frozen=True)
class Signs:
    # Each is some fields, one of which must have a column.
    needs: Sequence[Sequence[str]] = ()
    # What each field adds, for those that other kinds seldom have.
    fields: Mapping[str, float] = field(default_factory=dict)
    # Meanings that its headers, or its sheet's name, often have.
    words: str = ""

    def word_score(self, table: Table) -> float:
        return WORD_WEIGHT * any(header.wording.says(self.words) for header in table.headers[:100])

    def score(self, table: Table, matching: Matching) -> float:
        """The share of the columns that it would read, plus the weights of its signs."""
        if not self.needs or any(matching.columns.keys().isdisjoint(names) for names in self.needs):
            return 0.0
        weights = {name: GUESS_WEIGHT if name in matching.guessed else 1 for name in matching.columns}
        filled = sum(bool(column.values) for column in table.profiles[:100])
        share = min(sum(weights.values()) / max(filled, 1), 1)
        return (
            share
            + sum(self.fields.get(name, 0) * weight for name, weight in weights.items())
            + self.word_score(table)
        )
