"""The two ledgers become one, which is valued again as if there had always been one part."""

from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from django.db import transaction
from django.db.models import Max
from django.utils.translation import gettext_lazy as _

from core.access.roles import Right
from core.access.scope import Actor, require
from core.audit.trail import Action, record
from core.records import Conflict, refuse
from core.text import name_key
from inventory.merging.counts import compare_with_both, counts_of_both
from inventory.merging.links import absorb
from inventory.merging.twins import lost_values
from inventory.models import MergedPart, Movement, Part
from inventory.models.columns import ZERO
from inventory.services.balances import lock_stores
from inventory.services.parts import save_part
from inventory.services.purchase_lines import follow_terms
from inventory.services.revaluation import revalue

MERGED = Action("part.merged", _("Duplicate part merged"))
# Either they are worked out, or the merge has a rule of its own for them.
NOT_COMPARED = ("key", "search", "awaits_revaluation", "notes")


@dataclass(frozen=True)
class Holding:
    """A part in all its stores."""

    name: str
    on_hand: Decimal
    value: Decimal | None
    movements: int


@dataclass(frozen=True)
class Merge:
    part: Part
    kept: Holding
    duplicate: Holding
    merged: Holding
    # How many movements change value.
    revalued: int
    notes: list[str]


@transaction.atomic
def preview_merge(
    actor: Actor, kept: Part, *, duplicate: Part, counts_cover_both: bool | None = None
) -> Merge:
    """It is the merge itself, taken back, so the two cannot differ."""
    merge = merge_parts(actor, kept, duplicate=duplicate, counts_cover_both=counts_cover_both)
    transaction.set_rollback(True)
    return merge


@transaction.atomic
def merge_parts(actor: Actor, kept: Part, *, duplicate: Part, counts_cover_both: bool | None = None) -> Merge:
    require(actor, Right.KEEP_STOCK, kept.site_id)
    lock_stores(kept.site_id)
    kept = _fresh(kept)
    duplicate = _fresh(duplicate)
    _check_alike(kept, duplicate)
    shared_counts = counts_of_both(kept, duplicate, answer=counts_cover_both)
    kept_before = _holding(kept)
    duplicate_before = _holding(duplicate)
    last_entry = Movement.objects.aggregate(last=Max("pk"))["last"] or 0

    _leave_trace(actor, kept, duplicate)
    kept.substitutes.remove(duplicate)
    if kept.offers.exists():
        duplicate.offers.update(is_preferred=False)
    notes = absorb(actor, kept=kept, duplicate=duplicate)
    kept = save_part(actor, kept, **_gained_values(kept, duplicate))
    follow_terms(actor, kept)
    compare_with_both(actor, shared_counts)
    revalue(actor, kept)

    merged = _holding(kept)
    on_hand = (kept_before.on_hand, merged.on_hand)
    record(actor, MERGED, kept, {"Duplicate": (None, duplicate), "On hand": on_hand})
    entries = Movement.objects.filter(stock__part=kept, pk__gt=last_entry).exclude(revalues=None)
    revalued = entries.order_by().values("revalues").distinct().count()
    return Merge(_fresh(kept), kept_before, duplicate_before, merged, revalued, notes)


def _fresh(part: Part) -> Part:
    if found := Part.objects.select_related("site").filter(pk=part.pk).first():
        return found
    raise Conflict(_("%(part)s has just been merged into another part.") % {"part": part})


def _check_alike(kept: Part, duplicate: Part) -> None:
    if duplicate.site_id != kept.site_id:
        raise refuse("duplicate", _("This belongs to another site."))
    if duplicate == kept:
        raise refuse("duplicate", _("Choose another part than the one that is kept."))
    if name_key(duplicate.unit) != name_key(kept.unit):
        message = _(
            "%(kept)s is counted in “%(kept_unit)s” and %(duplicate)s in “%(unit)s”, "
            "so their quantities cannot be added."
        )
        units = {"kept_unit": kept.unit or _("pieces"), "unit": duplicate.unit or _("pieces")}
        raise refuse("duplicate", message, kept=kept.code, duplicate=duplicate.code, **units)
    if duplicate.is_serialised != kept.is_serialised:
        raise refuse("duplicate", _("Only one of the two has serial numbers. Make them agree first."))
    if kept.is_serialised and duplicate.component != kept.component:
        raise refuse("duplicate", _("Their serial numbers belong to different kinds of component."))


def _holding(part: Part) -> Holding:
    stocks = list(part.stocks.all())
    values = [stock.value for stock in stocks]
    return Holding(
        name=str(part),
        on_hand=sum((stock.on_hand for stock in stocks), ZERO),
        value=None if None in values else sum(values, ZERO),
        movements=Movement.objects.filter(stock__part=part, revalues=None).count(),
    )


def _leave_trace(actor: Actor, kept: Part, duplicate: Part) -> None:
    record(actor, MERGED, duplicate, lost_values(kept, duplicate, but=NOT_COMPARED))
    trace = MergedPart.objects.create(
        site=kept.site,
        part=kept,
        former_id=duplicate.pk,
        code=duplicate.code,
        name=duplicate.name,
        key=duplicate.key,
    )
    duplicate.merged_parts.filter(into=None).update(into=trace)


def _gained_values(kept: Part, duplicate: Part) -> dict[str, Any]:
    """The duplicate fills what the kept part left empty, and their notes are joined."""
    values = {
        name: value
        for name, (value, _none) in lost_values(kept, duplicate, but=NOT_COMPARED).items()
        if getattr(kept, name) in (None, "")
    }
    notes = dict.fromkeys(filter(None, [kept.notes, duplicate.notes]))
    return values | {"notes": "\n\n".join(notes)}
