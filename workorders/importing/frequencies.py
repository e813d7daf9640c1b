"""Frequencies as people write them: Hebdomadaire, 2Ans, every 6 months, 1000 cycles, 500 h ou 1 an."""

import re
from dataclasses import dataclass
from decimal import Decimal

from django.utils.translation import gettext as _

from core import formats
from core.spreadsheets import lexicon
from core.spreadsheets.problems import CellError
from core.text import fold
from workorders.scheduling.recurrence import MEAN_DAYS, Interval
from workorders.scheduling.wording import intervals_in_words

WORDS = {
    lexicon.Terms(words).pattern: Interval(int(frequency.split()[0]), frequency.split()[1])
    for frequency, words in lexicon.section("frequencies").items()
}
# Twice in the period, or once in two: people use them both ways.
AMBIGUOUS = re.compile(r"bi-?(?:mensuel|hebdo|annu|monthly|weekly)\w*")
PERIODS = {
    "day": (1, "day"),
    "week": (1, "week"),
    "month": (1, "month"),
    "quarter": (3, "month"),
    "half_year": (6, "month"),
    "year": (1, "year"),
}
COUNTS = {"hour": "h", "cycles": "cycles", "km": "km"}
# As in 1M, 3M and 6M. With a space, "3 m" may be minutes or metres.
SHORT_MONTHS = re.compile(r"\d+m")
# As in 30.0, which is how many programs export 30. Three zeros are a thousand.
ZERO_DECIMALS = re.compile(r"(?<=\d)[.,]00?(?![\d.,])")
OR = re.compile(rf" (?:{lexicon.values('or').pattern}|/) ")
TIMES_A_YEAR = re.compile(r"(1|2|3|4|6|12) ?(?:(?:fois|times|x) ?(?:/|par|a|per)|/) ?(?:an|annee|year)")
SEVERAL_TIMES = re.compile(r"(?:[2-9]|\d\d|deux|trois) ?(?:fois|times|x) ?(?:/|par|a|per) ?\w+|twice \w+ \w+")
TERM = re.compile(
    rf"(?:(?:{lexicon.values('every').pattern}) ?/? ?)?"
    r"(\d{1,3}(?:[ .,]\d{3})+|\d{1,9})?[- ]?([a-z]+?)(?:ly)?\.?(?: de (?:marche|fonctionnement))?"
)


@dataclass(frozen=True)
class Frequency:
    interval: Interval | None = None
    count: Decimal | None = None
    count_unit: str = ""

    def __str__(self) -> str:
        return intervals_in_words(
            self.interval, formats.exact(self.count, self.count_unit) if self.count else ""
        )


def read_frequency(text: str) -> Frequency:
    terms = [_term(part.strip()) for part in OR.split(ZERO_DECIMALS.sub("", fold(text)))]
    calendars = [term for term in terms if term.interval]
    counts = [term for term in terms if term.count]
    if len(calendars) > 1 or len(counts) > 1:
        raise CellError(_("gives two frequencies of one kind"))
    counted = counts[0] if counts else Frequency()
    return Frequency(calendars[0].interval if calendars else None, counted.count, counted.count_unit)


def is_frequency(text: str) -> bool:
    try:
        read_frequency(text.rstrip("."))
    except CellError:
        return False
    return True


def frequency_of_gap(days: int) -> str:
    """In the largest unit that fits, since months differ in length."""
    for unit in ("year", "month"):
        count = round(days / MEAN_DAYS[unit])
        if count and days != 28 and abs(days - count * MEAN_DAYS[unit]) <= 3:
            return f"{count} {unit}"
    return f"{days // 7} week" if days % 7 == 0 else f"{days} day"


def _term(text: str) -> Frequency:
    if AMBIGUOUS.fullmatch(text):
        raise CellError(_("can be read in two ways: write “2 weeks” or “2 months”"))
    for pattern, interval in WORDS.items():
        if re.fullmatch(pattern, text):
            return Frequency(interval)
    if times := TIMES_A_YEAR.fullmatch(text):
        return Frequency(Interval(12 // int(times[1]), "month"))
    if SEVERAL_TIMES.fullmatch(text):
        raise CellError(_("has no fixed interval: write one, such as “3 days”, or a row for each time"))
    if term := TERM.fullmatch(text):
        number = int(re.sub(r"\D", "", term[1] or "1"))
        unit = "month" if SHORT_MONTHS.fullmatch(text) else lexicon.units().get(term[2], "")
        if unit in PERIODS and 0 < number < 1000:
            size, calendar_unit = PERIODS[unit]
            if (interval := Interval(number * size, calendar_unit)).days <= 100 * 366:
                return Frequency(interval)
        if unit in COUNTS and term[1] and 0 < number < 10**10:
            return Frequency(count=Decimal(number), count_unit=COUNTS[unit])
    raise CellError(_("is not a frequency such as “monthly”, “2 years” or “500 h”"))
