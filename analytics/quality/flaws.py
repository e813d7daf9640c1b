from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import timedelta
from functools import cached_property
from typing import Any

import msgspec
from django.db.models import Q
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from analytics.indicators.storage import FORMAT
from analytics.models import Acceptance, Indicators
from core import formats
from core.access.models import Site
from failures.history.doubts import describe
from failures.history.events import Doubt, hours_between
from failures.models import Failure
from failures.selectors import listed_failures

FORGOTTEN = timedelta(days=7)
TOPICS = {
    "dates": (
        gettext_lazy("Doubtful dates"),
        gettext_lazy("Correct the record, or say when records were kept."),
    ),
    "overlaps": (
        gettext_lazy("Overlaps"),
        gettext_lazy("They count as one stoppage. Correct a wrong time, or void a second report."),
    ),
    "duplicates": (
        gettext_lazy("Duplicates"),
        gettext_lazy("Each counts as a failure. Void those that are the same one."),
    ),
    "causes": (
        gettext_lazy("Missing causes"),
        gettext_lazy("They tell a Pareto chart nothing. Tick those that share a cause."),
    ),
    "unclosed": (
        gettext_lazy("Stops never closed"),
        gettext_lazy("Open for over a week, or with no known end. Record the repair."),
    ),
}
OF_DOUBTS = {"overlapping_outages": "overlaps", "duplicate_rows": "duplicates"}


@dataclass
class _Doubts:
    doubts: list[Doubt]


@dataclass(frozen=True)
class Flaw:
    failure: Failure
    topic: str
    doubts: Sequence[Doubt]

    @property
    def message(self) -> str:
        failure = self.failure
        if self.topic == "causes":
            return failure.description
        if self.topic != "unclosed":
            return " ".join(map(describe, self.doubts))
        if failure.is_open:
            return _("Open for %(age)s.") % {
                "age": formats.age(hours_between(failure.failed_at, failure.site.now()))
            }
        return _("It has no end and no downtime.")

    @property
    def fixes(self) -> list[tuple[str, str]]:
        pk = self.failure.pk
        codes = {doubt.code for doubt in self.doubts}
        correct = (_("Correct"), reverse("failure-edit", args=[pk]))
        void = (_("Void"), reverse("failure-void", args=[pk]))
        if self.topic == "unclosed":
            return [(_("Record the repair"), reverse("failure-repair", args=[pk]))]
        if codes & {"period_assumed", "outside_periods"}:
            return [
                correct,
                (_("State the period"), reverse("asset-observation", args=[self.failure.asset_id])),
            ]
        return {"duplicates": [void], "overlaps": [correct, void]}.get(self.topic, [correct])

    def as_json(self) -> dict[str, Any]:
        codes = [doubt.code for doubt in self.doubts]
        return {
            "failure": self.failure.pk,
            "asset": self.failure.asset_id,
            "codes": codes,
            "message": self.message,
        }


@dataclass
class Quality:
    site: Site

    @cached_property
    def _doubts(self) -> dict[str, dict[int, list[Doubt]]]:
        """A root's study holds the doubts of its whole branch."""
        roots = Indicators.objects.filter(site=self.site, asset__parent=None, doubts__gt=0, format=FORMAT)
        found: dict[str, dict[int, list[Doubt]]] = {
            topic: defaultdict(list) for topic in ("dates", *OF_DOUBTS.values())
        }
        for study in roots.values_list("study", flat=True).iterator(100):
            for doubt in msgspec.json.decode(study, type=_Doubts).doubts:
                found[OF_DOUBTS.get(doubt.code, "dates")][doubt.source or 0].append(doubt)
        for pk in found["duplicates"]:
            # A pair that is only one failure twice is listed once.
            if all(doubt.figures[0] == 2 for doubt in found["overlaps"].get(pk, ())):
                found["overlaps"].pop(pk, None)
        return found

    def ids(self, topic: str) -> list[int]:
        """The latest first."""
        accepted = Acceptance.objects.filter(site=self.site, topic=topic).values_list("failure", flat=True)
        if topic in ("causes", "unclosed"):
            endless = Q(is_open=False, stopped=True, downtime=None, restored_at=None)
            flawed = (
                Q(cause="", cause_type=None, is_open=False)
                if topic == "causes"
                else Q(is_open=True, failed_at__lt=self.site.now() - FORGOTTEN) | endless
            )
            failures = Failure.objects.standing().filter(flawed, site=self.site).exclude(pk__in=accepted)
            return list(failures.order_by("-is_open", "-failed_at", "-pk").values_list("pk", flat=True))
        return sorted(self._doubts[topic].keys() - set(accepted), reverse=True)

    def flaws(self, topic: str, ids: Sequence[int]) -> list[Flaw]:
        failures = listed_failures().filter(site=self.site).select_related("site").in_bulk(ids)
        doubts = {} if topic in ("causes", "unclosed") else self._doubts[topic]
        return [Flaw(failures[pk], topic, doubts.get(pk, ())) for pk in ids if pk in failures]
