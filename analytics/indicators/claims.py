"""Sharing the stale assets among any number of workers."""

from collections.abc import Sequence
from datetime import timedelta

from django.conf import settings
from django.db import transaction
from django.db.models import Q
from django.utils import timezone

from analytics.indicators.selectors import stale_assets
from analytics.models import Indicators
from assets.models import Asset
from core.bulk import upsert
from core.jobs.retries import SET_ASIDE_FOR

BATCH = 200
# A worker that dies, or an asset that fails, holds its rows for this long.
CLAIM_LIFETIME = timedelta(seconds=settings.CLAIM_SECONDS)
INTERRUPTED = "Its worker stopped while studying it."


def claim_stale(after: int = 0) -> list[int]:
    """A batch that is this worker's alone, if it can from beyond this asset. Empty when no stale asset is free."""
    for start in dict.fromkeys((after, 0)):
        free = stale_assets().filter(pk__gt=start).exclude(indicators__claimed_until__gt=timezone.now())
        # Two workers that look at once see the same assets, and the loser must look again.
        while candidates := list(free.values_list("pk", flat=True)[:BATCH]):
            if won := _claim(candidates):
                return won
    return []


def _claim(candidates: Sequence[int]) -> list[int]:
    """Assets whose claim ran out are taken one by one, so that one which kills its worker holds up no other."""
    now = timezone.now()
    with transaction.atomic():
        missing = Asset.objects.filter(pk__in=candidates, indicators=None).order_by("pk")
        upsert(Indicators, [{"asset": pk, "site": site} for pk, site in missing.values_list("pk", "site")])
        free = Indicators.objects.filter(
            Q(claimed_until=None) | Q(claimed_until__lte=now), asset__in=candidates
        )
        rows = list(
            free.select_for_update(skip_locked=True)
            .order_by("pk")
            .values_list("pk", "claimed_until", "last_error")
        )
        if won := [pk for pk, claimed, _error in rows if not claimed]:
            Indicators.objects.filter(pk__in=won).update(claimed_until=now + CLAIM_LIFETIME)
        elif rows:
            won = [rows[0][0]]
            error = rows[0][2]
            # Success clears both.
            Indicators.objects.filter(pk__in=won).update(
                claimed_until=now + (SET_ASIDE_FOR if error else CLAIM_LIFETIME),
                last_error=error or INTERRUPTED,
            )
    return won
