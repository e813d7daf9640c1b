"""Comparing and tidying what people type."""

import re
import unicodedata
from collections.abc import Container
from functools import lru_cache
from itertools import chain, count

LONGEST_MADE_CODE = 24

# Control characters, and the marks that would reorder the text around a name.
INVISIBLE = re.compile("[\x00-\x08\x0e-\x1f\x7f-\x9f\u200b\u200e\u200f\u202a-\u202e\u2066-\u2069\ufeff]")


def tidy(text: str) -> str:
    """On one line, with single spaces."""
    return unicodedata.normalize("NFC", " ".join(INVISIBLE.sub("", text).split()))


def fold(text: str) -> str:
    """Without case or accents: what searches compare."""
    if text.isascii():
        return " ".join(text.lower().split())
    letters = unicodedata.normalize("NFKD", tidy(text).casefold().replace("œ", "oe").replace("’", "'"))
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


@lru_cache(maxsize=16384)
def name_key(name: str) -> str:
    """Equal for names that differ only by case, accents or spaces."""
    return fold(name).replace(" ", "")


def caseless(name: str) -> str:
    """Equal for names that differ only by case. Accents count."""
    return unicodedata.normalize("NFKC", name).strip().upper().lower()


def shorten(text: str, length: int) -> str:
    return text if len(text) <= length else text[: length - 1].rstrip() + "…"


@lru_cache(maxsize=4096)
def code_from(name: str) -> str:
    return "-".join(re.findall(r"[^\W_]+", fold(name))).upper()[:LONGEST_MADE_CODE].rstrip("-")


def code_and_name(code: str, name: str) -> str:
    """A code that was made from the name would only repeat it."""
    return name if code in (name, code_from(name)) else f"{code} · {name}"


def free_code(name: str, fallback: str, *taken: Container[str]) -> str:
    """For a record that comes with a name alone. `taken` holds the keys of codes."""
    stem = code_from(name) or fallback
    codes = chain([stem], (f"{stem}-{number}" for number in count(2)))
    return next(code for code in codes if not any(name_key(code) in keys for keys in taken))
