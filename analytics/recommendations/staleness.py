"""Which of a site's pooled studies are out of date."""

from collections import defaultdict
from dataclasses import dataclass

from django.db.models import Count, Exists, OuterRef, Q, Sum

from analytics.models import PooledStudy
from analytics.recommendations.loading import BEARING
from assets.models import Asset
from core.access.models import Site
from failures.models import Failure
from workorders.models import Plan

# Raise it when a stored study would differ in shape or in value: each is then computed again.
FORMAT = 2

# The id of a family, or that of an asset with none.
Subject = tuple[int | None, int | None]


@dataclass(frozen=True)
class Wanted:
    # It changes with the members, their histories and their plans, and each day as their running lives grow.
    stamp: str
    size: int


def _plan_stamps(site: Site) -> dict[Subject, tuple[int, int]]:
    stamps: dict[Subject, tuple[int, int]] = defaultdict(lambda: (0, 0))
    plans = Plan.objects.filter(BEARING, site=site).values_list(
        "pk", "version", "family", "asset", "asset__family"
    )
    for pk, version, family, asset, assets_family in plans:
        subject = (family or assets_family, None) if family or assets_family else (None, asset)
        ids, versions = stamps[subject]
        stamps[subject] = (ids + pk, versions + version)
    return stamps


def wanted_studies(site: Site) -> dict[Subject, Wanted]:
    assets = Asset.objects.filter(site=site).order_by()
    families = assets.exclude(family=None).values_list("family")
    rows: list[tuple[Subject, int, int, int]] = [
        ((family, None), size, ids, versions)
        for family, size, ids, versions in families.annotate(
            Count("pk"), ids=Sum("pk"), sum=Sum("history_version")
        )
    ]
    has_failed = Exists(Failure.objects.filter(asset=OuterRef("pk")))
    # One that fails only through its parts may still be visited, or retired.
    alone = assets.filter(Q(has_failed) | Q(is_unattended=True) | Q(price_new__isnull=False), family=None)
    rows += [((None, pk), 1, pk, version) for pk, version in alone.values_list("pk", "history_version")]
    plans = _plan_stamps(site)
    today = site.now().date()
    return {
        subject: Wanted(f"{FORMAT} {today} {size} {ids} {versions} {plans.get(subject, '')}", size)
        for subject, size, ids, versions in rows
    }


@dataclass(frozen=True)
class Staleness:
    stale: dict[Subject, Wanted]
    # The ids of the stored studies that have nothing left to study.
    obsolete: list[int]


def staleness_of(site: Site) -> Staleness:
    stale = wanted_studies(site)
    obsolete = []
    for pk, family, asset, stamp in PooledStudy.objects.filter(site=site).values_list(
        "pk", "family", "asset", "stamp"
    ):
        if (family, asset) not in stale:
            obsolete.append(pk)
        elif stale[family, asset].stamp == stamp:
            del stale[family, asset]
    return Staleness(stale, obsolete)
