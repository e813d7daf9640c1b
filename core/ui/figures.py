"""Template filters for figures and dates. They need no database, so a file's PDF can use them."""

from datetime import date, datetime

from django import template
from django.utils import timezone

from core import formats

register = template.Library()

for _format in (
    formats.number,
    formats.exact,
    formats.age,
    formats.quantity,
    formats.hours,
    formats.availability,
    formats.money,
    formats.unit_price,
    formats.percent,
):
    register.filter(_format)


def _local(value: datetime) -> datetime:
    return timezone.localtime(value) if timezone.is_aware(value) else value


@register.filter
def day(value: date | None) -> str:
    if not value:
        return formats.BLANK
    return formats.day(_local(value) if isinstance(value, datetime) else value)


@register.filter
def moment(value: datetime | None, date_only: bool = False) -> str:
    return formats.moment(_local(value), date_only=date_only) if value else formats.BLANK
