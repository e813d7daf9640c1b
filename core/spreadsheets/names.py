"""Columns of names: one spelling for each, and labels written once above their rows."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from difflib import get_close_matches

from core.text import fold, name_key

# As in "Line 1 > Filler".
WITHIN_MARK = " > "
# Past these, only names that differ by their punctuation are pointed out.
MOST_COMPARISONS = 200_000


def spellings_of(names: Iterable[str]) -> dict[str, list[str]]:
    """For each name's key, its spellings, the commonest first."""
    groups: dict[str, list[str]] = defaultdict(list)
    for name, _count in Counter(filter(None, names)).most_common():
        groups[name_key(name)].append(name)
    return dict(groups)


def _letters(name: str) -> str:
    return re.sub(r"[\W_]", "", name_key(name))


def _marks(name: str) -> list[str]:
    """As numbers do, lone letters tell "Conveyor A" from "Conveyor B"."""
    return re.findall(r"\b[^\W\d]\b(?!')", fold(name))


class Neighbours:
    """Finds the name that another may be a slip for. Names with different numbers are different things."""

    def __init__(self, names: Iterable[str] = ()) -> None:
        self._groups: dict[tuple[str, ...], dict[str, str]] = defaultdict(dict)
        self._comparisons = 0
        for name in names:
            self.add(name)

    def add(self, name: str) -> None:
        self._groups[tuple(re.findall(r"\d+", name))].setdefault(_letters(name), name)

    def of(self, name: str) -> str | None:
        rivals = self._groups.get(tuple(re.findall(r"\d+", name)), {})
        self._comparisons += len(rivals)
        if self._comparisons > MOST_COMPARISONS:
            return rivals.get(_letters(name))
        close = (rivals[match] for match in get_close_matches(_letters(name), rivals, 3, 0.9))
        return rivals.get(_letters(name)) or next((n for n in close if _marks(n) == _marks(name)), None)


def slips_among(names: Iterable[str]) -> dict[str, str]:
    """The names come commonest first, since the rarer of two is the slip."""
    earlier = Neighbours()
    slips = {}
    for name in names:
        if other := earlier.of(name):
            slips[name] = other
        else:
            earlier.add(name)
    return slips


def fill_down(labels: Sequence[str]) -> list[str]:
    """Blanks mean "as above" only if the first row has a label and no label recurs."""
    given = [name_key(label) for label in labels if label]
    if not labels or not labels[0] or len(set(given)) < len(given):
        return list(labels)
    filled = [labels[0]]
    for label in labels[1:]:
        filled.append(label or filled[-1])
    return filled
