"""A header without its case, accents, spacing, little words or unit."""

import re
from dataclasses import dataclass
from functools import lru_cache

from core.tables.durations import hours_per_unit
from core.text import fold

LITTLE_WORDS = {"de", "du", "d", "des", "la", "le", "les", "l", "en", "of", "the", "in"}
METER_UNITS = {
    "km": "km",
    "kms": "km",
    "miles": "miles",
    "mi": "miles",
    "cycle": "cycles",
    "cycles": "cycles",
}
CURRENCY_WORDS = {"eur", "euro", "euros", "usd", "fcfa", "cfa", "xof", "da", "dzd", "dh", "mad", "ht", "ttc"}
BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]\s*$")


@dataclass(frozen=True)
class Header:
    text: str
    key: str
    # Hours in one unit of the column, where the header names a unit of time.
    hours_per_unit: float | None = None
    meter_unit: str | None = None

    @property
    def bracketed(self) -> str:
        found = BRACKETS.search(self.text)
        return found[1].strip() if found else ""


@lru_cache(maxsize=4096)
def read_header(text: str) -> Header:
    folded = fold(text)
    unit = ""
    if (brackets := BRACKETS.search(folded)) and brackets.start():
        folded, unit = folded[: brackets.start()], re.sub(r"^(en|in) ", "", brackets[1].strip(" ."))
    words = [word for word in re.findall(r"[^\W_]+", folded) if word not in LITTLE_WORDS]
    last = words[-1] if words else ""
    if not unit and (hours_per_unit(last) or last in METER_UNITS or last in CURRENCY_WORDS):
        unit = last
        # A bare "Minutes" is both the name and the unit.
        words = words[:-1] or words
    return Header(text, "".join(words), hours_per_unit(unit), METER_UNITS.get(unit))
