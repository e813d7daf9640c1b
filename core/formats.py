"""Figures and dates in the reader's language, with the digits that they deserve."""

import math
import re
from datetime import date, datetime
from decimal import Decimal
from functools import lru_cache

from babel import Locale
from babel.dates import format_date as babel_date
from babel.numbers import (
    format_currency,
    format_decimal,
    format_scientific,
    get_currency_symbol,
    parse_pattern,
)
from django.utils.translation import get_language, pgettext
from django.utils.translation import gettext as _

NO_BREAK_SPACE = "\u00a0"
BLANK = "–"
_pattern = lru_cache(parse_pattern)
# Units are users' words. Symbols such as kg never change, so only the usual spelt-out ones are made plural.
_REGULAR_UNITS = """
    bag barre bidon bobine boite boîte bottle bouteille can carton cartouche drum feuille fût kit litre liter lot metre
    mètre meter pack pair paire paquet piece pièce pot roll sac sachet set sheet tube unit unite unité"""
_PLURAL_ENDINGS = dict.fromkeys(_REGULAR_UNITS.split(), "s") | {
    "box": "es",
    "jeu": "x",
    "rouleau": "x",
    "seau": "x",
}


@lru_cache
def _locale_of(language: str) -> Locale:
    return Locale.parse(language.split("-")[0])


def current_locale() -> Locale:
    return _locale_of(get_language() or "en")


def unknown() -> str:
    return _("unknown")


def number(value: float | None, digits: int = 3) -> str:
    """To `digits` significant figures, but never dropping whole units: 1,069, 28.1, 0.000584."""
    if value is None:
        return unknown()
    if value and not 1e-7 <= abs(value) < 1e13:
        return format_scientific(value, "0.##E0", locale=current_locale())
    places = max(0, digits - 1 - math.floor(math.log10(abs(value)))) if value else 0
    return format_decimal(value, _pattern("#,##0." + "#" * places), locale=current_locale())


def _agreeing(unit: str, value: float | Decimal) -> str:
    return unit + _PLURAL_ENDINGS.get(unit[:1].lower() + unit[1:], "") if abs(float(value)) >= 2 else unit


def exact(value: Decimal, unit: str = "") -> str:
    """With every digit that was recorded."""
    digits = format_decimal(value.normalize(), locale=current_locale(), decimal_quantization=False)
    return f"{digits}{NO_BREAK_SPACE}{_agreeing(unit, value)}" if unit else digits


def fixed(value: float, places: int) -> str:
    return format_decimal(value, _pattern("#,##0." + "0" * places), locale=current_locale())


def quantity(value: float | None, unit: str, digits: int = 3) -> str:
    return unknown() if value is None else f"{number(value, digits)}{NO_BREAK_SPACE}{_agreeing(unit, value)}"


def hours(value: float | None, digits: int = 3) -> str:
    if value and 0 < value < 0.1:
        minutes = round(60 * value)
        return quantity(minutes, "min") if minutes else f"<{NO_BREAK_SPACE}{quantity(1, 'min')}"
    return quantity(value, "h", digits)


def age(in_hours: float) -> str:
    """Long ones in days too, which people picture more easily."""
    days = _("%(days)s d") % {"days": number(round(in_hours / 24))}
    return f"{hours(in_hours)} ({days})" if in_hours >= 72 else hours(round(in_hours, 1) or in_hours)


def percent(share: float | None, places: int = 0) -> str:
    if share is None:
        return unknown()
    return _("%(number)s%%") % {"number": fixed(100 * share, places)}


def setting_percent(share: float) -> str:
    """A share that the user chose, such as 97.5%, as they gave it."""
    return _("%(number)s%%") % {"number": number(100 * share, 6)}


def availability(share: float | None) -> str:
    """With enough places that a machine which did stop never shows 100%."""
    places = 2
    while share is not None and share < 1 and round(100 * share, places) == 100 and places < 6:
        places += 1
    return percent(share, places)


def currency_sign(currency: str) -> str:
    return currency and get_currency_symbol(currency, current_locale())


def in_money(label: object, currency: str) -> str:
    """The label of a field or a column of amounts."""
    return f"{label} ({currency_sign(currency)})" if currency else str(label)


def money(amount: float | Decimal | None, currency: str = "") -> str:
    if amount is None:
        return unknown()
    if not currency:
        return fixed(float(amount), 2)
    return _spaced(format_currency(amount, currency, locale=current_locale()))


def unit_price(price: float | Decimal | None, currency: str) -> str:
    """As `money`, with up to six decimals where the price has them: €0.0642."""
    if price is None:
        return unknown()
    digits = Decimal(f"{price:.6f}").normalize()
    return _spaced(format_currency(digits, currency, locale=current_locale(), decimal_quantization=False))


def whole_money(amount: float, currency: str) -> str:
    pattern = current_locale().currency_formats["standard"].pattern.replace(".00", "")
    return _spaced(format_currency(amount, currency, pattern, locale=current_locale(), currency_digits=False))


def _spaced(amount: str) -> str:
    """Babel sets a symbol made of letters right against the digits."""
    return re.sub(r"(?<=[A-Za-z])(?=\d)", NO_BREAK_SPACE, amount)


def day(value: date) -> str:
    month = _month_name(value.month, current_locale())
    ordinal = pgettext("first day of a month", "1") if value.day == 1 else value.day
    return f"{ordinal}{NO_BREAK_SPACE}{month}{NO_BREAK_SPACE}{value.year}"


@lru_cache
def _month_name(month: int, locale: Locale) -> str:
    return babel_date(date(2000, month, 1), "MMM", locale=locale)


def moment(value: datetime, *, date_only: bool = False) -> str:
    """In the zone that the value carries: convert it to the site's first."""
    return day(value) if date_only else f"{day(value)} {value:%H:%M}"
