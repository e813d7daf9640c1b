"""The currency, the pack and the price at which a part is bought."""

from decimal import Decimal
from typing import Any

from django.core.exceptions import ValidationError
from django.db.models import Count
from django.utils.translation import gettext_lazy as _

from core import formats
from core.access.models import validate_currency
from core.columns import LARGEST_AMOUNT
from core.records import Changes, assign, refuse
from inventory.models import Offer, Part, Purchase, PurchaseLine
from inventory.models.columns import EXACT_DIGITS, PRICE_PLACES


def price_in_pack(*, pack_price: Decimal, pack_size: Decimal) -> Decimal:
    price = pack_price / pack_size
    if price > LARGEST_AMOUNT:
        raise refuse("pack_price", _("This makes the unit price too large."))
    whole_digits = price.adjusted() + 1
    return round(price, min(PRICE_PLACES, EXACT_DIGITS - whole_digits))


def reconcile_prices(terms: Offer | PurchaseLine, changes: Changes) -> Changes:
    """Whichever of the unit price and the price of a pack has just been given decides the other."""
    if "price" in changes and "pack_price" not in changes:
        return assign(terms, {"pack_price": None})
    if terms.pack_price is None:
        if "pack_price" in changes and "price" not in changes:
            return assign(terms, {"price": None})
        return {}
    if not terms.pack_size:
        raise refuse("pack_size", _("Say how much a pack holds."))
    price = price_in_pack(pack_price=terms.pack_price, pack_size=terms.pack_size)
    if "price" in changes and terms.price not in (None, price):
        raise refuse("price", _("Give the unit price or the price of a pack, not both."))
    return assign(terms, {"price": price})


def with_worded_prices(changes: Changes, currency: str) -> Changes:
    """For the audit trail, which would show a bare price in the site's currency."""
    if not currency or "price" not in changes:
        return changes
    worded = dict(changes)
    old, new = worded.pop("price")
    if old is not None:
        old = formats.exact(old)
    if new is not None:
        new = formats.exact(new, currency)
    worded["Unit price"] = (old, new)
    return worded


def check_offer_currency(offer: Offer, changes: Changes) -> None:
    is_repriced = "price" in changes or "pack_price" in changes
    if offer.pk and "currency" in changes and offer.price is not None and not is_repriced:
        message = _("Give the price in the new currency, or confirm that only the currency was wrong.")
        raise refuse("keeps_prices", message)


def usual_terms(part: Part, purchase: Purchase) -> dict[str, Any]:
    """As the fields of a line. A price in another currency is of no use, since no rate is stated for it."""
    terms: dict[str, Any] = {"pack_size": None, "pack_name": "", "price": None, "pack_price": None}
    if not purchase.is_foreign:
        terms["price"] = part.price
    offer = part.offers.filter(supplier=purchase.supplier_id).first()
    if offer and offer.is_by_the_pack:
        terms["pack_size"] = offer.pack_size
        terms["pack_name"] = offer.pack_name
    if offer and offer.price is not None and offer.currency_code == purchase.currency_code:
        terms["price"] = offer.price
        terms["pack_price"] = offer.pack_price
    return terms


def has_stated_price(line: PurchaseLine, purchase: Purchase) -> bool:
    """Earlier versions did not keep where a price came from, so theirs is compared with the usual one."""
    if line.is_price_stated is None:
        return line.price not in (None, usual_terms(line.part, purchase)["price"])
    return line.is_price_stated


def _usual_currency(purchase: Purchase) -> str:
    """That of most of its supplier's terms."""
    offers = Offer.objects.filter(site=purchase.site_id, supplier=purchase.supplier_id).exclude(price=None)
    commonest = offers.values("currency").annotate(uses=Count("pk")).order_by("-uses", "currency").first()
    return str((commonest and commonest["currency"]) or purchase.site.currency)


def choose_currency(
    purchase: Purchase, former: Purchase | None, *, stated: str, keeps_prices: bool
) -> Changes:
    """For a draft. Unless one is stated, now or earlier, it is that of its supplier's terms."""
    if stated:
        currency = stated
    elif former is None or (
        former.supplier_id != purchase.supplier_id and former.currency_code == _usual_currency(former)
    ):
        currency = _usual_currency(purchase)
    else:
        currency = purchase.currency_code
    if currency == purchase.currency_code:
        return {}
    try:
        validate_currency(currency)
    except ValidationError as error:
        raise ValidationError({"currency": error.messages}) from None
    values: dict[str, Any] = {"currency": "" if currency == purchase.site.currency else currency}
    if former and not keeps_prices:
        _check_no_stated_price(former, currency)
    if former and purchase.exchange_rate == former.exchange_rate:
        # It was the rate of the other currency.
        values["exchange_rate"] = None
    return assign(purchase, values)


def _check_no_stated_price(former: Purchase, currency: str) -> None:
    for line in former.lines.select_related("stock__part"):
        if has_stated_price(line, former):
            message = _(
                "The price of %(part)s was typed in %(old)s, and the order would be in %(new)s. "
                "Empty that price first, or confirm that only the currency was wrong."
            )
            raise refuse("keeps_prices", message, part=line.part, old=former.currency_code, new=currency)


def check_rate(purchase: Purchase, former: Purchase | None) -> None:
    if former and purchase.exchange_rate == former.exchange_rate:
        return
    if not purchase.is_foreign and purchase.exchange_rate not in (None, 1):
        raise refuse("exchange_rate", _("Only a purchase in a foreign currency has an exchange rate."))
    if purchase.is_ordered and purchase.lacks_rate:
        raise refuse("exchange_rate", _("Give the exchange rate."))
