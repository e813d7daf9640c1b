"""How well a header names a field. A name is a few meanings from the word lists, in any order."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

from core.spreadsheets.wording import DIGITS, LITTLE, Meanings, Wording

USUAL = 1.0
ALSO = 0.87
IF_ALIKE = 0.76
PERHAPS = 0.7
HINT = 0.4
# From this score up, a header is enough to choose its column.
NAMED = 0.55
# Among names of one rank, the earlier is preferred.
PLACE_STEP = 0.005

# What is left of the score for each word that the name does not account for.
EXPECTED_WORD = 0.98
UNKNOWN_WORD = 0.8
CONTRARY_WORD = 0.2
ALWAYS_EXPECTED = frozenset({"actual", "affected", "maintenance", DIGITS})


@dataclass(frozen=True)
class _Name:
    weight: float
    # Each is filled by one word, which has one of these meanings.
    slots: tuple[Meanings, ...]
    needs_values: bool


@dataclass(frozen=True, kw_only=True)
class Names:
    """Commas separate names, spaces the meanings that one needs, and bars alternatives: "failure|stop date"."""

    usual: str = ""
    also: str = ""
    # These name the field only if the column's values look like it.
    if_alike: str = ""
    perhaps: str = ""
    # These only make a guess likelier.
    hints: str = ""
    # Meanings that may stand beside a name. Any other known word says that the column is something else.
    beside: str = ""

    @cached_property
    def _names(self) -> list[_Name]:
        ranks = {USUAL: self.usual, ALSO: self.also, IF_ALIKE: self.if_alike, PERHAPS: self.perhaps}
        names = []
        for weight, text in (ranks | {HINT: self.hints}).items():
            for place, name in enumerate(filter(str.strip, text.split(","))):
                slots = tuple(frozenset(slot.split("|")) for slot in name.split())
                names.append(_Name(weight - place * PLACE_STEP, slots, needs_values=weight == IF_ALIKE))
        return names

    @cached_property
    def meanings(self) -> Meanings:
        return frozenset(meaning for name in self._names for slot in name.slots for meaning in slot)

    @cached_property
    def _expected(self) -> Meanings:
        return ALWAYS_EXPECTED | set(self.beside.split())

    def score(self, wording: Wording, *, is_alike: bool = True) -> float:
        """From 0 to 1."""
        if self.meanings.isdisjoint(wording.meanings):
            return 0.0
        scores = [0.0]
        for name in self._names:
            if is_alike or not name.needs_values:
                for left in _left_over(name.slots, wording.words, wording.aside):
                    # A unit in brackets completes a name, but is none by itself.
                    if len(left) < len(wording.words):
                        scores.append(name.weight * self._kept(name, left))
        return max(scores)

    def is_contradicted_by(self, wording: Wording) -> bool:
        """For a header that is none of these names: whether it says that the column is something else."""
        fitting = self._expected | self.meanings
        return wording.is_understood or any(
            word and word.isdisjoint(fitting) for word in wording.telling_words
        )

    def _kept(self, name: _Name, left: Sequence[Meanings]) -> float:
        expected = self._expected.union(*name.slots)
        share = 1.0
        for word in left:
            if not word:
                share *= UNKNOWN_WORD
            elif LITTLE not in word:
                share *= EXPECTED_WORD if word & expected else CONTRARY_WORD
        return share


def _left_over(
    slots: Sequence[Meanings], words: Sequence[Meanings], aside: Meanings
) -> Iterator[Sequence[Meanings]]:
    """For each way of filling the slots, the words that remain."""
    if not slots:
        yield words
        return
    for place, word in enumerate(words):
        if word & slots[0]:
            yield from _left_over(slots[1:], [*words[:place], *words[place + 1 :]], aside)
    if aside & slots[0]:
        yield from _left_over(slots[1:], words, aside)
