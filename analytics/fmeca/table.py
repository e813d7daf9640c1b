"""Its lines: one for each component, mode and cause in the failure sheets, and those that people added."""

from collections import defaultdict
from dataclasses import dataclass
from typing import Any

import numpy as np
from django.db.models import QuerySet
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from analytics.indicators.arrays import FactArray, cause_key, hours_within
from analytics.indicators.ranking import labels_for
from analytics.indicators.selection import Fleet
from analytics.indicators.totals import by_asset
from analytics.models import FmecaLine
from analytics.stats.classes import frequency_class, severity_class
from core import formats
from core.text import name_key
from core.ui.lists import Export
from failures.history.events import clock_hours
from workorders.models import Plan
from workorders.scheduling.plan_state import applies_to

HOURS_A_YEAR = 8766
# Out of 64. From there up, a line calls for a plan.
HIGH_CRITICALITY = 16
# For a sheet's answer to "could it have been detected?": none given, no, sensor, probe, inspection, other.
DETECTION_CLASSES = (0, 4, 1, 2, 2, 3)
PARTS = ("component", "mode", "cause")

Key = tuple[int, int, int]


def key_of(line: FmecaLine) -> Key:
    return line.component_id or 0, line.mode_id or 0, cause_key(line.cause_type_id, line.cause)


def stored_lines(fleet: Fleet) -> QuerySet[FmecaLine]:
    lines = FmecaLine.objects.filter(site=fleet.site, asset=fleet.asset, family=fleet.family)
    return lines.select_related("component", "mode", "cause_type", "plan")


def plans_of(fleet: Fleet) -> QuerySet[Plan]:
    return Plan.objects.filter(applies_to(fleet.assets), site=fleet.site)


@dataclass(frozen=True)
class FmecaRow:
    key: Key
    names: tuple[str, ...]
    failures: int
    # For one asset. None if no running time is recorded.
    yearly: float | None
    effect: str
    severity: int | None
    detection: int | None
    plan: Plan | None
    line: FmecaLine | None

    @property
    def occurrence(self) -> int | None:
        return None if self.yearly is None else frequency_class(self.yearly)

    @property
    def criticality(self) -> int | None:
        return self.highest if self.occurrence and self.severity and self.detection else None

    @property
    def lowest(self) -> int:
        return (self.occurrence or 1) * (self.severity or 1) * (self.detection or 1)

    @property
    def highest(self) -> int:
        return (self.occurrence or 4) * (self.severity or 4) * (self.detection or 4)

    @property
    def is_unanswered(self) -> bool:
        return self.lowest >= HIGH_CRITICALITY and not (self.plan and self.plan.is_active)

    @property
    def identity(self) -> dict[str, Any]:
        """As the fields of a stored line."""
        component, mode, cause = self.key
        ids = {
            "component": component or None,
            "mode": mode or None,
            "cause_type": cause if cause > 0 else None,
        }
        return ids | {"cause": self.names[2] if cause < 0 else ""}

    def as_json(self) -> dict[str, Any]:
        figures = ("failures", "yearly", "effect", "occurrence", "severity", "detection", "criticality")
        return {
            **{part: name or None for part, name in zip(PARTS, self.names, strict=True)},
            **{name: getattr(self, name) for name in figures},
            "plan": self.plan and self.plan.pk,
            "line": self.line and self.line.pk,
        }


def years_observed(fleet: Fleet) -> float:
    """A family's are added up, so that an occurrence is that of one of its assets."""
    now = clock_hours(fleet.site.now())
    hours = [float(hours_within(runs, -np.inf, now).sum()) for runs in by_asset(fleet.runs).values()]
    return (sum(hours) if fleet.family else max(hours, default=0)) / HOURS_A_YEAR


def fmeca_of(fleet: Fleet) -> list[FmecaRow]:
    """The most critical first. A score that nobody gave counts as halfway for that order."""
    faults = fleet.faults
    years = years_observed(fleet)
    places = defaultdict[Key, list[int]](list)
    for place, key in enumerate(faults[list(PARTS)].tolist()):
        places[key].append(place)
    examples = [int(faults["failure"][found[0]]) for found in places.values()]
    labels = [labels_for(part, [key[n] for key in places], examples) for n, part in enumerate(PARTS)]
    lines = {key_of(line): line for line in stored_lines(fleet)}
    _join_typed_causes(places, lines, labels[2])
    replacing = {
        plan.component_id: plan for plan in plans_of(fleet).filter(component__isnull=False, is_active=True)
    }
    rows = []
    for key in {**places, **lines}:
        seen = faults[places.get(key, [])]
        line = lines.get(key)
        given = line or FmecaLine()
        names = (given.component, given.mode, given.cause_type or given.cause)
        count = int(seen["count"].sum())
        effect, severity, detection = _from_sheets(seen)
        rows.append(
            FmecaRow(
                key=key,
                names=tuple(str(labels[n].get(key[n]) or names[n] or "") for n in range(len(PARTS))),
                failures=count,
                yearly=count / years if years else None,
                effect=given.effect or effect,
                severity=given.severity or severity,
                detection=given.detection or detection,
                plan=given.plan or replacing.get(key[0]),
                line=line,
            )
        )
    return sorted(rows, key=lambda row: (-(row.lowest + row.highest), -row.failures, row.names))


def _join_typed_causes(
    places: dict[Key, list[int]], lines: dict[Key, FmecaLine], causes: dict[int, str]
) -> None:
    """One that is spelt as a catalogued cause joins it, as in a Pareto chart, unless each has its own rating."""
    catalogued = {name_key(label): key for key, label in causes.items() if key > 0}
    for typed in [key for key in places if key[2] < 0]:
        twin = (*typed[:2], catalogued.get(name_key(causes[typed[2]]), typed[2]))
        kept, joined = (typed, twin) if typed in lines else (twin, typed)
        if twin != typed and twin in places and joined not in lines:
            places[kept] += places.pop(joined)


def _from_sheets(seen: FactArray) -> tuple[str, int | None, int | None]:
    if not seen.size:
        return "", None, None
    whole = seen[seen["known"] & np.isfinite(seen["end"])]
    mean = (
        float((whole["end"] - whole["start"]).sum() / whole["count"].sum()) if whole["count"].sum() else None
    )
    effect = _("It degrades the asset") if not seen["stopped"].any() else _("It stops the asset")
    if mean is not None:
        effect = _("A stop of %(hours)s on average") % {"hours": formats.hours(mean, 2)}
    answers = seen["detection"][seen["detection"] > 0]
    detection = DETECTION_CLASSES[int(np.bincount(answers).argmax())] if answers.size else None
    return effect, severity_class(mean, int(seen["severity"].max())), detection


EXPORT: Export[Any] = [
    (gettext_lazy("Component"), lambda row: row.names[0]),
    (gettext_lazy("Mode"), lambda row: row.names[1]),
    (gettext_lazy("Cause"), lambda row: row.names[2]),
    (gettext_lazy("Effect"), lambda row: row.effect),
    (gettext_lazy("Failures"), lambda row: row.failures),
    (gettext_lazy("Failures a year"), lambda row: row.yearly),
    (gettext_lazy("Occurrence"), lambda row: row.occurrence),
    (gettext_lazy("Severity"), lambda row: row.severity),
    (gettext_lazy("Detection"), lambda row: row.detection),
    (gettext_lazy("Criticality"), lambda row: row.criticality),
    (gettext_lazy("Plan"), lambda row: str(row.plan or "")),
]
