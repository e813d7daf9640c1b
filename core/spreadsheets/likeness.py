"""How much a column looks like the things that many kinds of file hold. Each score runs from 0 to 1.

The matcher takes a column from 0.6 up, and asks about one from 0.3 up.
"""

import re

from core.spreadsheets import lexicon
from core.spreadsheets.dates import is_weekday, month_number
from core.spreadsheets.fields import Evidence
from core.spreadsheets.profiles import Profile

PERSON = re.compile(r"(?:[A-Z]\.[- ]?){1,2} ?[^\W\d]{3,}|[^\W\d]{3,},? [A-Z]\.|\S+@\S+")
# Quarters, terms and weeks, such as Q1, T2 and S14. P-102 is a machine.
NUMBERED_PERIOD = re.compile(r"\b[HQSTW] ?\d\d?\b", re.IGNORECASE)
LONGEST_NAME = 45
MOST_NAME_WORDS = 6


def _share_with(column: Profile, meaning: str) -> float:
    return column.text_share(lexicon.values(meaning).is_in)


def _share_of(column: Profile, *meanings: str) -> float:
    return column.text_share(lambda text: any(lexicon.values(each).is_all_of(text) for each in meanings))


def equipment_share(column: Profile) -> float:
    return _share_with(column, "equipment")


def _is_period(text: str) -> bool:
    words = lexicon.words_of(NUMBERED_PERIOD.sub("", text))
    return all(word.isdigit() or month_number(word) or is_weekday(word) for word in words)


def is_something_else(column: Profile) -> bool:
    """Short words that recur, and name no machine: people, states, trades, kinds of work or months."""
    shares = [
        column.text_share(PERSON.fullmatch),
        column.text_share(lambda text: len(text) > 2 and month_number(text.split()[0])),
        column.text_share(lambda text: len(text) > 2 and is_weekday(text)),
        column.text_share(lambda text: lexicon.values("status").is_all_of(re.sub(r" \w$", "", text))),
        _share_of(column, "trade"),
        _share_with(column, "planned") + _share_with(column, "unplanned"),
    ]
    return max(shares) > 0.5


def sheets_name_things(column: Profile) -> bool:
    """As opposed to months, trades, or "Sheet1" and "Sheet2"."""
    is_generic = column.text_share(lambda text: _is_period(text) or _is_plain_sheet(text)) > 0.5
    has_period = column.text_share(lambda text: re.search(r"(?<!\d)20\d\d(?!\d)", text)) > 0.5
    return not (is_generic or has_period or is_something_else(column))


def _is_plain_sheet(text: str) -> bool:
    word = re.sub(r"[\d\W_]+$", "", text)
    return lexicon.values("sheet").is_all_of(word) or lexicon.units().get(word.lower()) is not None


def is_short(column: Profile) -> bool:
    return column.length <= LONGEST_NAME and column.word_count <= MOST_NAME_WORDS


def recurring_asset(column: Profile, evidence: Evidence) -> float:
    """Short, nearly always filled, and repeated."""
    if column.is_sheet:
        return 0.7 if sheets_name_things(column) else 0.0
    repeats = column.distinct < 0.9
    if not column.is_text:
        is_number = column.is_identifier and column.dated < 0.5 and not column.is_counter
        return 0.6 if is_number and repeats and len(column.keys) > 1 else 0.0
    if not is_short(column) or is_something_else(column):
        return 0.0
    equipment = equipment_share(column) if column.word_count <= 3.5 else 0.0
    if len(column.keys) == 1:
        return 0.62 if equipment or (column.coded and evidence.is_foreign) else 0.0
    if column.length < 2:
        # Shifts and crews go by letters, but so do some machines.
        return 0.35
    score = 0.42 + 0.25 * equipment
    if repeats:
        score += 0.14 + 0.12 * column.coded
    elif column.keys.total() > 3 and not equipment:
        # One value a row is more likely the number of an order.
        score -= 0.15
    is_first = not any(other.is_text and other.index < column.index for other in evidence.others(column))
    score += 0.045 * is_first + 0.045 * evidence.is_foreign
    return score - 0.05 * max(column.word_count - 2.5, 0) - 0.3 * max(0.9 - column.filled, 0)


