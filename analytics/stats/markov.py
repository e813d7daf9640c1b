"""Good, degraded, down: the rates between three states, and where they settle."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

STATES = ("good", "degraded", "down")
Span = tuple[float, float]


@dataclass(frozen=True)
class Chain:
    """Both are in the order of `STATES`; `moves[i][j]` counts those from i to j."""

    hours: list[float]
    moves: list[list[int]]

    def rate(self, start: int, end: int) -> float | None:
        return self.moves[start][end] / self.hours[start] if self.hours[start] else None

    @property
    def steady_state(self) -> list[float] | None:
        """Unknown while a state that was entered has never been left."""
        seen = [state for state, hours in enumerate(self.hours) if hours]
        rates = np.array([[self.moves[i][j] / self.hours[i] for j in seen] for i in seen])
        if len(seen) < 2 or not rates.sum(axis=1).all():
            return None
        balance = np.vstack([(rates - np.diag(rates.sum(axis=1))).T / rates.max(), np.ones(len(seen))])
        shares = np.linalg.lstsq(balance, np.r_[np.zeros(len(seen)), 1])[0].clip(0, 1).tolist()
        return [dict(zip(seen, shares, strict=True)).get(state, 0.0) for state in range(len(STATES))]


def _state_within(periods: int, degradations: int, stops: int) -> int | None:
    """Its place in `STATES`, from how many spans of each kind hold a moment. None if it was not observed."""
    if not periods:
        return None
    if stops:
        return 2
    return 1 if degradations else 0


def chain_of(periods: Sequence[Span], degraded: Sequence[Span], down: Sequence[Span]) -> Chain:
    """Spans may overlap, and the worst state wins. Nothing is counted across a gap between periods."""
    steps: dict[float, list[int]] = defaultdict(lambda: [0, 0, 0])
    for layer, spans in enumerate((periods, degraded, down)):
        for start, end in spans:
            steps[round(start, 7)][layer] += 1
            steps[round(end, 7)][layer] -= 1
    chain = Chain([0.0] * 3, [[0] * 3 for _state in STATES])
    depth = (0, 0, 0)
    state = None
    since = 0.0
    for at, step in sorted(steps.items()):
        depth = depth[0] + step[0], depth[1] + step[1], depth[2] + step[2]
        following = _state_within(*depth)
        if state is not None:
            chain.hours[state] += at - since
            if following not in (None, state):
                chain.moves[state][following or 0] += 1
        state = following
        since = at
    return chain


def pooled_chain(chains: Sequence[Chain]) -> Chain:
    return Chain(
        np.sum([chain.hours for chain in chains], axis=0).tolist(),
        np.sum([chain.moves for chain in chains], axis=0).tolist(),
    )
