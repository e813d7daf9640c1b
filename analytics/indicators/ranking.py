"""A selection's failures, gathered by asset, component, cause, mode, nature or crew."""

from collections import defaultdict
from dataclasses import dataclass
from typing import Any

import numpy as np

from analytics.indicators.arrays import FactArray, begins_within, hours_within
from analytics.indicators.selection import Fleet, names_of
from analytics.study.pareto import Guessed, Tally, total_of
from assets.models import ComponentType
from core.catalogues.models import Crew
from core.records import chunks
from core.text import name_key
from failures.models import Cause, Failure, Mode
from failures.models.analysis import Nature

DIMENSIONS = ("asset", "component", "cause", "mode", "nature", "crew")
# By the very asset that failed, whereas "asset" gathers them at one level of the tree.
FAILING = "failing"
GUESSED = ("component", "cause", "mode")
CATALOGUED: dict[str, Any] = {"component": ComponentType, "cause": Cause, "mode": Mode, "crew": Crew}


@dataclass(frozen=True)
class FailureGroup:
    tally: Tally
    # Its values in the facts' column: a typed cause that is spelt as a catalogued one joins it.
    keys: list[int]
    # Of the whole outages that began in the period and whose length is known.
    mean_downtime: float | None
    # The worst that its sheets give, from 1 to 3, or 0.
    severity: int


def level_of(fleet: Fleet, faults: FactArray) -> tuple[int | None, dict[int, int]]:
    """The first level of the tree at which the failures part ways: its parent, and each asset's item there.

    The parent is an item too, for its own failures.
    """
    failing = set(np.unique(faults["asset"]).tolist())
    parent: int | None = None
    while True:
        items = {
            pk: child
            for child in fleet.children.get(parent, [])
            for pk in fleet.branch(child)
            if pk in failing
        }
        if parent and parent in failing:
            return parent, items | {parent: parent}
        if len(set(items.values())) != 1:
            return parent, items
        parent = next(iter(items.values()))


def keys_of(fleet: Fleet, faults: FactArray, dimension: str) -> FactArray:
    if dimension != "asset":
        return np.asarray(faults["asset" if dimension == FAILING else dimension])
    assets, places = np.unique(faults["asset"], return_inverse=True)
    items = level_of(fleet, faults)[1]
    return np.array([items[pk] for pk in assets.tolist()], dtype=np.int64)[places]


def with_guesses(faults: FactArray) -> FactArray:
    """Each failure that lacks a value takes the one that is suggested for it."""
    if not any(faults[f"guessed_{name}"].any() for name in GUESSED):
        return faults
    faults = faults.copy()
    for name in GUESSED:
        is_given = faults[name] != 0
        faults[f"guessed_{name}"][is_given] = 0
        faults[name] += faults[f"guessed_{name}"]
    return faults


def guessed_part(fleet: Fleet, faults: FactArray, dimension: str, start: float, end: float) -> Guessed | None:
    """Of faults that have taken their guesses."""
    if dimension not in GUESSED or not faults[f"guessed_{dimension}"].any():
        return None
    suggested = faults[faults[f"guessed_{dimension}"] != 0]
    parts = (suggested, suggested[suggested[f"unsure_{dimension}"]])
    return Guessed(
        *(total_of([group.tally for group in groups_of(fleet, part, "nature", start, end)]) for part in parts)
    )


def labels_for(dimension: str, keys: list[int], examples: list[int]) -> dict[int, str]:
    """`examples` holds one failure for each key."""
    if dimension in ("asset", FAILING):
        return names_of(keys)
    if dimension == "nature":
        return {place: str(label) for place, label in enumerate(Nature.labels, 1)}
    entries = CATALOGUED[dimension].objects.in_bulk([key for key in keys if key > 0])
    typed = {failure: key for key, failure in zip(keys, examples, strict=True) if key < 0}
    words = (
        row
        for ids in chunks(list(typed))
        for row in Failure.objects.filter(pk__in=ids).values_list("pk", "cause", "suggestion__cause")
    )
    return {pk: str(entry) for pk, entry in entries.items()} | {
        typed[pk]: cause or guess or "" for pk, cause, guess in words
    }


def groups_of(
    fleet: Fleet, faults: FactArray, dimension: str, start: float, end: float
) -> list[FailureGroup]:
    """A failure counts and costs in the period where it begins. Its downtime is clipped to the period."""
    keys, firsts, places = np.unique(
        keys_of(fleet, faults, dimension), return_index=True, return_inverse=True
    )
    labels = labels_for(dimension, keys.tolist(), faults["failure"][firsts].tolist())
    alike: dict[str, list[int]] = defaultdict(list)
    for place in reversed(range(keys.size)):
        alike[name_key(labels.get(int(keys[place]), ""))].append(place)
    begins = begins_within(faults, start, end)
    costed = begins & ~np.isnan(faults["cost"])
    whole = begins & faults["known"] & np.isfinite(faults["end"])
    columns = [
        begins * faults["count"],
        faults["known"] * hours_within(faults, start, end),
        faults["known"],
        np.where(costed, faults["cost"], 0),
        costed,
        np.where(whole, faults["end"] - faults["start"], 0),
        whole * faults["count"],
    ]
    totals = np.stack([np.bincount(places, column, keys.size) for column in columns], axis=1)
    worst = np.zeros(keys.size, dtype=np.int8)
    np.maximum.at(worst, places, faults["severity"])
    groups = []
    for members in alike.values():
        count, hours, timed, cost, priced, lengths, ended = totals[members].sum(axis=0).tolist()
        label = labels.get(int(keys[members[0]])) or None
        tally = Tally(
            label, int(count), round(hours, 6) if timed else None, round(cost, 3) if priced else None
        )
        groups.append(
            FailureGroup(
                tally, keys[members].tolist(), lengths / ended if ended else None, int(worst[members].max())
            )
        )
    return groups
