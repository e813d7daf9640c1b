"""A text as the words that are compared: without case, accents, plurals or abbreviations."""

import re
import tomllib
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

from core.text import fold

# What failed is said early, and one long report must not slow the others down.
LONGEST_READ = 1000
# A word, or a short form such as "l/h".
WORD = re.compile(r"\b[a-z][/.](?:box|[a-z])\b|[^\W_]+")
SHORTEST_PLURAL = 4


@cache
def word_lists() -> dict[str, Any]:
    return tomllib.loads(Path(__file__).with_name("words.toml").read_text(encoding="utf-8"))


def entries_of(text: str) -> list[str]:
    return [entry.strip() for entry in text.split(",")]


@cache
def _long_forms() -> dict[str, str]:
    return {short: word for word, text in word_lists()["abbreviations"].items() for short in entries_of(text)}


def _singular(word: str) -> str:
    if len(word) < SHORTEST_PLURAL or word.endswith("ss"):
        return word
    if word.endswith("ies"):
        return word[:-3] + "y"
    if word.endswith("ie"):
        # The French "batterie" must still match its plural.
        return word[:-2] + "y"
    return word[:-1] if word.endswith(("s", "aux")) else word


@lru_cache(maxsize=65536)
def _usual_form(word: str) -> str:
    forms = _long_forms()
    return forms.get(word) or forms.get(_singular(word)) or _singular(word)


def words_of(text: str) -> list[str]:
    return [_usual_form(word) for word in WORD.findall(fold(text[:LONGEST_READ]))]
