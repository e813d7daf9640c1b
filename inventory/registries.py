"""Where higher apps hook into the stores. They add to these when they are ready."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any

from core.access.scope import Actor
from inventory.models import Part, Reservation


@dataclass(frozen=True)
class Wear:
    """What the installed components of a part will need over some days."""

    # The chance of 0, 1, 2… failures.
    chances: Sequence[float]
    planned: float
    installed: int
    lives: int
    beta: float
    eta_hours: float
    # The chance of each quantity that one failure takes, zero included.
    per_failure: Mapping[float, float] = field(default_factory=lambda: {1.0: 1.0})
    # The repairs that this rests on.
    repairs: int = 0
    # Some of it rests on none.
    is_assumed: bool = True
    planned_in_a_year: float = 0.0


# Called with a part whose figures have just been relabelled with another unit.
WHEN_UNIT_CHANGED: list[Callable[[Part], None]] = []
# The first that gives an answer is used.
WEAR_FORECASTS: list[Callable[[Part, float], Wear | None]] = []
# Called with the values of a part's movements for work orders, by id. It gives whether all of them could follow.
WHEN_REVALUED: list[Callable[[Mapping[int, Decimal | None]], bool]] = []
# Called in the transaction that lets a waiting reservation be served whole.
WHEN_AVAILABLE: list[Callable[[Reservation], None]] = []
# By a model's label, for two of its rows that the merge of two parts makes one. Called with the row that is kept
# and the one that is then deleted, it may refuse, or give a sentence for the preview.
TWIN_RULES: dict[str, Callable[[Actor, Any, Any], str]] = {}