def prose(column: Profile, _evidence: Evidence) -> float:
    """Long, and seldom repeated."""
    if not column.is_text or column.is_sheet or column.word_count < 3 or column.distinct < 0.4:
        return 0.0
    return min(0.5 + 0.03 * column.word_count + 0.1 * column.distinct, 0.85)


def unique_code(column: Profile, _evidence: Evidence) -> float:
    if column.is_sheet or column.dated > 0.5 or column.filled < 0.8 or column.distinct < 0.7:
        return 0.0
    if column.is_text and column.coded > 0.7:
        # A bin is shorter than a code: "A1" beside "BRG-6204".
        return 0.5 + 0.2 * column.distinct + 0.01 * min(column.length, 10)
    return 0.65 if column.is_identifier else 0.0


def recurring_code(column: Profile, evidence: Evidence) -> float:
    """In a file where a part has many rows."""
    if column.is_sheet or column.dated > 0.5 or column.filled < 0.8 or column.is_counter:
        return 0.0
    if not (column.is_identifier or (column.is_text and column.coded > 0.7)):
        return 0.0
    is_paired = any(
        other.is_text and go_together(column, other) for other in evidence.columns if other is not column
    )
    # A bare number may as well be that of an order.
    score = 0.58 if column.is_text else 0.55
    return score + 0.1 * (column.distinct < 0.9) + 0.1 * is_paired + 0.005 * min(column.length, 10)


def own_name(column: Profile, evidence: Evidence) -> float:
    """Words that tell one record from the next."""
    if not column.is_text or column.is_sheet or column.coded > 0.7 or column.filled < 0.8:
        return 0.0
    if is_something_else(column) or column.length < 3:
        return 0.0
    code = evidence.chosen.get("code")
    is_own = go_together(code, column) if code and code.distinct < 0.9 else column.distinct > 0.6
    if not is_own:
        return 0.3 if len(column.keys) > 1 else 0.0
    score = 0.55 + 0.1 * column.distinct + 0.1 * equipment_share(column) + 0.02 * min(column.word_count, 3)
    return score if is_short(column) else score - 0.1


def go_together(one: Profile, other: Profile) -> bool:
    """One to one, as a code and its name do, in columns where values recur."""
    pairs = set(zip(one.cells, other.cells, strict=True))
    recurs = len(pairs) < len(one.cells)
    return recurs and len(pairs) <= 1.1 * min(len(set(one.cells)), len(set(other.cells)))


def date(column: Profile, evidence: Evidence) -> float:
    """Of two dates, the event's comes before that of its entry or its review, and more often has a time."""
    if column.dated < 0.5:
        return 0.0
    others = [other for other in evidence.others(column)[:100] if other.dated >= 0.5]
    is_later = any(_comes_before(other, column) for other in others)
    return 0.5 + 0.3 * column.filled + 0.02 * column.has_times - 0.03 * is_later


def _comes_before(earlier: Profile, later: Profile) -> bool:
    pairs = zip(earlier.moments, later.moments, strict=True)
    in_order = [first < second for first, second in pairs if first and second]
    return sum(in_order) > 0.8 * len(in_order)


def is_quantity(column: Profile) -> bool:
    return column.numeric >= 0.9 and not (column.is_counter or column.is_identifier or column.is_sheet)


def is_money(column: Profile) -> bool:
    return column.wording.says("currency") or column.text_share(lambda text: re.search("[€$£]", text)) > 0.5


def money(column: Profile, _evidence: Evidence) -> float:
    return 0.7 if column.numeric >= 0.9 and is_money(column) else 0.0


def whole_quantity(column: Profile, evidence: Evidence) -> float:
    """Among several such columns, what is in stock varies more than its minimum does."""
    if not is_quantity(column) or is_money(column):
        return 0.0
    if not column.is_whole:
        return 0.3
    rivals = [other for other in evidence.others(column) if other.is_whole and is_quantity(other)]
    is_likeliest = all(len(column.keys) >= len(other.keys) for other in rivals)
    return 0.62 if evidence.is_foreign and is_likeliest else 0.45
