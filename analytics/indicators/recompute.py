"""Keeping the stored indicators up to date, with any number of workers at once."""

import logging
from collections.abc import Sequence
from operator import itemgetter

from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from analytics.indicators.arrays import packed_facts
from analytics.indicators.claims import BATCH
from analytics.indicators.loading import load_nodes
from analytics.indicators.selectors import stale_assets
from analytics.indicators.storage import FORMAT, columns_of
from analytics.models import Indicators
from analytics.stats.fitting import FitOptions
from analytics.study.engine import Member, study_each
from assets.models import Asset
from assets.tree import branch_ids, is_larger_than
from core.bulk import upsert
from core.database.outages import is_outage
from core.records import chunks
from failures.models import Failure

logger = logging.getLogger(__name__)

STUDIED_AT_ONCE = 2000
REFRESHED_AT_ONCE = 50


def recompute(asset_ids: Sequence[int]) -> None:
    now = timezone.now()
    nodes = load_nodes(asset_ids, now)
    members = [Member.of(node.history) for node in nodes]
    rows = [
        {
            "asset": node.asset.pk,
            "site": node.asset.site_id,
            "history_version": node.asset.history_version,
            "computed_at": now,
            "claimed_until": None,
            "last_error": "",
            "is_unit": node.is_unit,
            "is_group": node.is_group,
            "is_simulated": node.is_simulated,
            **columns_of(study),
            **packed_facts(node.asset.pk, member.calendar, node.faults, now),
        }
        for node, member, study in zip(nodes, members, study_each(members, FitOptions()), strict=True)
    ]
    # In one order, against deadlocks. A slower worker must not put older figures over newer ones.
    rows.sort(key=itemgetter("asset"))
    with transaction.atomic():
        upsert(Indicators, rows, replace_if="stored.history_version <= excluded.history_version")


def recompute_each(asset_ids: Sequence[int]) -> int:
    """How many failed. One asset that cannot be studied does not hold up its batch."""
    try:
        recompute(asset_ids)
    except Exception as error:
        if is_outage(error):
            raise  # it is no fault of these assets
        if len(asset_ids) > 1:
            return sum(recompute_each([pk]) for pk in asset_ids)
        logger.exception("The study of asset %s failed", asset_ids[0])
        Indicators.objects.filter(asset__in=asset_ids).update(last_error=repr(error))
        return 1
    return 0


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
