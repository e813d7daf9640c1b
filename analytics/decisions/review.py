"""Do the records since a plan was made still bear out its study?"""

from dataclasses import replace
from typing import Any

from django.db.models import Sum
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from scipy import special

from analytics.decisions.applying import interval_of
from analytics.decisions.freezing import thawed
from analytics.models import FrozenStudy, PlanBasis
from analytics.populations.forms import StudyForm
from analytics.study.results import Study
from analytics.study.verdicts import rules_out_wear
from core import formats
from core.jobs.backlogs import JobBacklog
from core.jobs.retries import Round, setbacks_of
from core.jobs.running import beat
from core.ui.forms import checked
from failures.history.events import hours_between

# Stricter than a single test would be, since it is looked at again after every failure.
SURPLUS_ALPHA = 0.01


def todays_query(frozen: FrozenStudy) -> dict[str, str]:
    return {name: value for name, value in frozen.population.items() if name != "until"}


def review_plans() -> int:
    """Gives how many studies failed. One that does holds up no other."""
    turn = Round("decisions")
    for frozen in (
        FrozenStudy.objects.filter(pk__in=PlanBasis.objects.values("study"))
        .select_related("site")
        .defer("study", "records")
    ):
        turn.attempt(_review, frozen)
    return turn.failed


BACKLOG = JobBacklog(gettext_lazy("Review of applied advice"), failed=lambda: setbacks_of("decisions"))


def _review(frozen: FrozenStudy) -> None:
    population = checked(StudyForm(todays_query(frozen), site=frozen.site)).population
    today = frozen.site.now().date()
    version = population.fleet.assets.aggregate(sum=Sum("history_version"))["sum"] or 0
    bases = [
        basis
        for basis in frozen.bases.select_related("plan")
        if (basis.checked_on, basis.checked_version) != (today, version + basis.plan.version)
    ]
    if not bases:
        return
    then = thawed(frozen)
    if then.fit and bases[0].interval:
        promised = min(max(float(then.fit.law.reliability(bases[0].interval)), 0.0001), 0.9999)
        population.options = replace(population.options, reliability=promised)
    for basis in bases:
        PlanBasis.objects.filter(pk=basis.pk, study=frozen).update(
            contradiction=contradiction_of(basis, then, population.study),
            checked_on=today,
            checked_version=version + basis.plan.version,
        )
    beat("decisions")


def contradiction_of(basis: PlanBasis, then: Study, now: Study) -> dict[str, Any]:
    """`now` is studied for the reliability that `then` promised at the plan's interval."""
    plan = basis.plan
    if basis.interval is None:
        return {"code": "wears"} if now.verdict == "wear_out" and not plan.is_active else {}
    if not (plan.is_active and now.fit and then.fit):
        return {}
    if (now.unit, now.time_base) == (then.unit, then.time_base):
        since = [
            life
            for life in now.lives
            if life.fitted_length
            and life.ended_at
            and hours_between(basis.applied_at, life.ended_at) * (now.pace or 1) >= life.length
        ]
        law = then.fit.law
        seen = sum(life.failed for life in since)
        expected = sum(
            min(max(life.length - law.gamma, 0) / law.eta, 1e3) ** min(law.beta, 50) for life in since
        )
        if seen > 1 and special.pdtrc(seen - 1, expected) < SURPLUS_ALPHA:
            return {"code": "surplus", "seen": seen, "expected": expected}
    if now.verdict == "worsening":
        return {"code": "worsening"}
    if rules_out_wear(now.verdict, now.fit.highest_beta):
        return {"code": "no_wear", "beta": now.fit.law.beta}
    interval = interval_of(plan, now.pace, on_meter=now.time_base == "meter")
    if interval and interval > now.fit.target_age_bounds[1]:
        return {
            "code": "too_long",
            "promised": now.options.reliability,
            "kept": float(now.fit.law.reliability(interval)),
        }
    return {}


def contradiction_in_words(found: dict[str, Any]) -> str:
    match found["code"]:
        case "surplus":
            message = _("Failures since it was applied: %(seen)s, where the study expected %(expected)s.")
            return message % {"seen": found["seen"], "expected": formats.number(found["expected"], 2)}
        case "too_long":
            message = _(
                "At its interval, reliability is now %(kept)s, where the study promised %(promised)s."
            )
            return message % {name: formats.percent(found[name]) for name in ("kept", "promised")}
        case "no_wear":
            return _("The records now rule out marked wear: β is %(beta)s.") % {
                "beta": formats.fixed(found["beta"], 2)
            }
        case "worsening":
            return _("Failures now come closer and closer, which no interval answers.")
    return _("It was paused for want of wear, and the records now show wear.")
