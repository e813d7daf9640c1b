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


def language_of(texts: Iterable[str], otherwise: str) -> str:
    """Whichever of English and French their usual names are spelt in."""
    pairs = {pair for field in word_lists()["names"] for pair in _names_by_word(field).values()}
    english, french = ({" ".join(words_of(pair[place])) for pair in pairs} for place in range(2))
    lead = sum((word in french) - (word in english) for text in texts for word in words_of(text))
    if lead == 0:
        return otherwise
    return "fr" if lead > 0 else "en"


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
