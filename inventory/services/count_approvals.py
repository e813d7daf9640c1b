"""Approving several counts at once."""

from collections.abc import Iterable

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext_lazy as _

from core.access.scope import Actor
from core.records import Conflict, refuse
from inventory.models import Count
from inventory.services.counting import decide_count


@transaction.atomic
def approve_counts(actor: Actor, counts: Iterable[Count]) -> list[Count]:
    """All of them, or none if one is refused."""
    ordered = sorted(set(counts), key=lambda count: (count.site_id, count.counted_at, count.pk))
    if not ordered:
        raise refuse("counts", _("Tick at least one count."))
    approved = []
    for count in ordered:
        try:
            approved.append(decide_count(actor, count, approve=True))
        except ValidationError as refusal:
            message = _("No count was approved, because of %(count)s: %(reason)s")
            raise Conflict(
                {"counts": message % {"count": count, "reason": " ".join(refusal.messages)}}
            ) from None
    return approved
