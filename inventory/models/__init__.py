from inventory.models.ledger import Count, Movement, Reservation
from inventory.models.parts import Offer, Part, PartsListLine
from inventory.models.purchases import Purchase, PurchaseLine
from inventory.models.stock import Alert, Stock, StockSettings, Store

__all__ = [
    "Alert", "Count", "Movement", "Offer", "Part", "PartsListLine", "Purchase", "PurchaseLine", "Reservation",
    "Stock", "StockSettings", "Store",
]  # fmt: skip
