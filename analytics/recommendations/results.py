"""The saving that an applied recommendation promised, beside what has happened since."""

from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from statistics import fmean
from typing import Any

from django.db.models import Max, QuerySet, Sum
from django.utils import timezone
from django.utils.translation import gettext as _

from analytics.models import Decision
from analytics.recommendations.selectors import MAKE_PLANS
from analytics.recommendations.storage import promise_of
from analytics.report.evidence import total_of
from analytics.report.lengths import days_in_words
from analytics.report.recommendations import LineReport, stake_in_words
from analytics.stats.forecast import Count
from analytics.study.lines import ActionLine
from analytics.study.pools import YEAR_HOURS
from analytics.study.stakes import worth_of_a_failure
from assets.tree import branch_ids
from core import formats
from failures.history.events import hours_between
from failures.models import Failure
from workorders.models import Occurrence
from workorders.models.orders import FINISHED

LEVEL = 0.1
FEWEST_WAITS = 3
FEWEST_WORTH_SAYING = 0.1


@dataclass
class Result:
    decision: Decision

    @cached_property
    def line(self) -> ActionLine:
        return promise_of(self.decision)

    @cached_property
    def since(self) -> datetime | None:
        """An improvement counts from the end of its work."""
        if self.line.action != "investigate":
            return self.decision.created_at
        ended: datetime | None = self.decision.orders.filter(status__in=FINISHED).aggregate(
            at=Max("ended_at")
        )["at"]
        return ended

    @property
    def years(self) -> float:
        return max(hours_between(self.since, timezone.now()), 0) / YEAR_HOURS if self.since else 0.0

    def _failures(self) -> QuerySet[Failure]:
        ids = [member.asset for member in self.line.members]
        failures = Failure.objects.standing().filter(failed_at__gte=self.since or timezone.now())
        if self.line.pool is None:
            return failures.filter(asset__in=branch_ids(*ids), stopped=True)
        return failures.filter(asset__in=ids, component=self.decision.component_id)

    @cached_property
    def failures(self) -> int:
        return int(self._failures().aggregate(count=Sum("count"))["count"] or 0)

    def expected(self, name: str) -> float:
        """By now, from one of the members' yearly figures."""
        return (total_of(self.line, name) or 0) * self.years

    @cached_property
    def _waits(self) -> list[float]:
        """In days."""
        found = self._failures().exclude(found_at=None).values_list("failed_at", "found_at")
        return [hours_between(failed, seen) / 24 for failed, seen in found if seen]

    @cached_property
    def outcome(self) -> str:
        """It is "too_early", "as_promised", "short" or "unclear", or else "superseded" or "paused"."""
        if self.decision.is_superseded:
            return "superseded"
        if self.line.action in MAKE_PLANS and not any(plan.is_active for plan in self.decision.plans.all()):
            return "paused"
        if self.line.action == "inspect":
            return self._outcome_of_visits()
        without = Count(self.expected("failures_now"))
        promised = Count(self.expected("failures_after"))
        if self.since and self.failures > 1 and 1 - promised.chance_up_to(self.failures - 1) < LEVEL / 2:
            return "short"
        if self.line.action == "stop_plan":
            # The promise is that failures do not rise, and a doubling must have been able to show.
            is_telling = Count(2 * promised.mean).chance_up_to(promised.quantile(0.5)) < LEVEL
            return "as_promised" if is_telling else "too_early"
        # Even the promised count could not yet be told from no change.
        if without.chance_up_to(promised.quantile(0.5)) >= LEVEL:
            return "too_early"
        return "as_promised" if without.chance_up_to(self.failures) < LEVEL else "unclear"

    def _outcome_of_visits(self) -> str:
        if len(self._waits) < FEWEST_WAITS:
            return "too_early"
        schedule = self.line.members[0].schedule
        return "as_promised" if schedule and fmean(self._waits) <= schedule.every else "short"

    @cached_property
    def saved(self) -> float | None:
        """So far, in the unit of the promise. None while it is too early to tell."""
        line = self.line
        if self.outcome in ("too_early", "superseded", "paused") or line.action == "inspect":
            return None
        _unit, worth = worth_of_a_failure(line.prices, in_money=line.yearly_unit == "money")
        replacement = 0.0
        if line.action != "investigate" and line.yearly_unit == "money" and line.prices.weighed:
            worth, replacement = line.prices.weighed
        saved = worth * (self.expected("failures_now") - self.failures)
        if not replacement:
            return saved
        done = Occurrence.objects.filter(
            plan__in=self.decision.plans.all(),
            asset__in=[member.asset for member in line.members],
            order__status__in=FINISHED,
            order__ended_at__gte=self.since,
        )
        return saved - replacement * (done.count() - self.expected("replacements_now"))

    def _in_words(self, amount: float | None) -> str:
        return stake_in_words(amount, self.line.yearly_unit, self.decision.site.currency)

    @property
    def promise(self) -> str:
        if self.line.action == "inspect" and self.line.yearly_unit == "failures":
            return _("Promised: failures are found sooner.")
        return _("Promised: %(stake)s a year.") % {"stake": self._in_words(self.line.yearly_amount)}

    @property
    def headline(self) -> str:
        return {
            "superseded": _("Its costs or its plan have changed since, so that promise no longer stands."),
            "paused": _("Its plan is paused."),
            "too_early": _("It is too early to tell."),
            "as_promised": _("So far it keeps its promise."),
            "short": _("So far it falls short of its promise."),
            "unclear": _("No difference is shown so far."),
        }[self.outcome]

    @property
    def detail(self) -> str:
        if self.outcome in ("superseded", "paused"):
            return ""
        if self.since is None:
            return _("Its work order is not finished yet.")
        if self.line.action == "inspect":
            if not self._waits:
                return _("No failure with a time found has been recorded since.")
            return _("Since then, a failure has waited %(wait)s to be found.") % {
                "wait": days_in_words(fmean(self._waits))
            }
        if not self.failures and self.expected("failures_now") < FEWEST_WORTH_SAYING:
            return ""
        detail = _(
            "Failures since: %(count)s, against %(without)s expected with no change and %(promised)s promised."
        ) % {
            "count": formats.number(self.failures),
            "without": formats.fixed(self.expected("failures_now"), 1),
            "promised": formats.fixed(self.expected("failures_after"), 1),
        }
        if self.saved is None:
            return detail
        values = {
            "saved": self._in_words(self.saved),
            "promised": self._in_words((self.line.yearly_amount or 0) * self.years),
        }
        return f"{detail} {_('Saved so far: about %(saved)s, of %(promised)s promised by now.') % values}"

    def as_json(self) -> dict[str, Any]:
        return {
            "outcome": self.outcome,
            "since": self.since,
            "failures": self.failures,
            "expected_with_no_change": self.expected("failures_now"),
            "promised_yearly": self.line.yearly_amount,
            "saved": self.saved,
            "unit": self.line.yearly_unit,
        }


def title_of(decision: Decision) -> str:
    """In the reader's language, whereas the stored one is in its author's."""
    return LineReport(promise_of(decision)).sentence


def result_of(decision: Decision) -> Result | None:
    return Result(decision) if decision.choice == Decision.Choice.APPLIED else None
