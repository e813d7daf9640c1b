"""Keeping the work orders of a plan that counts from the last renewal in step with its assets' histories."""

from collections import defaultdict
from dataclasses import replace
from datetime import date

from django.db.models import BigIntegerField, Expression, OuterRef, Q, Subquery, Sum
from django.db.models.functions import Coalesce
from django.utils import translation
from django.utils.translation import gettext as _

from assets.models import Asset
from core import formats
from core.access.scope import supervisors_of
from core.jobs.dispatch import nudge
from workorders.models import Occurrence, Plan
from workorders.scheduling.due_dates import dues
from workorders.scheduling.plan_state import PlanState, states_of
from workorders.scheduling.renewals import Life
from workorders.services.occurrences import untouched_occurrences, withdraw


def history_of_assets() -> Expression:
    """For a query of plans: a number that changes whenever the history of one of the plan's assets does."""
    members = Asset.objects.filter(family=OuterRef("family")).order_by().values("family")
    of_family = Subquery(members.annotate(total=Sum("history_version")).values("total"))
    return Coalesce("asset__history_version", of_family, 0, output_field=BigIntegerField())


def present_history(plan: Plan) -> int | None:
    """None for a plan that does not follow its assets' histories."""
    if not plan.from_renewal:
        return None
    return int(Plan.objects.annotate(history=history_of_assets()).get(pk=plan.pk).history)


def hasten_plans_of(asset_ids: tuple[int, ...]) -> None:
    """The plans job would notice by itself, at its next turn."""
    applies = Q(asset__in=asset_ids) | Q(family__in=Asset.objects.filter(pk__in=asset_ids).values("family"))
    if Plan.objects.filter(applies, from_renewal=True, is_active=True).exists():
        nudge("plans")


def reasons_language(plan: Plan) -> str | None:
    """No browser is there to say in which language a work order's reason is to be kept."""
    reader = plan.created_by or next(iter(supervisors_of(plan.site_id)), None)
    return reader.mail_language if reader else None


def withdraw_outdated(plan: Plan, today: date) -> None:
    """The work orders that were counted from another renewal than the last, unless they are begun."""
    by_reason: dict[str, list[int]] = defaultdict(list)
    confirmed = []
    with translation.override(reasons_language(plan)):
        for state in states_of(plan):
            life = state.life or Life()
            for occurrence in life.open:
                if occurrence.counted_from == life.renewed_at and not life.is_failed:
                    continue
                if _is_due_all_the_same(occurrence, state, life, today):
                    occurrence.counted_from = life.renewed_at
                    confirmed.append(occurrence)
                else:
                    by_reason[_reason(occurrence, state, life)].append(occurrence.pk)
    Occurrence.objects.bulk_update(confirmed, ["counted_from"], batch_size=500)
    waiting = set(untouched_occurrences(plan).values_list("pk", flat=True))
    for reason, ids in by_reason.items():
        if leaving := waiting.intersection(ids):
            withdraw(None, Occurrence.objects.filter(pk__in=leaving), reason)


def _is_due_all_the_same(occurrence: Occurrence, state: PlanState, life: Life, today: date) -> bool:
    """Withdrawing it would only make its twin, without what a supervisor has prepared on it."""
    without_it = replace(life, open=[other for other in life.open if other is not occurrence])
    due = next(dues(replace(state, life=without_it), today), None)
    return due is not None and due.is_ripe and due.on == max(occurrence.due_on, today)


def _reason(occurrence: Occurrence, state: PlanState, life: Life) -> str:
    if life.is_failed:
        message = _("The repair of failure %(reference)s renews what it was to replace.")
        return message % {"reference": life.failure}
    counted_from = occurrence.counted_from
    if life.renewed_at is None or (counted_from and life.renewed_at < counted_from):
        return _("The renewal that it was counted from has been corrected or removed.")
    day = formats.day(state.day_of(life.renewed_at))
    if life.failure:
        message = _("What it was to replace was renewed on %(date)s, after failure %(reference)s.")
        return message % {"date": day, "reference": life.failure}
    return _("What it was to replace was renewed on %(date)s.") % {"date": day}
