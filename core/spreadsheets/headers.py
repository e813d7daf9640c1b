"""A header without its case, accents, spacing, little words or unit."""

import re
from dataclasses import dataclass
from functools import lru_cache

from core.spreadsheets.durations import UNITS, hours_per_unit
from core.spreadsheets.wording import BRACKETS, CURRENCY_WORDS, Wording, split_words, wording_of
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
LONG_UNITS = tuple(word for word in UNITS if len(word) >= 5)


@dataclass(frozen=True)
class Header:
    text: str
    key: str
    # Hours in one unit of the column, where the header names a unit of time.
    hours_per_unit: float | None = None
    meter_unit: str | None = None
    # For a header on several rows: what each says, from the top.
    levels: tuple[str, ...] = ()

    @property
    def wording(self) -> Wording:
        return wording_of(self.text)

    @property
    def lowest(self) -> str:
        return self.levels[-1] if self.levels else self.text

    @property
    def bracketed(self) -> str:
        found = BRACKETS.search(self.text)
        return found[1].strip() if found else ""


@lru_cache(maxsize=32768)
def read_header(text: str) -> Header:
    folded = fold(text)
    unit = ""
    if (brackets := BRACKETS.search(folded)) and brackets.start():
        folded = folded[: brackets.start()]
        unit = re.sub(r"^(en|in) ", "", brackets[1].strip(" ."))
    words = [word for word in re.findall(r"[^\W_]+", folded) if word not in LITTLE_WORDS]
    last = words[-1] if words else ""
    if not unit and (hours_per_unit(last) or last in METER_UNITS or last in CURRENCY_WORDS):
        unit = last
        # A bare "Minutes" is both the name and the unit.
        words = words[:-1] or words
    hours = hours_per_unit(unit) or _unit_among_words(text)
    return Header(text, "".join(words), hours, METER_UNITS.get(unit))


def _unit_among_words(text: str) -> float | None:
    """As in "Minutes lost", "DowntimeHrs" or "Ausfallminuten". A lone letter is more often something else."""
    for word in reversed(split_words(text)):
        if len(word) > 1 and word in UNITS:
            return UNITS[word]
        if word.endswith(LONG_UNITS):
            return next(UNITS[unit] for unit in LONG_UNITS if word.endswith(unit))
    return None
