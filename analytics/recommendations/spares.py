"""What a part's installed components will need, from their ages and the law of their pooled lives."""

from collections import Counter
from datetime import timedelta

from analytics.indicators.loading import load_nodes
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
from workorders.scheduling.outlook import outlooks_on
from workorders.selectors import component_replacements

FEWEST_LIVES = 5


def wear_of(part: Part, days: float) -> Wear | None:
    """Lives run between the failures of this kind of component on each asset, and each failure uses one part."""
    uses = part.uses.filter(asset__retired_at=None).select_related("asset__site")
    if not part.component_id or not uses:
        return None
    now = part.site.now()
    lives = []
    ages = []
    quantities: Counter[int] = Counter()
    for use in uses:
        quantities[use.asset_id] += use.quantity
    assets = {use.asset_id: use.asset for use in uses}
    concerned = set(Failure.objects.filter(component=part.component_id).values_list("pk", flat=True))
    replaced = component_replacements(part.component_id)
    for node in load_nodes(list(assets), now):
        events = [event for event in node.own if event.source in concerned]
        own = timeline_of(of_component(node.history, events, replaced.get(node.asset.pk, []))).lives
        fitted = list(Item.objects.filter(asset=node.asset, component=part.component_id))
        running = own[-1].length if own and own[-1].ending == "suspension" else 0.0
        lives += own
        ages.append(fitted[0].age if len(fitted) == 1 else running)
    sample = sample_of(lives)
    if sample.failed.sum() < FEWEST_LIVES or not sample.has_estimate:
        return None
    (law,) = fit(Batch.of([sample]))
    until = now.date() + timedelta(days)
    planned = sum(
        quantities[pk] * sum(day <= until for day in outlook.dates(100))
        for pk, asset in assets.items()
        for outlook in outlooks_on(asset)
        if outlook.track.plan.renews or outlook.track.plan.component_id == part.component_id
    )
    chances = failure_counts(law, ages, 24 * days).tolist()
    return Wear(chances, float(planned), len(assets), int(sample.failed.sum()), law.beta, law.eta)
