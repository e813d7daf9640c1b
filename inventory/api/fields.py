from typing import Any

from rest_framework import serializers


def quantity(**options: Any) -> serializers.DecimalField:
    return serializers.DecimalField(15, 3, **options)


def total(**options: Any) -> serializers.DecimalField:
    return serializers.DecimalField(None, 3, read_only=True, allow_null=True, **options)
