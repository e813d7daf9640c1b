"""The machine's health record: every intervention in order, with the life that it ended."""

from dataclasses import dataclass
from datetime import datetime

from django.utils.translation import gettext as _

from analytics.study.pareto import known_sum
from analytics.study.results import Study
from assets.models import Asset
from assets.tree import branch_ids
from failures.models import Failure, Renewal
from failures.selectors import failures_in_branch


@dataclass(frozen=True)
class Intervention:
    at: datetime
    asset: Asset
    # None for a preventive replacement.
    failure: Failure | None
    action: str
    uptime: float | None


@dataclass(frozen=True)
class HistoricalFile:
    interventions: list[Intervention]

    def _failures(self) -> list[Failure]:
        return [line.failure for line in self.interventions if line.failure]

    @property
    def has_costs(self) -> bool:
        return self.totals["cost"] is not None

    @property
    def is_run_log(self) -> bool:
        """Its records say when each run began, and none says when an outage ended."""
        failures = self._failures()
        return any(f.stated_restart for f in failures) and not any(
            f.restored_at or f.is_open for f in failures
        )

    @property
    def totals(self) -> dict[str, float | None]:
        failures = self._failures()
        return {
            "uptime": known_sum(line.uptime for line in self.interventions),
            "repair_time": known_sum(failure.repair_time for failure in failures),
            "downtime": known_sum(failure.downtime for failure in failures),
            "cost": known_sum(None if failure.cost is None else float(failure.cost) for failure in failures),
        }


def historical_file(asset: Asset, study: Study) -> HistoricalFile:
    by_failure = {life.source: life.length for life in study.lives if life.failed}
    by_renewal = {life.ended_at: life.length for life in study.lives if life.ending == "renewal"}
    lines = [
        Intervention(failure.failed_at, failure.asset, failure, failure.action, by_failure.get(failure.pk))
        for failure in failures_in_branch(asset).reverse()
    ]
    lines += [
        Intervention(
            renewal.at,
            renewal.asset,
            None,
            renewal.note or _("Preventive replacement"),
            by_renewal.get(renewal.at) if renewal.asset_id == asset.pk else None,
        )
        for renewal in Renewal.objects.filter(asset__in=branch_ids(asset.pk)).select_related("asset")
    ]
    return HistoricalFile(sorted(lines, key=lambda line: line.at))
