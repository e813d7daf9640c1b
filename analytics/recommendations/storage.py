"""The study of a family as rows, and back."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import msgspec
from django.db import transaction
from django.utils import timezone

from analytics.indicators.storage import encoded
from analytics.models import Decision, PooledMember, PooledStudy, Recommendation
from analytics.stats.forecast import FEWEST_IN_A_FAMILY
from analytics.study.lines import YEARLY_UNITS, ActionLine, FamilyStudy, Pool
from core.access.models import Site
from core.bulk import upsert


@dataclass(frozen=True)
class Computed:
    study: PooledStudy
    result: FamilyStudy
    stamp: str
    is_simulated: bool


def _key(study: PooledStudy, line: ActionLine, component_id: int | None) -> str:
    subject = f"family {study.family_id}" if study.family_id else f"asset {study.asset_id}"
    return f"{subject}, component {component_id or 0}, {line.action} {line.reason}".strip()


def _store_studies(site: Site, batch: Sequence[Computed]) -> None:
    now = timezone.now()
    rows = [
        {
            "id": each.study.pk,
            "site": site.pk,
            "family": each.study.family_id,
            "asset": each.study.asset_id,
            "stamp": each.stamp,
            "computed_at": now,
            "claimed_until": None,
            "last_error": "",
            "pools": encoded(each.result.pools),
            "is_simulated": each.is_simulated,
        }
        for each in batch
    ]
    upsert(PooledStudy, rows, replace_if="1 = 1")


def _store_members(site: Site, batch: Sequence[Computed]) -> None:
    PooledMember.objects.filter(study__in=[each.study for each in batch]).delete()
    rows = []
    for each in batch:
        members = each.result.members
        for pk, member in members.items() if len(members) > 1 else ():
            # Two assets share a shape, but each keeps its own rate.
            result = member if len(members) >= FEWEST_IN_A_FAMILY else replace(member, rate=None)
            rows.append({"asset": pk, "site": site.pk, "study": each.study.pk, "result": encoded(result)})
    upsert(PooledMember, rows, replace_if="1 = 1")


def _store_lines(site: Site, batch: Sequence[Computed], component_ids: Mapping[str, int]) -> None:
    lines = {}
    rows = []
    for each in batch:
        for line in each.result.lines:
            component_id = component_ids.get(line.component)
            row = Recommendation(
                site=site,
                study=each.study,
                key=_key(each.study, line, component_id),
                action=line.action,
                component_id=component_id,
                yearly_amount=line.yearly_amount or 0,
                unit_rank=YEARLY_UNITS.index(line.yearly_unit),
                details=encoded(line),
            )
            lines[row.key] = line
            rows.append(row)
    stored = Recommendation.objects.filter(study__in=[each.study for each in batch])
    stored.exclude(key__in=list(lines)).only("pk").delete()
    changing = ["yearly_amount", "unit_rank", "details"]
    Recommendation.objects.bulk_create(
        rows, update_conflicts=True, unique_fields=["site", "key"], update_fields=changing
    )
    links = Recommendation.assets.through
    links.objects.filter(recommendation__in=stored).delete()
    links.objects.bulk_create(
        links(recommendation_id=pk, asset_id=member.asset)
        for pk, key in stored.values_list("pk", "key")
        for member in lines[key].members
    )


@transaction.atomic
def store(site: Site, batch: Sequence[Computed], component_ids: Mapping[str, int]) -> None:
    # In one order, against deadlocks. The studies' rows then keep two writers of one family apart.
    batch = sorted(batch, key=lambda each: each.study.pk)
    _store_studies(site, batch)
    _store_members(site, batch)
    _store_lines(site, batch, component_ids)


def line_of(recommendation: Recommendation) -> ActionLine:
    """Its family is named when it is read, since a standard one has a name in each language."""
    line = msgspec.json.decode(recommendation.details, type=ActionLine)
    return replace(line, family=str(recommendation.study.family or ""))


def promise_of(decision: Decision) -> ActionLine:
    return msgspec.json.decode(decision.details, type=ActionLine)


def pools_of(study: PooledStudy) -> list[Pool]:
    return msgspec.json.decode(study.pools, type=list[Pool])
