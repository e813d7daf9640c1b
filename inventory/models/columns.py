"""SQLite keeps 15 digits of a decimal exactly, but adds as floats: sums are made in Python, never in SQL."""

from decimal import Decimal
from typing import Any

from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.utils.translation import gettext_lazy as _

from core.columns import LARGEST_AMOUNT

ZERO = Decimal(0)
SMALLEST = Decimal("0.001")


def amount(label: Any, low: Decimal = ZERO, **options: Any) -> Any:
    limits = [MinValueValidator(low), MaxValueValidator(Decimal(LARGEST_AMOUNT))]
    return models.DecimalField(label, max_digits=15, decimal_places=3, validators=limits, **options)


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
