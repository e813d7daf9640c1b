"""The verdict in plain sentences, with what to do next."""

from dataclasses import dataclass

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, ngettext

from analytics.report.economics import replacement_advice, retirement_advice
from analytics.report.evidence import extrapolation_in_words
from analytics.stats.fitting import Fit
from analytics.stats.samples import MIN_FAILURES
from analytics.stats.trend import Trend
from analytics.study.results import Study
from analytics.study.verdicts import rules_out_wear
from core import formats

FEW_LIVES = 8
SHORT_VERDICTS = {
    "too_few_data": gettext_lazy("Too few records"),
    "worsening": gettext_lazy("Getting worse"),
    "improving": gettext_lazy("Getting better"),
    "poor_fit": gettext_lazy("Mixed failure modes"),
    "wear_out": gettext_lazy("Wears out"),
    "early_failures": gettext_lazy("Early failures"),
    "random": gettext_lazy("No evidence of wear"),
}


@dataclass(frozen=True)
class Advice:
    headline: str
    details: list[str]

    @property
    def message(self) -> str:
        return " ".join([self.headline, *self.details])


def advice_of(study: Study) -> Advice:
    advice = _verdict(study)
    economics = retirement_advice(study)
    if study.fit and study.verdict == "wear_out":
        economics = replacement_advice(study.fit.law, study.costs, study.unit)
    return Advice(
        advice.headline,
        [*advice.details, *filter(None, [economics]), *_extrapolation(study), *_cautions(study)],
    )


def _extrapolation(study: Study) -> list[str]:
    if not study.is_extrapolated:
        return []
    return [extrapolation_in_words(formats.quantity(study.oldest_life, study.unit))]


def _cautions(study: Study) -> list[str]:
    if study.members == 1:
        return _long_silence(study)
    mixed = _("A mix of weak and sound assets can give this verdict too: compare their own studies.")
    return [mixed] if study.verdict in ("early_failures", "poor_fit") else []


def _long_silence(study: Study) -> list[str]:
    """If records stopped, or the asset did, this one life is false and may well decide the verdict."""
    if not study.fit or not study.periods or (last := study.lives[-1]).ending != "suspension":
        return []
    if (last.fitted_length or 0) <= 2 * max(life.length for life in study.lives if life.failed):
        return []
    message = _(
        "Its last %(length)s without a failure is over twice any other life, and weighs heavily on this "
        "verdict. If it was not in service then, or no records were kept, state the period."
    )
    return [message % {"length": formats.quantity(last.length, study.unit)}]


def _verdict(study: Study) -> Advice:
    if study.fit is None:
        return _too_few(study)
    if study.trend and study.verdict in ("worsening", "improving"):
        return _trend(study, study.trend)
    return {"poor_fit": _poor_fit, "wear_out": _wear_out, "early_failures": _early}.get(
        study.verdict, _random
    )(study, study.fit)


def _shape(study: Study, fit: Fit) -> dict[str, str]:
    return {
        "beta": formats.fixed(fit.law.beta, 2),
        "low": formats.fixed(fit.beta_bounds[0], 2),
        "high": formats.fixed(fit.beta_bounds[1], 2),
        "confidence": formats.setting_percent(study.options.confidence),
    }


def _too_few(study: Study) -> Advice:
    headline = _("There are too few records to say how it fails.")
    lives = study.finished_lives
    details = []
    if study.mtbf:
        details.append(_("So far its MTBF is %(mtbf)s.") % {"mtbf": formats.quantity(study.mtbf, study.unit)})
    elif (study.uptime or 0) >= 1 and study.stoppages == 0:
        headline = _("It has not stopped in %(uptime)s of observation.") % {
            "uptime": formats.quantity(study.uptime, study.unit)
        }
    if not study.lives and study.total.failures != 0 and not study.periods:
        headline = _("These records give a ranking, but cannot say how it fails.")
        details.append(_("Failure dates or lives are needed: totals only allow a ranking."))
    elif lives < MIN_FAILURES:
        message = ngettext(
            "A life law needs three lives that ended in failure, and there is %(count)s.",
            "A life law needs three lives that ended in failure, and there are %(count)s.",
            lives,
        )
        none = _("A life law needs three lives that ended in failure, and there is none yet.")
        details.append(message % {"count": lives} if lives else none)
        if study.periods and (study.total.failures or 0) > (study.stoppages or 0):
            counts = {"failures": study.total.failures, "stoppages": study.stoppages}
            details.append(
                _("Only a stoppage ends a life. Failures: %(failures)s. Stoppages: %(stoppages)s.") % counts
            )
    elif study.sample.has_estimate and study.options.method == "mle":
        details.append(_("Its lives differ by too many powers of ten for a life law: check their unit."))
    else:
        details.append(_("Its finished lives are all equal, so no life law can be estimated from them."))
    return Advice(headline, details)


