"""What the page of a part, or of a serialised component, says of its repairs."""

from dataclasses import dataclass
from decimal import Decimal

from django.urls import reverse

from assets.models import Item
from inventory.models import Part, SpareRepair
from inventory.models.columns import ZERO

MOST_SHOWN = 8


@dataclass(frozen=True)
class RepairHistory:
    latest: list[SpareRepair]
    has_more: bool
    returns: int
    cost: Decimal
    # It narrows the list of repairs to these.
    query: str


def repair_history(*, part: Part | None = None, item: Item | None = None) -> RepairHistory:
    repairs = SpareRepair.objects.exclude(status=SpareRepair.Status.CANCELLED)
    if item:
        repairs = repairs.filter(item=item)
        query = f"item={item.pk}"
    elif part:
        repairs = repairs.filter(stock__part=part)
        query = f"part={part.pk}"
    else:
        raise TypeError("Give a part or an item.")
    costs = list(repairs.exclude(cost=None).values_list("cost", flat=True))
    return RepairHistory(
        latest=list(repairs.select_related("site", "item", "stock__part")[:MOST_SHOWN]),
        has_more=repairs.count() > MOST_SHOWN,
        returns=len(costs),
        cost=sum(filter(None, costs), ZERO),
        query=query,
    )


def removal_url(item: Item) -> str:
    """Empty if the component is scrapped, is already under repair, or is of no serialised part."""
    if item.scrapped_at or item.repairs.filter(status__in=SpareRepair.UNDER_WAY).exists():
        return ""
    parts = list(Part.objects.filter(component=item.component_id, is_serialised=True)[:2])
    if not parts:
        return ""
    query = {"serial_number": item.serial_number}
    if len(parts) == 1:
        query["part"] = str(parts[0].pk)
    return reverse("spare-remove", args=[item.site_id], query=query)
