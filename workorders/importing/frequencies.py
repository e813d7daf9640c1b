"""Frequencies as people write them: Hebdomadaire, 2Ans, every 6 months, 1000 cycles, 500 h ou 1 an."""

import re
from dataclasses import dataclass
from decimal import Decimal

from django.utils.translation import gettext as _

from core import formats
from core.tables.problems import CellError
from core.text import fold
from workorders.scheduling.recurrence import Interval
from workorders.scheduling.wording import intervals_in_words

WORDS = {
    r"quotidien\w*|journali\w+|daily": Interval(1, "day"),
    r"hebdo\w*|weekly": Interval(1, "week"),
    r"quinzaine|fortnightly": Interval(2, "week"),
    r"mensuel\w*|monthly": Interval(1, "month"),
    r"bimestr\w+": Interval(2, "month"),
    r"trimestriel\w*|quarterly": Interval(3, "month"),
    r"semestriel\w*|half[- ]?yearly|semi[- ]?annual(?:ly)?|six[- ]?monthly": Interval(6, "month"),
    r"annuel\w*|yearly|annual(?:ly)?": Interval(1, "year"),
    r"bienn\w+|bisannuel\w*": Interval(2, "year"),
    r"trienn\w+": Interval(3, "year"),
    r"quinquenn\w+": Interval(5, "year"),
    r"decenn\w+": Interval(10, "year"),
}
# Twice in the period, or once in two: people use them both ways.
AMBIGUOUS = re.compile(r"bi-?(?:mensuel|hebdo|annu|monthly|weekly)\w*")
PERIODS = {
    r"j|jours?|d|days?": (1, "day"),
    r"sem|semaines?|w|weeks?": (1, "week"),
    r"mois|months?": (1, "month"),
    r"trimestres?|quarters?": (3, "month"),
    r"semestres?": (6, "month"),
    r"a|ans?|annees?|y|yrs?|years?": (1, "year"),
}
COUNTS = {r"h|hrs?|heures?|hours?": "h", r"cycles?|manoeuvres?|operations?": "cycles", r"kms?": "km"}
TIMES_A_YEAR = re.compile(r"(1|2|3|4|6|12) ?(?:fois|times|x) ?(?:/|par|a|per) ?(?:an|annee|year)")
SEVERAL_TIMES = re.compile(r"(?:[2-9]|\d\d|deux|trois) ?(?:fois|times|x) ?(?:/|par|a|per) ?\w+|twice \w+ \w+")
TERM = re.compile(
    r"(?:tou(?:te)?s les |chaque |every |each |par )?"
    r"(\d{1,3}(?:[ .,]\d{3})+|\d{1,9})? ?([a-z]+)\.?(?: de (?:marche|fonctionnement))?"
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
    terms = [_term(part.strip()) for part in re.split(r" ou | or | / ", fold(text))]
    calendars, counts = [term for term in terms if term.interval], [term for term in terms if term.count]
    if len(calendars) > 1 or len(counts) > 1:
        raise CellError(_("gives two frequencies of one kind"))
    counted = counts[0] if counts else Frequency()
    return Frequency(calendars[0].interval if calendars else None, counted.count, counted.count_unit)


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
    if term := TERM.fullmatch(re.sub(r"^(?:1|une) fois (?:par|/) ?|^once (?:a|per) ", "", text)):
        number = int(re.sub(r"\D", "", term[1] or "1"))
        for pattern, (size, unit) in PERIODS.items():
            if (
                re.fullmatch(pattern, term[2])
                and 0 < Interval(number * size, unit).days <= 100 * 366
                and number < 1000
            ):
                return Frequency(Interval(number * size, unit))
        for pattern, unit in COUNTS.items():
            if re.fullmatch(pattern, term[2]) and term[1] and 0 < number < 10**10:
                return Frequency(count=Decimal(number), count_unit=unit)
    raise CellError(_("is not a frequency such as “monthly”, “2 years” or “500 h”"))
