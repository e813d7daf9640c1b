from decimal import ROUND_HALF_UP, Context, Decimal

from babel.numbers import get_currency_precision

from core.access.models import Site


def in_currency(amount: Decimal, site: Site) -> Decimal:
    return amount.quantize(
        Decimal(10) ** -min(get_currency_precision(site.currency), 3), ROUND_HALF_UP, Context(60)
    )
