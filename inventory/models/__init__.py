from inventory.models.ledger import Count, Movement, Reservation
from inventory.models.merges import MergedPart
from inventory.models.parts import Offer, Part, PartsListLine
from inventory.models.purchases import Purchase, PurchaseLine
from inventory.models.repairs import SpareRepair
from inventory.models.stock import Alert, Stock, StockSettings, Store

__all__ = [
    "Alert", "Count", "MergedPart", "Movement", "Offer", "Part", "PartsListLine", "Purchase", "PurchaseLine",
    "Reservation", "SpareRepair", "Stock", "StockSettings", "Store",
]  # fmt: skip
