"""What the page of recommendations says beside them: what was studied, and what would give more."""

from collections.abc import Iterator
from dataclasses import dataclass

from django.db.models import Count, F, Q, QuerySet
from django.urls import reverse
from django.utils.translation import gettext as _

from analytics.indicators.selection import Fleet
from analytics.models import PooledStudy
from analytics.recommendations.storage import pools_of
from analytics.report.blocks import Grid, GridLine
from analytics.report.recommendations import pool_cells, pool_headers
from assets.models import ComponentType
from core import formats
from core.access.roles import Right
from failures.models import Failure

MOST_POOLS = 100
# Under this share, what is lacking is not worth a word.
MOSTLY = 0.5


@dataclass(frozen=True)
class Lack:
    sentence: str
    label: str
    url: str
    right: Right


def lacks_of(fleet: Fleet) -> Iterator[Lack]:
    """What to add to get a recommendation, or a better one."""
    site = fleet.site
    failures = Failure.objects.standing().filter(fleet.holds("asset"), site=site)
    counts = failures.aggregate(
        all=Count("pk"),
        no_family=Count("pk", filter=Q(asset__family=None)),
        no_component=Count("pk", filter=Q(component=None)),
        no_cost=Count("pk", filter=Q(cost=None)),
    )
    if not counts["all"]:
        sentence = _("No failure is recorded yet. Recommendations come from a history of dated failures.")
        yield Lack(
            sentence, _("Import a failure history"), reverse("upload", args=[site.pk]), Right.CURATE_HISTORY
        )
        return
    shares = {name: count / counts["all"] for name, count in counts.items()}
    if shares["no_family"] >= MOSTLY:
        sentence = _(
            "%(share)s of the failures are on assets that have no family. Similar assets in one family share their "
            "failures, so that two or three each are enough."
        ) % {"share": formats.percent(shares["no_family"])}
        yield Lack(
            sentence, _("Suggest families"), reverse("family-suggestions", args=[site.pk]), Right.EDIT_ASSETS
        )
    if shares["no_component"] >= MOSTLY:
        sentence = _(
            "%(share)s of the failures name no component. A machine seldom wears as a whole, but its components do."
        ) % {"share": formats.percent(shares["no_component"])}
        yield Lack(sentence, _("Code the free text"), reverse("coding", args=[site.pk]), Right.CURATE_HISTORY)
    if shares["no_cost"] >= MOSTLY and not fleet.assets.filter(downtime_cost__isnull=False).exists():
        sentence = _(
            "Few costs are recorded, so savings are in hours or in failures. Enter the cost of an hour of downtime "
            "on an asset, or state two costs on a recommendation."
        )
        yield Lack(sentence, _("Assets"), reverse("assets", args=[site.pk]), Right.EDIT_ASSETS)


def studies_of(fleet: Fleet) -> QuerySet[PooledStudy]:
    studies = PooledStudy.objects.filter(site=fleet.site).exclude(pools="[]")
    if fleet.query:
        studies = studies.filter(Q(asset__in=fleet.assets) | Q(family__in=fleet.assets.values("family")))
    # Families come before the assets that have none.
    return studies.select_related("family", "asset").order_by(F("asset").asc(nulls_first=True), "pk")


def pools_grid(fleet: Fleet, *, with_links: bool) -> Grid | None:
    """Each line leads to its costs, which may be all that keeps it from a recommendation."""
    pools = [(study, pool) for study in studies_of(fleet)[:MOST_POOLS] for pool in pools_of(study)]
    if not pools:
        return None
    components = dict(ComponentType.objects.filter(site=fleet.site).values_list("name", "pk"))
    lines = []
    for study, pool in sorted(pools, key=lambda pair: -pair[1].failures)[:MOST_POOLS]:
        query = {"component": components[pool.component]} if pool.component in components else {}
        url = reverse("pooled-study-costs", args=[study.pk], query=query) if with_links else ""
        costs = _("Known") if pool.prices.is_ratio_known else _("Assumed")
        lines.append(GridLine([*pool_cells(str(study), pool), costs], url))
    return Grid([*pool_headers(), _("Costs")], lines, (0, 1, 6), total=len(pools), link_column=6)
