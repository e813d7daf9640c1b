"""What its family says of one asset."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from django.utils.translation import gettext as _

from analytics.indicators.reports import member_result
from analytics.indicators.selection import Fleet
from analytics.models import PooledMember
from analytics.recommendations.selectors import Shown, open_recommendations, shown
from analytics.recommendations.storage import pools_of
from analytics.report.blocks import Grid, GridLine
from analytics.report.lengths import length_in_words
from analytics.report.recommendations import LineReport, pool_cells, pool_json
from analytics.study.lines import MemberResult, Pool
from assets.models import Asset
from core import formats

YEAR_DAYS = 365
MOST_COMPONENTS = 8


@dataclass
class FamilyAnswer:
    asset: Asset

    @cached_property
    def _member(self) -> PooledMember | None:
        members = PooledMember.objects.filter(asset=self.asset, study__family=self.asset.family_id or 0)
        return members.select_related("study__family").first()

    @cached_property
    def result(self) -> MemberResult:
        return member_result(self._member) if self._member else MemberResult()

    @cached_property
    def pools(self) -> dict[str, Pool]:
        return {pool.component: pool for pool in pools_of(self._member.study)} if self._member else {}

    @cached_property
    def recommendations(self) -> list[Shown]:
        return shown(open_recommendations(Fleet(self.asset.site)).filter(assets=self.asset))

    @property
    def own_reports(self) -> list[tuple[Shown, LineReport]]:
        return [
            (each, each.report.for_member(member))
            for each in self.recommendations
            for member in each.report.line.members
            if member.asset == self.asset.pk
        ]

    @property
    def has_figures(self) -> bool:
        return bool(self.result.rate or self.result.lives)

    @property
    def basis(self) -> str:
        pools = self.pools.values()
        message = _(
            "These figures draw on its family, “%(family)s”: %(failures)s failures on %(assets)s assets."
        )
        return message % {
            "family": self.asset.family,
            "failures": formats.number(sum(pool.failures for pool in pools)),
            "assets": formats.number(max((pool.assets for pool in pools), default=0)),
        }

    @property
    def forecast(self) -> str:
        if self.result.rate is None:
            return ""
        count = self.result.rate.over(YEAR_DAYS)
        low, high = count.bounds(0.9)
        message = _(
            "Stoppages to expect in a year: about %(count)s, and nine times in ten from %(low)s to %(high)s."
        )
        return message % {"count": formats.number(count.mean, 2), "low": low, "high": high}

    @property
    def grid(self) -> Grid | None:
        lives = sorted(self.result.lives, key=lambda life: life.mean_life)
        if not lives:
            return None
        # A family whose members have different time bases is studied on the calendar.
        time_base = self.result.time_base
        lines = []
        for life in lives[:MOST_COMPONENTS]:
            _family, component, *_counts, chance = pool_cells("", self.pools[life.component])
            lengths = [
                length_in_words(length, self.result.unit, time_base) for length in (life.mean_life, life.b10)
            ]
            lines.append(GridLine([component, formats.number(life.failures), *lengths, chance]))
        headers = [
            _("Component"),
            _("Its own failures"),
            _("Mean life"),
            _("B10 life"),
            _("Chance that it wears"),
        ]
        return Grid(headers, lines, total=len(lives))

    @property
    def is_misfit(self) -> bool:
        return any(life.is_misfit for life in self.result.lives)

    def as_json(self) -> dict[str, Any]:
        lives = {life.component: life for life in self.result.lives}
        families = []
        for component, pool in self.pools.items():
            life = lives.get(component)
            own = {"mean_life": life and life.mean_life, "b10": life and life.b10}
            families.append(pool_json(str(self.asset.family), pool) | own)
        entries = [each.as_json(self.asset.pk) for each in self.recommendations]
        return {
            "families": families,
            "recommendations": [{**entry["assets"][0], "id": entry["id"]} for entry in entries],
        }
