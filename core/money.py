from decimal import ROUND_HALF_UP, Context, Decimal

from babel.numbers import get_currency_precision

from core.access.models import Site

# The names of the fields, in records and in forms, that hold money.
AMOUNTS = {"amount", "approval_limit", "cost", "downtime_cost", "hourly", "order_cost", "price", "price_new"}


def in_currency(amount: Decimal, site: Site) -> Decimal:
    return rounded_money(amount, site.currency)


def rounded_money(amount: Decimal, currency: str) -> Decimal:
    return amount.quantize(
        Decimal(10) ** -min(get_currency_precision(currency), 3), ROUND_HALF_UP, Context(60)
    )
