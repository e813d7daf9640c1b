"""SQLite keeps 15 digits of a decimal exactly, but adds as floats: sums are made in Python, never in SQL."""

from decimal import Decimal
from typing import Any

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.utils.translation import gettext_lazy as _

from core.access.models import validate_currency
from core.columns import LARGEST_AMOUNT

ZERO = Decimal(0)
SMALLEST = Decimal("0.001")
PRICE_PLACES = 6
EXACT_DIGITS = 15


def amount(label: Any, low: Decimal = ZERO, **options: Any) -> Any:
    limits = [MinValueValidator(low), MaxValueValidator(Decimal(LARGEST_AMOUNT))]
    return models.DecimalField(label, max_digits=15, decimal_places=3, validators=limits, **options)


def validate_exact(value: Decimal) -> None:
    if len(value.normalize().as_tuple().digits) > EXACT_DIGITS:
        raise ValidationError(_("Give 15 digits at most, counting the decimals."))


def _fine_figure(label: Any, *, low: Decimal, high: int, places: int, **options: Any) -> Any:
    """The column is wider than SQLite keeps, so that it holds both a large figure and a fine one."""
    limits: list[Any] = [MinValueValidator(low), MaxValueValidator(Decimal(high)), validate_exact]
    return models.DecimalField(
        label, max_digits=18, decimal_places=places, null=True, blank=True, validators=limits, **options
    )


def unit_price(label: Any, **options: Any) -> Any:
    return _fine_figure(label, low=ZERO, high=LARGEST_AMOUNT, places=PRICE_PLACES, **options)


def exchange_rate() -> Any:
    """What one unit of a foreign currency is worth in the site's."""
    return _fine_figure(_("exchange rate"), low=Decimal("0.000000001"), high=10**8, places=9)


def foreign_currency() -> Any:
    """Empty, it is the site's."""
    return models.CharField(_("currency"), max_length=3, blank=True, validators=[validate_currency])


def days(label: Any, **options: Any) -> Any:
    return models.PositiveIntegerField(
        label, validators=[MinValueValidator(1), MaxValueValidator(3650)], **options
    )


def _percentage(label: Any, low: str, high: str, default: int | None) -> Any:
    limits = [MinValueValidator(Decimal(low)), MaxValueValidator(Decimal(high))]
    options: dict[str, Any] = {"default": Decimal(default)} if default else {"null": True, "blank": True}
    return models.DecimalField(label, max_digits=5, decimal_places=2, validators=limits, **options)


def service_level(default: int | None = None) -> Any:
    return _percentage(_("service level, in percent"), "50", "99.99", default)


def holding_rate(default: int | None = None) -> Any:
    return _percentage(_("yearly cost of holding, in percent of the price"), "1", "200", default)


def owner(model: Any, related_name: str, label: Any = None) -> Any:
    return models.ForeignKey(model, models.PROTECT, related_name=related_name, verbose_name=label)
