"""The existing tasks that could be linked to a component or a cause."""

from collections import defaultdict
from dataclasses import dataclass

from django.db.models import Q

from analytics.coverage.links import listed_links
from analytics.coverage.table import Coverage
from analytics.coverage.topics import Topic
from analytics.coverage.words import telling_words
from core.records import matching
from workorders.models import Plan, PlanStep


@dataclass(frozen=True)
class Candidate:
    plan: Plan
    # Words of the label that its title or its checklist also has. They suggest, and prove nothing.
    shared_words: list[str]
    # How many of the failing assets it applies to.
    assets: int


def candidates_for(coverage: Coverage, topic: Topic, search: str = "") -> list[Candidate]:
    """Active tasks of the failing assets that do not cover it yet. Those with most words in common come first."""
    fleet = coverage.fleet
    failing = frozenset(coverage.failing_assets(topic))
    in_selection = Q(asset__in=fleet.assets) | Q(family__in=fleet.assets.values("family"))
    plans = Plan.objects.filter(in_selection, matching(search), site=fleet.site, is_active=True)
    if topic.component:
        plans = plans.exclude(component=topic.component)
    keys = topic.keys
    linked = {link.plan_id for link in listed_links().filter(plan__in=plans) if Topic.of(link).keys & keys}
    checklists = defaultdict(list)
    for plan_id, text in PlanStep.objects.filter(plan__in=plans).values_list("plan", "text"):
        checklists[plan_id].append(text)

    wanted = telling_words(topic.label)
    candidates = []
    for plan in plans.select_related("asset", "family", "meter"):
        reach = coverage.reach_of(plan, failing)
        if reach and plan.pk not in linked:
            own = telling_words(" ".join([plan.title, *checklists[plan.pk]]))
            shared = [spelling for word, spelling in wanted.items() if word in own]
            candidates.append(Candidate(plan=plan, shared_words=shared, assets=len(reach)))
    return sorted(candidates, key=lambda each: (-len(each.shared_words), -each.assets, each.plan.pk))
