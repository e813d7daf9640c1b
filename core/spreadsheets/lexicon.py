"""The word lists of `words/`, with every language merged: real files often mix two."""

import re
import tomllib
from collections import defaultdict
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import Any

from core.text import fold

FOLDER = Path(__file__).with_name("words")
WORD = re.compile(r"[^\W\d_]+|\d+|[%#]")


def words_of(text: str) -> list[str]:
    # Folding would turn these signs into a letter, or leave them as one.
    return WORD.findall(fold(text.replace("º", " ").replace("°", " ")))


class Terms:
    """Words and expressions. One that ends in * stands for all that begin so."""

    def __init__(self, entries: Iterable[str]) -> None:
        patterns = sorted(map(self._pattern, entries), key=len, reverse=True)
        self.pattern = "|".join(patterns) or "(?!)"
        self._whole = re.compile(self.pattern)
        self._within = re.compile(rf"(?<![^\W\d])(?:{self.pattern})(?![^\W\d])")

    @staticmethod
    def _pattern(entry: str) -> str:
        words = re.split(r"[- ]", fold(entry).removesuffix("*"))
        ending = r"\w*" if entry.endswith("*") else ""
        return "[- ]?".join(map(re.escape, words)) + ending

    def is_all_of(self, text: str) -> bool:
        return self._whole.fullmatch(fold(text)) is not None

    def is_in(self, text: str) -> bool:
        return self._within.search(fold(text)) is not None


def _entries(text: str) -> list[str]:
    return [entry.strip() for entry in text.split(",") if entry.strip()]


@cache
def languages() -> list[dict[str, Any]]:
    return [tomllib.loads(path.read_text(encoding="utf-8")) for path in sorted(FOLDER.glob("*.toml"))]


@cache
def section(name: str) -> dict[str, list[str]]:
    merged: dict[str, list[str]] = defaultdict(list)
    for language in languages():
        for meaning, text in language.get(name, {}).items():
            merged[meaning] += _entries(text)
    return dict(merged)


@cache
def values(meaning: str) -> Terms:
    return Terms(section("values").get(meaning, []))


def spellings(meaning: str) -> set[str]:
    return set(map(fold, section("values")[meaning]))


@cache
def units() -> dict[str, str]:
    """By each of its words, a unit's name."""
    return {fold(word): unit for unit, words in section("units").items() for word in words}


@cache
def calendar_names(kind: str) -> list[set[str]]:
    """For "months" or "weekdays": the names of each, in order."""
    lists = [_entries(language[kind]) for language in languages() if kind in language]
    return [set(map(fold, names)) for names in zip(*lists, strict=True)]


@cache
def day_first_words() -> set[str]:
    """The header words that show a language which writes the day first."""
    lists = (language.get("day_first_words", "") for language in languages())
    return {fold(word) for text in lists for word in _entries(text)}
