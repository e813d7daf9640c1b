"""What the words of a header mean, whatever their language, order, abbreviation or spacing."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache

from core.spreadsheets import lexicon

# The lists of `words/` that a word is in. It is empty for a word that none has.
Meanings = frozenset[str]

UNKNOWN: Meanings = frozenset()
LITTLE = "little"
DIGITS = "digits"
TIME_UNIT = "time_unit"
CURRENCY = "currency"
TIME_UNITS = {"second", "minute", "hour", "day"}
CURRENCY_WORDS = {"eur", "euro", "euros", "usd", "fcfa", "cfa", "xof", "da", "dzd", "dh", "mad", "ht", "ttc"}

BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]\s*$")
CAMEL_HUMP = re.compile(r"(?<=[a-zà-ÿ])(?=[A-ZÀ-Þ])|(?<=[A-Z])(?=[A-Z][a-z]{2})")
LONGEST_HEADER = 80
LONGEST_EXPRESSION = 4
PLURAL_ENDINGS = ("s", "x", "es", "en", "n", "e")
# Between the parts of a compound, as in "Störungsbeginn".
JOINTS = ("", "s", "n", "en", "es", "e")
SHORT_PARTS = {"wo", "no", "id", "nr", "pm", "dt", "at", "on"}
SHORTEST_PART = 3
SHORTEST_ABBREVIATION = 4
SHORTEST_MISSPELT = 7


@dataclass(frozen=True)
class Wording:
    words: tuple[Meanings, ...]
    # What its brackets add, such as a unit. A name may use it, and loses nothing by leaving it.
    aside: Meanings = UNKNOWN

    @cached_property
    def meanings(self) -> Meanings:
        return self.aside.union(*self.words)

    @cached_property
    def telling_words(self) -> list[Meanings]:
        return [word for word in self.words if not word & {LITTLE, DIGITS}]

    @property
    def is_understood(self) -> bool:
        return bool(self.telling_words) and all(self.telling_words)

    def says(self, meanings: str) -> bool:
        """Whether it has any of these, which spaces separate."""
        return not self.meanings.isdisjoint(meanings.split())


class _Dictionary:
    def __init__(self) -> None:
        self.exact: dict[str, set[str]] = defaultdict(set)
        little = {word for entry in lexicon.section("headers")[LITTLE] for word in lexicon.words_of(entry)}
        for meaning, entries in lexicon.section("headers").items():
            for words in map(lexicon.words_of, entries):
                self.exact["".join(words)].add(meaning)
                # "Mise en service" is often cut to "Mise service".
                if len(telling := [word for word in words if word not in little]) > 1:
                    self.exact["".join(telling)].add(meaning)
        for word, unit in lexicon.units().items():
            if unit in TIME_UNITS:
                self.exact[word].add(TIME_UNIT)
        for word in CURRENCY_WORDS:
            self.exact[word].add(CURRENCY)
        self.exact = dict(self.exact)
        self.by_beginning: dict[str, set[str]] = defaultdict(set)
        self.by_slip: dict[str, set[str]] = defaultdict(set)
        for word, meanings in self.exact.items():
            for length in range(SHORTEST_ABBREVIATION, len(word)):
                self.by_beginning[word[:length]] |= meanings
            for slip in _with_a_letter_less(word):
                self.by_slip[slip] |= meanings

    def whole(self, word: str) -> Meanings:
        """As it stands, or in the singular."""
        if word in self.exact:
            return frozenset(self.exact[word])
        for ending in PLURAL_ENDINGS:
            stem = word.removesuffix(ending)
            if len(stem) > SHORTEST_PART and stem in self.exact:
                return frozenset(self.exact[stem])
        return UNKNOWN

    def roughly(self, word: str) -> Meanings:
        """Cut short, or with one letter wrong."""
        meanings = set(self.by_beginning.get(word, ()))
        if not meanings and len(word) >= SHORTEST_MISSPELT:
            for slip in (word, *_with_a_letter_less(word)):
                meanings |= self.by_slip.get(slip, set()) | self.exact.get(slip, set())
        # A beginning that many words share says nothing.
        return frozenset(meanings) if len(meanings) <= 3 else UNKNOWN

    def part(self, text: str) -> Meanings:
        meanings = UNKNOWN
        for joint in JOINTS:
            stem = text.removesuffix(joint)
            if not meanings and (len(stem) >= SHORTEST_PART or text in SHORT_PARTS):
                meanings = frozenset(self.exact.get(stem, ()))
        return meanings if meanings != {LITTLE} or text in SHORT_PARTS else UNKNOWN


def _with_a_letter_less(word: str) -> Iterator[str]:
    if len(word) >= SHORTEST_MISSPELT:
        for place in range(1, len(word)):
            yield word[:place] + word[place + 1 :]


@cache
def _dictionary() -> _Dictionary:
    return _Dictionary()


def _parts_of(word: str) -> list[Meanings]:
    """The fewest known words that make it up, or none."""
    splits: dict[int, list[Meanings]] = {0: []}
    for start in range(len(word)):
        if start not in splits:
            continue
        for end in range(start + 2, len(word) + 1):
            is_shorter = end not in splits or len(splits[start]) + 1 < len(splits[end])
            if is_shorter and (meanings := _dictionary().part(word[start:end])):
                splits[end] = [*splits[start], meanings]
    return splits.get(len(word), [])


def _known_end_of(word: str) -> list[Meanings]:
    """The last part of a compound says what it is: a "Lieferdatum" is a date."""
    for start in range(SHORTEST_PART + 1, len(word) - SHORTEST_ABBREVIATION):
        if meanings := _dictionary().whole(word[start:]):
            return [UNKNOWN, meanings]
    return []


@lru_cache(maxsize=16384)
def _meanings_in(word: str) -> list[Meanings]:
    if word.isdigit():
        return [frozenset({DIGITS})]
    if meanings := _dictionary().whole(word):
        return [meanings]
    if parts := _parts_of(word):
        return parts
    if meanings := _dictionary().roughly(word):
        return [meanings]
    return _known_end_of(word) or [UNKNOWN]


def _read_words(words: list[str]) -> Iterator[Meanings]:
    """The longest expression first: a "work order" is not work."""
    start = 0
    while start < len(words):
        for end in range(min(start + LONGEST_EXPRESSION, len(words)), start + 1, -1):
            if meanings := _dictionary().exact.get("".join(words[start:end])):
                yield frozenset(meanings)
                start = end
                break
        else:
            yield from _meanings_in(words[start])
            start += 1


def split_words(text: str) -> list[str]:
    return lexicon.words_of(CAMEL_HUMP.sub(" ", text))


@lru_cache(maxsize=32768)
def wording_of(header: str) -> Wording:
    aside = ""
    if (brackets := BRACKETS.search(header)) and brackets.start():
        aside = brackets[1]
        header = header[: brackets.start()]
    if len(header) > LONGEST_HEADER:
        return Wording((UNKNOWN,))
    words = tuple(_read_words(split_words(header)))
    if aside.strip() == "%":
        return Wording((*words, frozenset({"share"})))
    units = {TIME_UNIT, CURRENCY} & UNKNOWN.union(*_read_words(split_words(aside[:LONGEST_HEADER])))
    if any(sign in header + aside for sign in "€$£"):
        units.add(CURRENCY)
    return Wording(words, frozenset(units))
