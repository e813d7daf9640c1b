"""Keeping the stored indicators up to date, with any number of workers at once."""

import logging
from collections.abc import Sequence
from datetime import timedelta

from django.conf import settings
from django.db import transaction
from django.db.models import Q, QuerySet
from django.utils import timezone

from analytics.facts import packed_facts
from analytics.histories import load_nodes
from analytics.models import Indicators
from analytics.selectors import stale_assets
from analytics.stats.fitting import FitOptions
from analytics.storage import FORMAT, columns_of
from analytics.study.engine import Member, study_each
from assets.models import Asset
from assets.tree import branch_ids, is_larger_than
from core.records import chunks
from failures.models import Failure

logger = logging.getLogger(__name__)

BATCH = 200
STUDIED_AT_ONCE = 2000
REFRESHED_AT_ONCE = 50
# A worker that dies, or an asset that keeps failing, holds its rows for this long.
CLAIM_LIFETIME = timedelta(seconds=settings.CLAIM_SECONDS)


def _ensure_rows(asset_ids: Sequence[int]) -> None:
    missing = (
        Asset.objects.filter(pk__in=asset_ids, indicators=None).order_by("pk").values_list("pk", "site_id")
    )
    Indicators.objects.bulk_create(
        [Indicators(asset_id=pk, site_id=site) for pk, site in missing], ignore_conflicts=True
    )


def recompute(asset_ids: Sequence[int]) -> None:
    now = timezone.now()
    nodes = load_nodes(asset_ids, now)
    members = [Member.of(node.history) for node in nodes]
    rows = [
        (node, columns_of(study) | packed_facts(node.asset.pk, member.calendar, node.faults, now))
        for node, member, study in zip(nodes, members, study_each(members, FitOptions()), strict=True)
    ]
    rows.sort(key=lambda row: row[0].asset.pk)
    with transaction.atomic():
        _ensure_rows(asset_ids)
        for node, columns in rows:
            version = node.asset.history_version
            # A slower worker must not put older figures over newer ones.
            Indicators.objects.filter(asset=node.asset, history_version__lte=version).update(
                **columns,
                history_version=version,
                computed_at=now,
                claimed_until=None,
                last_error="",
                is_unit=node.is_unit,
                is_group=node.is_group,
                is_simulated=node.is_simulated,
            )


def recompute_each(asset_ids: Sequence[int]) -> int:
    """How many failed. One asset that cannot be studied does not hold up its batch."""
    try:
        recompute(asset_ids)
    except Exception as error:
        if len(asset_ids) > 1:
            return sum(recompute_each([pk]) for pk in asset_ids)
        logger.exception("The study of asset %s failed", asset_ids[0])
        Indicators.objects.filter(asset__in=asset_ids).update(last_error=repr(error))
        return 1
    return 0


def claim_stale() -> list[int]:
    """A batch that is this worker's alone. Empty when no stale asset is free."""
    while candidates := list(
        stale_assets()
        .exclude(indicators__claimed_until__gt=timezone.now())
        .values_list("pk", flat=True)[:BATCH]
    ):
        # Two workers that look at once see the same assets, and the loser must look again.
        if won := _claim(candidates):
            return won
    return []


def _claim(candidates: Sequence[int]) -> list[int]:
    now = timezone.now()
    _ensure_rows(candidates)
    with transaction.atomic():
        free = Indicators.objects.filter(
            Q(claimed_until=None) | Q(claimed_until__lte=now), asset__in=candidates
        )
        won = list(free.select_for_update(skip_locked=True).values_list("pk", flat=True))
        Indicators.objects.filter(pk__in=won).update(claimed_until=now + CLAIM_LIFETIME)
    return won


def bring_up_to_date(*, everything: bool = False) -> tuple[int, int]:
    """Here and now, whatever a worker has claimed. Gives how many were done, and how many failed."""
    ids = list((Asset.objects.order_by("pk") if everything else stale_assets()).values_list("pk", flat=True))
    failed = sum(recompute_each(batch) for batch in chunks(ids, BATCH))
    return len(ids) - failed, failed


def refresh(assets: QuerySet[Asset]) -> None:
    """For a document or a script about many assets."""
    for batch in chunks(list((stale_assets() & assets.order_by()).values_list("pk", flat=True)), BATCH):
        recompute_each(batch)


def refresh_if_small(assets: QuerySet[Asset]) -> None:
    """A page does not wait for the background where a moment's work will do."""
    stale = list((stale_assets() & assets.order_by()).values_list("pk", flat=True)[: REFRESHED_AT_ONCE + 1])
    if stale and len(stale) <= REFRESHED_AT_ONCE:
        if not Failure.objects.filter(asset__in=branch_ids(*stale)).order_by()[STUDIED_AT_ONCE:].exists():
            recompute_each(stale)


def fresh_indicators(asset: Asset) -> Indicators:
    """For a document or a script, which cannot wait for the background and must not get old figures."""
    if stale_assets().filter(pk=asset.pk).exists():
        recompute([asset.pk])
    return Indicators.objects.get(asset=asset)


def shown_indicators(asset: Asset) -> Indicators | None:
    """What is stored, even if newer figures are coming. With nothing to show, a small branch is studied at once."""
    stored = Indicators.objects.filter(asset=asset, format=FORMAT).first()
    if (stored and stored.failures) or is_larger_than(asset, STUDIED_AT_ONCE):
        return stored
    return fresh_indicators(asset)
