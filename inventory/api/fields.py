from typing import Any

from rest_framework import serializers

from core.columns import LARGEST_AMOUNT
from inventory.models.columns import PRICE_PLACES


def quantity(**options: Any) -> serializers.DecimalField:
    return serializers.DecimalField(15, 3, **options)


def total(**options: Any) -> serializers.DecimalField:
    return serializers.DecimalField(None, 3, read_only=True, allow_null=True, **options)


class UnitPrice(serializers.DecimalField):
    """It takes six decimals, and gives three unless the price has more."""

    def __init__(self, **options: Any) -> None:
        options.setdefault("max_digits", 20)
        options.setdefault("decimal_places", PRICE_PLACES)
        super().__init__(**options)

    def to_representation(self, value: Any) -> str:
        whole, _point, decimals = str(super().to_representation(value)).partition(".")
        return f"{whole}.{decimals.rstrip('0'):0<3}"


def optional_price(**options: Any) -> UnitPrice:
    """For a column that may be empty."""
    return UnitPrice(required=False, allow_null=True, min_value=0, max_value=LARGEST_AMOUNT, **options)


def price_confirmation() -> serializers.BooleanField:
    help_text = "Confirms that only the currency was wrong, and not the prices typed in it."
    return serializers.BooleanField(write_only=True, required=False, help_text=help_text)
