"""Short ways to declare the optional columns that long records are mostly made of."""

from decimal import Decimal
from typing import Any

from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models

LARGEST_AMOUNT = 10**11


def line(label: Any, length: int = 100, **options: Any) -> "models.CharField[str, str]":
    return models.CharField(label, max_length=length, blank=True, **options)


def choice(label: Any, choices: type[models.TextChoices], **options: Any) -> "models.CharField[str, str]":
    return models.CharField(label, max_length=16, choices=choices, blank="default" not in options, **options)


def text(label: Any, length: int = 5000, **options: Any) -> "models.TextField[str, str]":
    return models.TextField(label, blank=True, max_length=length, **options)


def link(model: Any, label: Any = None, related_name: str = "+", **options: Any) -> Any:
    return models.ForeignKey(
        model, models.PROTECT, null=True, blank=True, related_name=related_name, verbose_name=label, **options
    )


def figure(label: Any, low: int = 0, high: int = LARGEST_AMOUNT, places: int = 3, **options: Any) -> Any:
    limits = [MinValueValidator(Decimal(low)), MaxValueValidator(Decimal(high))]
    return models.DecimalField(
        label, max_digits=15, decimal_places=places, null=True, blank=True, validators=limits, **options
    )


def day(label: Any = None, **options: Any) -> Any:
    return models.DateField(label, null=True, blank=True, **options)


def moment(label: Any = None, **options: Any) -> Any:
    return models.DateTimeField(label, null=True, blank=True, **options)
