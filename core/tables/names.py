"""Columns of names: one spelling for each, and labels written once above their rows."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from difflib import get_close_matches

from core.text import name_key


def spellings_of(names: Iterable[str]) -> dict[str, list[str]]:
    """For each name's key, its spellings, the commonest first."""
    groups: dict[str, list[str]] = defaultdict(list)
    for name, _count in Counter(filter(None, names)).most_common():
        groups[name_key(name)].append(name)
    return dict(groups)


def near_miss(name: str, others: Iterable[str]) -> str | None:
    """Another name that this one may be a slip for. Names with different numbers are different things."""

    def letters(text: str) -> str:
        return re.sub(r"[\W_]", "", name_key(text))

    numbers = re.findall(r"\d+", name)
    rivals = {
        letters(other): other
        for other in others
        if re.findall(r"\d+", other) == numbers and name_key(other) != name_key(name)
    }
    return next((rivals[match] for match in get_close_matches(letters(name), rivals, 1, 0.92)), None)


def fill_down(labels: Sequence[str]) -> list[str]:
    """Blanks mean "as above" only if the first row has a label and no label recurs."""
    given = [name_key(label) for label in labels if label]
    if not labels or not labels[0] or len(set(given)) < len(given):
        return list(labels)
    filled = [labels[0]]
    for label in labels[1:]:
        filled.append(label or filled[-1])
    return filled
