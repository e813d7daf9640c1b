from decimal import Decimal

from inventory.models import Alert, Purchase, Stock
from inventory.services.movements import move_stock
from inventory.services.purchasing import approve_purchase, save_purchase
from inventory.services.receiving import receive
from inventory.services.supplier_returns import return_to_supplier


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


def delivered(purchase, quantity, price=None, **details):
    """On its only line. Gives the movement."""
    line = purchase.lines.get()
    prices = {line.pk: price and Decimal(price)}
    receive(None, purchase, {line.pk: Decimal(quantity)}, prices=prices, **details)
    return line.movements.latest("pk")


def sent_back(delivery, quantity, **details):
    return return_to_supplier(None, delivery, quantity=Decimal(quantity), reason="Faulty", **details)[0]


def status_of(purchase):
    return Purchase.objects.get(pk=purchase.pk).status
