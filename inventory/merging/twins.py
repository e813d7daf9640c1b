"""What to do when both parts have a record of which there can be only one."""

from collections.abc import Callable
from typing import Any

from django.utils.translation import gettext as _

from core.access.scope import Actor
from core.attachments.models import Attachment
from core.audit.trail import record
from core.records import Changes
from core.text import shorten
from inventory.models import Alert, Count, MergedPart, Movement, Offer, PartsListLine, Stock
from inventory.services.parts import REMOVED

REORDERING = ["policy", "rule", "manual_point", "manual_quantity", "review_days", "next_review"]


def lost_values(kept: Any, duplicate: Any, *, but: tuple[str, ...] = ()) -> Changes:
    """The duplicate's values that the kept record does not have, for the audit trail."""
    names = [field.name for field in kept._meta.fields if not field.primary_key and field.name not in but]
    values = {name: getattr(duplicate, name) for name in names}
    return {
        name: (value, None)
        for name, value in values.items()
        if value not in (None, "") and value != getattr(kept, name)
    }


def _reordering_of(stock: Stock) -> dict[str, Any]:
    return {name: getattr(stock, name) for name in REORDERING}


def _stocks(_actor: Actor, kept: Stock, duplicate: Stock) -> str:
    origin = MergedPart.objects.filter(former_id=duplicate.part_id).latest("pk")
    for model in (Movement, Count):
        model._base_manager.filter(stock=duplicate, merged_from=None).update(merged_from=origin)
    kept.on_hand += duplicate.on_hand
    kept.book_value += duplicate.book_value
    bins = dict.fromkeys(filter(None, [kept.bin, duplicate.bin]))
    kept.bin = shorten(", ".join(bins), 40)
    unset = _reordering_of(Stock())
    if _reordering_of(kept) == unset:
        for name, value in _reordering_of(duplicate).items():
            setattr(kept, name, value)
    kept.save()
    if _reordering_of(duplicate) in (unset, _reordering_of(kept)):
        return ""
    message = _(
        "In %(store)s, the reordering settings of %(code)s are kept, and the duplicate's are dropped."
    )
    return message % {"store": kept.store, "code": kept.part.code}


def _alerts(_actor: Actor, _kept: Alert, _duplicate: Alert) -> str:
    """Both are open, and follow from a level that is about to be checked again."""
    return ""


def _offers(actor: Actor, kept: Offer, duplicate: Offer) -> str:
    lost = lost_values(kept, duplicate, but=("part", "is_preferred"))
    if not lost:
        return ""
    record(actor, REMOVED, duplicate, lost)
    message = _("Both have terms from %(supplier)s. Those of %(code)s are kept.")
    return message % {"supplier": kept.supplier, "code": kept.part.code}


def _list_lines(actor: Actor, kept: PartsListLine, duplicate: PartsListLine) -> str:
    record(actor, REMOVED, duplicate, {"quantity": (duplicate.quantity, None)})
    message = _("Both are on the parts list of %(asset)s. The line of %(code)s is kept: check its quantity.")
    return message % {"asset": kept.asset, "code": kept.part.code}


def _attachments(_actor: Actor, kept: Attachment, duplicate: Attachment) -> str:
    if kept.removed_at and not duplicate.removed_at:
        kept.removed_at = None
        kept.save()
    return ""


RULES: dict[str, Callable[[Actor, Any, Any], str]] = {
    "inventory.stock": _stocks,
    "inventory.alert": _alerts,
    "inventory.offer": _offers,
    "inventory.partslistline": _list_lines,
    "attachments.attachment": _attachments,
}
