from decimal import ROUND_HALF_UP, Context, Decimal

from babel.numbers import get_currency_precision
from django.apps import apps
from django.db.models import DecimalField, Q

from core.access.models import Site, SiteRecord

# The names of the fields, in records and in forms, that hold money.
AMOUNTS = {"amount", "approval_limit", "cost", "downtime_cost", "hourly", "order_cost", "price", "price_new"}
# Those whose names mean something else in other models.
OTHER_AMOUNTS = {"inventory.Movement": {"value"}, "analytics.StatedCosts": {"preventive", "failure"}}


def in_currency(amount: Decimal, site: Site) -> Decimal:
    return rounded_money(amount, site.currency)


def rounded_money(amount: Decimal, currency: str) -> Decimal:
    return amount.quantize(
        Decimal(10) ** -min(get_currency_precision(currency), 3), ROUND_HALF_UP, Context(60)
    )


def has_amounts(site: Site) -> bool:
    """Zero is the same in every currency."""
    for model in apps.get_models():
        names = AMOUNTS | OTHER_AMOUNTS.get(model._meta.label, set())
        is_not_zero = Q()
        for field in model._meta.concrete_fields:
            if field.name in names and isinstance(field, DecimalField):
                is_not_zero |= Q(**{f"{field.name}__gt": 0}) | Q(**{f"{field.name}__lt": 0})
        if is_not_zero and issubclass(model, SiteRecord):
            if model._default_manager.filter(is_not_zero, site=site).exists():
                return True
    return False
