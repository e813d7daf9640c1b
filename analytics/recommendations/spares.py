"""What a part's installed components will need, from their ages and the law of their pooled lives."""

from collections import Counter

from analytics.indicators.loading import load_nodes
from analytics.recommendations.forecast import DAYS
from analytics.recommendations.forecast_plans import Tasks, tasks_to_come
from analytics.recommendations.spare_use import SpareUse
from analytics.stats.renewals import failure_counts
from analytics.stats.samples import Batch
from analytics.stats.weibull import fit
from analytics.study.lives import timeline_of
from analytics.study.narrowing import of_component
from analytics.study.results import sample_of
from assets.models import Item
from failures.models import Failure
from inventory.models import Part
from inventory.registries import Wear
from workorders.selectors import component_replacements

FEWEST_LIVES = 5


def wear_of(part: Part, days: float) -> Wear | None:
    """Lives run between the failures of this kind of component on each asset.

    What a failure or a plan takes is as in next year's forecast. Over a lead time, ages say better than
    monthly counts when the failures will come.
    """
    uses = part.uses.filter(asset__retired_at=None).select_related("asset__site")
    if not part.component_id or not uses:
        return None
    now = part.site.now()
    lives = []
    ages = []
    failures: Counter[tuple[int, int]] = Counter()
    assets = {use.asset_id: use.asset for use in uses}
    concerned = set(Failure.objects.filter(component=part.component_id).values_list("pk", flat=True))
    replaced = component_replacements(part.component_id)
    for node in load_nodes(list(assets), now):
        events = [event for event in node.own if event.source in concerned]
        own = timeline_of(of_component(node.history, events, replaced.get(node.asset.pk, []))).lives
        fitted = list(Item.objects.filter(asset=node.asset, component=part.component_id))
        running = own[-1].length if own and own[-1].ending == "suspension" else 0.0
        lives += own
        failures[node.asset.pk, part.component_id] = len(events)
        ages.append(fitted[0].age if len(fitted) == 1 else running)
    sample = sample_of(lives)
    if sample.failed.sum() < FEWEST_LIVES or not sample.has_estimate:
        return None
    (law,) = fit(Batch.of([sample]))
    records = SpareUse(part.site)
    each = records.per_failure(+failures)[part.pk]
    return Wear(
        chances=failure_counts(law, ages, 24 * days).tolist(),
        # The lead time's last day counts too. What a work order has reserved is out of the position already.
        planned=_planned(records, part, tasks_to_come(part.site, days + 1, unless_supplied_with=part)),
        installed=len(assets),
        lives=int(sample.failed.sum()),
        beta=law.beta,
        eta_hours=law.eta,
        per_failure=each.chances,
        repairs=len(each.failures),
        is_assumed=each.is_assumed,
        planned_in_a_year=_planned(records, part, tasks_to_come(part.site, DAYS)),
    )


def _planned(records: SpareUse, part: Part, tasks: Tasks) -> float:
    uses = (records.planned(plan, by_asset).get(part.pk) for plan, by_asset in tasks.items())
    return float(sum(use.amount.mean for use in uses if use))
