"""An exported ledger has rows that change a value and no quantity. Each is added to the movement that it revalues."""

from collections import defaultdict
from collections.abc import Sequence

from core.imports.records import Line
from inventory.models import Movement
from inventory.policies.valuation import PURCHASES

Kind = Movement.Kind
VALUE_ONLY = (Kind.PRICING, Kind.REPRICING, Kind.REVALUATION)


def _place(line: Line) -> tuple[object, ...]:
    """A revaluation carries the date of its movement."""
    return line.get("code"), line.get("store"), line.get("at")


def _is_revalued_by(movement: Line, entry: Line) -> bool:
    is_purchase = movement.get("kind") in PURCHASES
    if entry.get("kind") == Kind.PRICING:
        return is_purchase and movement.get("value") is None
    return is_purchase == (entry.get("kind") == Kind.REPRICING)


def fold_revaluations(lines: Sequence[Line]) -> None:
    entries = [line for line in lines if line.get("kind") in VALUE_ONLY and line.get("value")]
    if not entries:
        return
    movements: dict[tuple[object, ...], list[Line]] = defaultdict(list)
    for line in lines:
        if line.get("quantity") and line.get("kind") != Kind.REVERSAL:
            movements[_place(line)].append(line)
    # A first price comes before any change to it.
    for entry in sorted(entries, key=lambda entry: entry.get("kind") != Kind.PRICING):
        candidates = movements[_place(entry)]
        revalued = [movement for movement in candidates if _is_revalued_by(movement, entry)]
        if not revalued and entry.get("kind") == Kind.REVALUATION:
            revalued = candidates
        if revalued:
            revalued[0].values["value"] = revalued[0].get("value", 0) + entry.get("value")
