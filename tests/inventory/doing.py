from decimal import Decimal

from inventory.models import Alert, Purchase, Stock
from inventory.services.movements import move_stock
from inventory.services.purchasing import approve_purchase, save_purchase


def move(part, store, kind, quantity, **details):
    return move_stock(None, part, store, kind, Decimal(str(quantity)), **details)[0]


def held(part, store):
    return Stock.objects.get(part=part, store=store)


def open_alerts():
    return list(Alert.objects.filter(status="open").values_list("reason", flat=True))


def ordered(part, store, supplier, quantity, **line):
    lines = [{"part": part, "quantity": Decimal(quantity), **line}]
    return approve_purchase(
        None, save_purchase(None, Purchase(site=part.site), store=store, supplier=supplier, lines=lines)
    )
