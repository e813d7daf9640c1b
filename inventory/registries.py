"""Where higher apps hook into the stores. They add to these when they are ready."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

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


# The first that gives an answer is used.
WEAR_FORECASTS: list[Callable[[Part, float], Wear | None]] = []
# Called in the transaction that lets a waiting reservation be served whole.
WHEN_AVAILABLE: list[Callable[[Reservation], None]] = []
