"""Purchase orders that earlier versions may have got wrong. Their lines are those with no `is_price_stated`."""

from collections.abc import Iterator
from datetime import datetime, timedelta

from django.db import transaction
from django.db.models import Exists, F, OuterRef, QuerySet, Subquery
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from core import formats
from core.access.models import Site
from core.access.roles import Right
from core.access.scope import Actor, require
from core.audit.models import Entry
from core.records import Conflict
from core.repairs.registry import Damage, DamageCheck
from inventory.models import Offer, Purchase, PurchaseLine
from inventory.reordering.history import premature_deliveries
from inventory.services.balances import lock_stores
from inventory.services.purchase_lines import SAVED, take_terms

Status = Purchase.Status
# Nobody edits a line twice so quickly: both entries came in one request.
ONE_REQUEST = timedelta(seconds=1)


def _earlier_lines(site: Site) -> QuerySet[PurchaseLine]:
    lines = PurchaseLine.objects.filter(site=site, is_price_stated=None)
    return lines.select_related("purchase__supplier", "stock__part")


def _edits(site: Site) -> QuerySet[Entry]:
    return Entry.objects.filter(site=site, action=SAVED.code, record_type=Purchase._meta.label_lower)


def _lines_of_moved_drafts(site: Site) -> Iterator[tuple[PurchaseLine, str]]:
    """Each with its supplier's price in words, if it has another one and was added before that supplier."""
    terms = Offer.objects.filter(part=OuterRef("stock__part"), supplier=OuterRef("purchase__supplier"))
    lines = _earlier_lines(site).exclude(purchase__status=Status.CANCELLED).filter(purchase__currency="")
    priced = lines.annotate(usual=Subquery(terms.filter(currency="").values("price")[:1]))
    last_changed: dict[int | None, int] = {}
    first_lined: dict[int | None, int] = {}
    for pk, purchase, changes in _edits(site).order_by("pk").values_list("pk", "record_id", "changes"):
        if "supplier" in changes:
            last_changed[purchase] = pk
        if "Part" in changes:
            first_lined.setdefault(purchase, pk)
    for line in priced.exclude(usual=None).exclude(price=F("usual")):
        changed = last_changed.get(line.purchase_id, 0)
        if first_lined.get(line.purchase_id, changed) < changed:
            yield line, formats.unit_price(line.usual, site.currency)


def _find_former_prices(site: Site) -> Iterator[Damage]:
    message = _(
        "The supplier was changed after parts were added. %(part)s is at %(price)s, "
        "and this supplier's terms say %(usual)s."
    )
    for line, usual in _lines_of_moved_drafts(site):
        purchase = line.purchase
        price = formats.unit_price(line.price, site.currency)
        fix_url = ""
        if purchase.is_ordered:
            # Only the supplier's invoice can tell which price is right.
            fix_url = f"{reverse('purchase-line-price', args=[purchase.pk])}?line={line.pk}"
        yield Damage(
            key=str(line.pk),
            label=str(purchase),
            url=purchase.get_absolute_url(),
            message=message % {"part": line.part, "price": price, "usual": usual},
            fix_url=fix_url,
        )


@transaction.atomic
def _take_suppliers_price(actor: Actor, site: Site, key: str) -> None:
    require(actor, Right.KEEP_STOCK, site.pk)
    lock_stores(site.pk)
    for line, _usual in _lines_of_moved_drafts(site):
        if str(line.pk) == key and line.purchase.status == Status.DRAFT:
            take_terms(actor, line)
            return
    raise Conflict(_("This line is no longer on a draft with a doubtful price."))


def _find_lost_lines(site: Site) -> Iterator[Damage]:
    """Only on drafts: what was approved is what the supplier was sent."""
    twins = PurchaseLine.objects.filter(purchase=OuterRef("purchase"), stock=OuterRef("stock"))
    lines = _earlier_lines(site).filter(
        ~Exists(twins.exclude(pk=OuterRef("pk"))), purchase__status=Status.DRAFT
    )
    by_part = {(line.purchase_id, str(line.part)): line for line in lines}
    edits = _edits(site).filter(record_id__in=lines.values("purchase")).order_by("pk")
    latest: dict[tuple[int, str], tuple[datetime, str]] = {}
    message = _("“%(lost)s” was replaced by a second line of the same part. Add it again if both were meant.")
    for purchase, at, changes in edits.values_list("record_id", "at", "changes"):
        _old, words = changes.get("Part", (None, None))
        if not words or purchase is None:
            continue
        key = (purchase, words.partition(" × ")[2])
        if key in by_part and key in latest and at - latest[key][0] < ONE_REQUEST:
            line = by_part.pop(key)
            yield Damage(
                key=str(line.pk),
                label=str(line.purchase),
                url=line.purchase.get_absolute_url(),
                message=message % {"lost": latest[key][1]},
                fix_url=reverse("purchase-line", args=[purchase]),
            )
        latest[key] = (at, words)


def _find_typed_afterwards(site: Site) -> Iterator[Damage]:
    deliveries = premature_deliveries().filter(site=site, purchase_line__is_price_stated=None)
    purchases = Purchase.objects.filter(
        pk__in=deliveries.values("purchase_line__purchase"), status__in=Purchase.ORDERED
    )
    message = _(
        "It was delivered within hours of its approval, which counted as a lead time of one day. "
        "It is now left out of lead times, until you give the day on which it was ordered."
    )
    for purchase in purchases.select_related("supplier"):
        yield Damage(
            key=str(purchase.pk),
            label=str(purchase),
            url=purchase.get_absolute_url(),
            message=str(message),
            fix_url=reverse("purchase-edit", args=[purchase.pk]),
        )


FORMER_PRICES = DamageCheck(
    code="purchase_former_price",
    title=_("Purchase orders that may have kept another supplier's price"),
    find=_find_former_prices,
    repair=_take_suppliers_price,
)
LOST_LINES = DamageCheck(
    code="purchase_lost_line", title=_("Drafts that may have lost a line"), find=_find_lost_lines
)
TYPED_AFTERWARDS = DamageCheck(
    code="purchase_typed_afterwards",
    title=_("Purchase orders that were typed in after their delivery"),
    find=_find_typed_afterwards,
)
CHECKS = (FORMER_PRICES, LOST_LINES, TYPED_AFTERWARDS)