def _trend(study: Study, trend: Trend) -> Advice:
    values = {
        "now": formats.quantity(1 / trend.rate_now, study.unit),
        "mean": formats.quantity(trend.uptime / trend.failures, study.unit),
    }
    rate = _("It now fails about every %(now)s, against %(mean)s over its whole history.")
    if trend.verdict == "worsening":
        action = _(
            "Repairs do not restore it, so no fixed interval applies: look for the cause, or consider an "
            "overhaul or a replacement."
        )
        return Advice(_("It is getting worse: failures come closer and closer."), [rate % values, action])
    action = _("Its past no longer describes it, so no fixed interval applies: keep what was changed.")
    return Advice(
        _("It is getting better: failures come further and further apart."), [rate % values, action]
    )


def _poor_fit(study: Study, fit: Fit) -> Advice:
    details = [_("Study each component or cause apart before choosing an interval.")]
    if fit.failures < FEW_LIVES:
        details.append(
            _("With only %(count)s finished lives, chance alone may explain it.") % {"count": fit.failures}
        )
    return Advice(_("No single law fits its lives: it probably has several failure modes."), details)


def _wear_out(study: Study, fit: Fit) -> Advice:
    values = {
        **_shape(study, fit),
        "interval": formats.quantity(study.interval, study.unit),
        "reliability": formats.setting_percent(study.options.reliability),
        "shortest": formats.number(fit.target_age_bounds[0]),
        "longest": formats.quantity(fit.target_age_bounds[1], study.unit),
    }
    details = [
        _(
            "With %(confidence)s confidence that interval lies between %(shortest)s and %(longest)s, and β "
            "(%(beta)s) is above 1."
        )
        % values
    ]
    causes = [tally.failures or 0 for tally in study.tallies["cause"] if tally.label]
    if len(causes) > 2 and 2 * max(causes) <= sum(causes):
        message = _(
            "Its failures have %(count)s different causes: the interval holds only if the intervention "
            "renews all that fails."
        )
        details.append(message % {"count": len(causes)})
    headline = _("It wears out: intervene every %(interval)s to keep its reliability at %(reliability)s.")
    return Advice(headline % values, details)


def _early(study: Study, fit: Fit) -> Advice:
    evidence = _(
        "β is %(beta)s (%(low)s to %(high)s with %(confidence)s confidence): it is most at risk just after "
        "a repair, so replacing it on a schedule would add failures."
    )
    return Advice(
        _("It fails early: scheduled replacement will not help."),
        [evidence % _shape(study, fit), _("Look at how it is fitted, at the parts and at its environment.")],
    )


def _random(study: Study, fit: Fit) -> Advice:
    shape = _shape(study, fit)
    if fit.law.gamma:
        evidence = _(
            "A threshold was fitted, but lives as few and as scattered as these can show one by chance."
        )
    elif fit.beta_bounds[1] < 1:
        message = _(
            "β is %(beta)s (%(low)s to %(high)s with %(confidence)s confidence), which suggests early failures. "
            "A second test does not confirm them."
        )
        evidence = message % shape
    elif fit.beta_bounds[0] > 1:
        message = _(
            "β is %(beta)s (%(low)s to %(high)s with %(confidence)s confidence), which suggests wear. "
            "A second test does not confirm it."
        )
        evidence = message % shape
    else:
        message = _(
            "β is %(beta)s (%(low)s to %(high)s with %(confidence)s confidence), which does not show that age "
            "matters."
        )
        evidence = message % shape
    if is_wear_open(study):
        headline = _("There are too few failures to tell whether it wears.")
        return Advice(headline, [evidence, _("Studying it with similar assets, as a family, may settle it.")])
    headline = _("There is no evidence of wear: no replacement interval is justified.")
    return Advice(headline, [evidence, _("Inspect or monitor it, and hold spares.")])


def is_wear_open(study: Study) -> bool:
    """On a handful of lives, finding no wear says nothing."""
    fit = study.fit
    return bool(fit and study.verdict == "random" and is_wear_undecided(fit.failures, fit.highest_beta))


def is_wear_undecided(lives: int, highest_beta: float | None) -> bool:
    return lives < FEW_LIVES and not rules_out_wear("random", highest_beta)


def short_verdict_of(verdict: str, *, lives: int, highest_beta: float | None) -> str:
    if verdict == "random" and is_wear_undecided(lives, highest_beta):
        return str(SHORT_VERDICTS["too_few_data"])
    return str(SHORT_VERDICTS[verdict])


def short_verdict(study: Study) -> str:
    return str(SHORT_VERDICTS["too_few_data" if is_wear_open(study) else study.verdict])
