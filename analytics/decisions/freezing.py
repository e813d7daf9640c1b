"""A study kept as it stood, with its records and its author."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime

import msgspec
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from analytics.indicators.causes import named
from analytics.indicators.storage import encoded
from analytics.models import FrozenStudy, PlanBasis
from analytics.populations.forms import StudyForm
from analytics.populations.population import Population
from analytics.study.pareto import Tally
from analytics.study.results import Study
from core.access.roles import Right
from core.access.scope import Actor, require
from core.audit.trail import Action, record
from core.imports.models import Import
from core.records import Conflict, assign, locked, refuse, search_text
from core.text import shorten, tidy
from failures.models import Failure

FROZEN = Action("study.frozen", _("Study frozen"))
WITHDRAWN = Action("study.withdrawn", _("Study withdrawn"))


@dataclass(frozen=True)
class Record:
    """Stored: give each new field a default, and never rename or remove one."""

    failure: int
    asset: str
    failed_at: datetime
    date_only: bool
    downtime: float | None
    repair_time: float | None
    cost: float | None
    component: str
    cause: str
    description: str


def records_of(population: Population) -> list[Record]:
    events = {event.source: event for member in population.members for event in member.history.failures}
    causes = {
        cause: named([Tally(cause, 1, None, None)])[0].label
        for cause in {e.cause for e in events.values()}
        if cause
    }
    records = [
        Record(
            pk, e.asset, e.failed_at, e.date_only, e.outage_hours, e.repair_hours, e.cost, e.component,
            causes.get(e.cause) or "", shorten(e.description, 300),
        )
        for pk, e in events.items()
        if pk and e.failed_at and e.count
    ]  # fmt: skip
    return sorted(records, key=lambda each: each.failed_at)


def freeze(
    actor: Actor, form: StudyForm, population: Population, title: str = "", conclusion: str = ""
) -> FrozenStudy:
    require(actor, Right.CURATE_HISTORY, form.site.pk)
    study = population.study
    if not study.periods and not study.total.failures:
        raise refuse("title", _("There are no records to freeze."))
    frozen = FrozenStudy(
        site=form.site,
        title=tidy(title) or shorten(study.name, 300),
        conclusion=conclusion,
        author=actor,
        asset=population.fleet.asset,
        population=form.query,
        verdict=study.verdict,
        is_simulated=population.is_simulated,
        study=encoded(study),
        records=encoded(records_of(population)),
    )
    frozen.search = search_text(frozen.title, study.name, actor)
    frozen.clean_fields()
    with transaction.atomic():
        frozen.save()
        record(actor, FROZEN, frozen)
    return frozen


def check_withdrawable(frozen: FrozenStudy) -> None:
    if frozen.withdrawn_at:
        raise Conflict(_("This study is already withdrawn."))
    if basis := frozen.bases.filter(plan__is_active=True).first():
        message = _("The plan “%(plan)s” rests on this study. Pause it, or apply a newer study first.")
        raise Conflict(message % {"plan": basis.plan})


@transaction.atomic
def withdraw(actor: Actor, frozen: FrozenStudy, reason: str) -> FrozenStudy:
    require(actor, Right.CURATE_HISTORY, frozen.site_id)
    frozen = locked(frozen)
    check_withdrawable(frozen)
    if not tidy(reason):
        raise refuse("reason", _("Give the reason."))
    changes = assign(frozen, {"withdrawn_at": timezone.now(), "withdrawal_reason": tidy(reason)})
    frozen.save(update_fields=changes)
    record(actor, WITHDRAWN, frozen, changes)
    return frozen


def thawed(frozen: FrozenStudy) -> Study:
    return msgspec.json.decode(frozen.study, type=Study)


def thawed_records(frozen: FrozenStudy) -> list[Record]:
    return msgspec.json.decode(frozen.records, type=list[Record])


def plans_resting_on(source: Import) -> Iterator[str]:
    """A caution for each plan whose study used failures of this import."""
    imported = set(source.made(Failure).values_list("pk", flat=True))
    bases = (
        PlanBasis.objects.filter(site=source.site_id).select_related("plan", "study").defer("study__study")
    )
    for basis in bases.order_by("pk") if imported else ():
        if any(each.failure in imported for each in thawed_records(basis.study)):
            message = _("The plan “%(plan)s” rests on a study of these failures. It will stay as it is.")
            yield message % {"plan": basis.plan}
