"""Who or what costs most: the ranking and its A, B and C zones."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Literal

from core.text import name_key
from failures.classifying.classifier import SURE
from failures.history.events import Event

Measure = Literal["downtime", "cost", "failures"]
MEASURES: tuple[Measure, ...] = ("downtime", "cost", "failures")
DIMENSIONS = ("asset", "component", "cause")


@dataclass(frozen=True, slots=True)
class Tally:
    """A label of None gathers the records that name nothing."""

    label: str | None
    failures: int | None
    downtime: float | None
    cost: float | None


@dataclass(frozen=True, slots=True)
class Ranked(Tally):
    cumulative_share: float | None
    zone: Literal["A", "B", "C"] | None


@dataclass(frozen=True)
class Guessed:
    """The part of a ranking that rests on suggestions, and the part of that which is unsure."""

    suggested: Tally
    unsure: Tally

    def shares(self, total: Tally, measure: Measure) -> tuple[float, float]:
        whole = getattr(total, measure) or 0
        suggested, unsure = (max(getattr(part, measure) or 0, 0) for part in (self.suggested, self.unsure))
        return (min(suggested / whole, 1), min(unsure / whole, 1)) if whole > 0 else (0.0, 0.0)


def known_sum(values: Iterable[float | None]) -> float | None:
    known = [value for value in values if value is not None]
    return round(math.fsum(known), 8) if known else None


def total_of(tallies: Sequence[Tally], label: str | None = None) -> Tally:
    counts = [tally.failures for tally in tallies if tally.failures is not None]
    return Tally(
        label,
        sum(counts) if counts or not tallies else None,
        known_sum([tally.downtime for tally in tallies]),
        known_sum([tally.cost for tally in tallies]),
    )


def tallies_of(events: Iterable[Event], dimension: str = "asset") -> list[Tally]:
    """Every best guess counts, since dropping the unsure ones would distort the ranking."""
    return [
        Tally(e.best_guess(dimension) or None, e.count, e.outage_hours, e.cost) for e in events if e.failed
    ]


def guessed_in(events: Iterable[Event]) -> dict[str, Guessed]:
    """By dimension, where any of its values is only suggested."""
    by_dimension: dict[str, list[tuple[Tally, float]]] = defaultdict(list)
    for event in events:
        for dimension, (_value, confidence) in (event.guesses or {}).items():
            by_dimension[dimension].append(
                (Tally(None, event.count, event.outage_hours, event.cost), confidence)
            )
    return {
        dimension: Guessed(
            suggested=total_of([tally for tally, _confidence in pairs]),
            unsure=total_of([tally for tally, confidence in pairs if confidence < SURE]),
        )
        for dimension, pairs in by_dimension.items()
    }


def chosen_measure(total: Tally, asked: str | None = None) -> Measure:
    """The one asked for if the records have it, and otherwise the first that they have."""
    known = [measure for measure in MEASURES if measure == asked and getattr(total, measure) is not None]
    return next(iter(known + [measure for measure in MEASURES if getattr(total, measure)]), "failures")


def grouped(tallies: Iterable[Tally]) -> list[Tally]:
    """One for each name, under its commonest spelling. Empty if nothing is named at all."""
    groups: dict[str, list[Tally]] = defaultdict(list)
    for tally in tallies:
        groups[name_key(tally.label or "")].append(tally)
    if not any(groups):
        return []
    return [
        group[0] if len(group) == 1 else total_of(group, _commonest_label(group)) for group in groups.values()
    ]


def _commonest_label(group: Sequence[Tally]) -> str | None:
    spellings: dict[str | None, int] = defaultdict(int)
    for tally in group:
        spellings[tally.label] += tally.failures or 1
    return max(spellings, key=spellings.__getitem__)


def _zone(share_before: float) -> Literal["A", "B", "C"]:
    if share_before < 0.8:
        return "A"
    return "B" if share_before < 0.95 else "C"


def rank(tallies: Iterable[Tally], measure: Measure) -> list[Ranked]:
    """An item whose measure is unknown comes last and has no zone. A net credit weighs nothing."""
    ordered = sorted(tallies, key=lambda t: (getattr(t, measure) is None, -(getattr(t, measure) or 0)))
    weights = [max(getattr(tally, measure) or 0, 0) for tally in ordered]
    whole = math.fsum(weights)
    running = 0.0
    ranked = []
    for tally, weight in zip(ordered, weights, strict=True):
        figures = (tally.label, tally.failures, tally.downtime, tally.cost)
        if not whole or getattr(tally, measure) is None:
            ranked.append(Ranked(*figures, None, None))
            continue
        before = round(running / whole, 12)
        running += weight
        ranked.append(Ranked(*figures, min(running / whole, 1), _zone(before)))
    return ranked
