"""How far the coding of a field has come: the Pareto chart so far, and how much of it is probably right."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from django.db.models import Count, Q, QuerySet, Sum
from django.utils.translation import gettext as _

from core.access.models import Site
from core.text import name_key
from failures.classifying.classifier import SURE
from failures.coding.fields import CodedField
from failures.models import Failure

MOST_BARS = 15


@dataclass
class Bar:
    value: str
    name: str
    # As shares of the site's whole downtime, cost or number of failures.
    confirmed: float = 0.0
    sure: float = 0.0
    unsure: float = 0.0
    suggested_rows: int = 0

    @property
    def share(self) -> float:
        return self.confirmed + self.sure + self.unsure


@dataclass
class Progress:
    site: Site
    field: CodedField

    @property
    def _failures(self) -> QuerySet[Failure]:
        return Failure.objects.standing().filter(site=self.site).order_by()

    @cached_property
    def _totals(self) -> dict[str, Any]:
        field = self.field
        return self._failures.aggregate(
            rows=Count("pk"),
            confirmed=Count("pk", filter=~field.is_missing),
            uncoded=Count("pk", filter=field.is_missing & field.has_text),
            suggested=Count("pk", filter=field.is_suggested),
            right=Sum(f"suggestion__{field.confidence}", filter=field.is_suggested),
            with_downtime=Count("pk", filter=Q(downtime__gt=0)),
            with_cost=Count("pk", filter=Q(cost__gt=0)),
            all_downtime=Sum("downtime"),
            all_cost=Sum("cost", filter=Q(cost__gt=0)),
            all_count=Sum("count"),
        )

    @property
    def rows(self) -> int:
        return int(self._totals["rows"])

    @property
    def confirmed(self) -> int:
        return int(self._totals["confirmed"])

    @property
    def uncoded(self) -> int:
        """Those that have text to go by."""
        return int(self._totals["uncoded"])

    @property
    def suggested(self) -> int:
        return int(self._totals["suggested"])

    @property
    def without_text(self) -> int:
        return self.rows - self.confirmed - self.uncoded

    @property
    def estimated_right(self) -> float | None:
        """Of all the failures. A suggestion counts for its confidence."""
        return (self.confirmed + (self._totals["right"] or 0)) / self.rows if self.rows else None

    @property
    def measure(self) -> str:
        """The column that the bars add up: the first that most failures have."""
        return next(
            (name for name in ("downtime", "cost") if 2 * self._totals[f"with_{name}"] > self.rows), "count"
        )

    @property
    def title(self) -> str:
        return {
            "downtime": _("Share of the downtime"),
            "cost": _("Share of the cost"),
            "count": _("Share of the failures"),
        }[self.measure]

    @cached_property
    def all_bars(self) -> list[Bar]:
        field = self.field
        whole = float(self._totals[f"all_{self.measure}"] or 1)
        weighs = Q(**{f"{self.measure}__gt": 0})
        is_sure = Q(**{f"suggestion__{field.confidence}__gte": SURE})
        parts: dict[str, list[tuple[Any, ...]]] = defaultdict(list)
        confirmed = self._failures.filter(~field.is_missing).values_list(*field.columns)
        for *columns, amount in confirmed.annotate(amount=Sum(self.measure, filter=weighs)):
            parts[field.value_of(*columns)].append((amount, 0, 0, 0))
        suggested = self._failures.filter(field.is_suggested).values_list(*field.suggested_columns)
        for *columns, sure, unsure, rows in suggested.annotate(
            sure=Sum(self.measure, filter=weighs & is_sure),
            unsure=Sum(self.measure, filter=weighs & ~is_sure),
            rows=Count("pk"),
        ):
            parts[field.value_of(*columns)].append((0, sure, unsure, rows))
        bars: dict[str, Bar] = {}
        for value, name in field.names_of(self.site, parts).items():
            bar = bars.setdefault(name_key(name), Bar(value, name))
            for amount, sure, unsure, rows in parts[value]:
                bar.confirmed += float(amount or 0) / whole
                bar.sure += float(sure or 0) / whole
                bar.unsure += float(unsure or 0) / whole
                bar.suggested_rows += rows
                if rows:
                    bar.value = value
        return sorted(bars.values(), key=lambda bar: -bar.share)

    @property
    def drawn_bars(self) -> list[tuple[Bar, list[str]]]:
        """Each with where its confirmed, sure and unsure parts end, out of 100."""
        longest = max((bar.share for bar in self.all_bars), default=0) or 1
        return [
            (
                bar,
                [
                    f"{100 * end / longest:.1f}"
                    for end in (bar.confirmed, bar.confirmed + bar.sure, bar.share)
                ],
            )
            for bar in self.all_bars[:MOST_BARS]
        ]

    def as_json(self) -> dict[str, Any]:
        return {
            "failures": self.rows,
            "confirmed": self.confirmed,
            "suggested": self.suggested,
            "without_text": self.without_text,
            "estimated_right": self.estimated_right,
            "by": "failures" if self.measure == "count" else self.measure,
            "pareto": [
                {"name": bar.name, "confirmed": bar.confirmed, "sure": bar.sure, "unsure": bar.unsure}
                for bar in self.all_bars
            ],
        }
