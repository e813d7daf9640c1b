"""Comparing short French or English labels word by word."""

import re

from core.text import fold

_FILLERS = frozenset(
    {"and", "are", "for", "from", "not", "the", "too", "with"}
    | {"aux", "avec", "dans", "des", "est", "les", "par", "pas", "pour", "sans", "sur", "trop", "une"}
)
SHORTEST_WORD = 3


def singular(word: str) -> str:
    """One spelling for both numbers, which need not be a real word: battery, batteries and batterie agree."""
    if len(word) <= SHORTEST_WORD or not word.isalpha():
        return word
    if word.endswith(("s", "ux")) and not word.endswith("ss"):
        word = word[:-1]
    if word.endswith("ie"):
        return word[:-2] + "y"
    return word


def words_of(text: str) -> tuple[str, ...]:
    return tuple(singular(word) for word in re.findall(r"[^\W_]+", fold(text)))


def telling_words(text: str) -> dict[str, str]:
    """Those that say something, each with its spelling in the text."""
    found = {}
    for word in re.findall(r"[^\W_]+", text):
        folded = fold(word)
        if len(folded) >= SHORTEST_WORD and folded not in _FILLERS:
            found[singular(folded)] = word
    return found
