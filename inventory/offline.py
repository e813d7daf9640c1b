"""The parts that a phone keeps."""

from typing import Any

from core.access.models import Site, User
from inventory.forms.offline import StockField, open_stocks

MOST_KEPT = 3000


def stock_kit(_user: User, site: Site, _branches: list[int]) -> dict[str, Any]:
    """Of a larger store, what is reserved comes first. Any other part can be typed by its code."""
    stocks = open_stocks(site).exclude(part__is_retired=True, on_hand=0)
    kept = list(stocks.order_by("-reserved", "part__key", "pk")[: MOST_KEPT + 1])
    return {
        "stocks": [(stock.pk, stock.part_id, *StockField.option(stock)) for stock in kept[:MOST_KEPT]],
        "hasAllStocks": len(kept) <= MOST_KEPT,
    }
