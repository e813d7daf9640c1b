"""Usual names that a text mentions, to offer before a site has given any."""

from collections.abc import Iterable
from functools import cache

from failures.classifying.words import entries_of, word_lists, words_of

# They are often right about the words, and less often about what the site would call it.
CONFIDENCE = 0.5


@cache
def _names_by_word(field: str) -> dict[str, tuple[str, str]]:
    names = {}
    for line in word_lists()["names"][field]:
        english, french, *others = entries_of(line)
        for spelling in (english, french, *others):
            names[" ".join(words_of(spelling))] = (english, french)
    return names


def first_names(text: str, field: str, language: str, known: Iterable[str] = ()) -> list[str]:
    """In the order in which the text mentions them. Those that the site already has come in its own spelling."""
    own = {" ".join(words_of(name)): name for name in known}
    usual = _names_by_word(field)
    words = words_of(text)
    names = []
    for place, word in enumerate(words):
        pair = " ".join(words[place : place + 2])
        if name := own.get(pair) or own.get(word):
            names.append(name)
        elif spellings := usual.get(pair) or usual.get(word):
            english, french = spellings
            taken = (own.get(" ".join(words_of(spelling))) for spelling in spellings)
            names.append(next(filter(None, taken), french if language.startswith("fr") else english))
    return list(dict.fromkeys(names))
