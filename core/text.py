"""Comparing and tidying what people type."""

import re
import unicodedata
from functools import lru_cache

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


def shorten(text: str, length: int) -> str:
    return text if len(text) <= length else text[: length - 1].rstrip() + "…"
