"""How each rule would have done, knowing only the past at every step."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from inventory.policies.rules import RULES, Floats


@dataclass(frozen=True)
class Score:
    coverage: float
    mean_reorder_point: float
    loss: float


def backtest(tables: Sequence[Floats], lead: int, level: float, warm_up: int) -> dict[str, Score]:
    """Each table has one row a part, and at least `warm_up + lead` periods."""
    steps = [(table, start) for table in tables for start in range(warm_up, table.shape[1] - lead + 1)]
    wanted = np.concatenate([table[:, start : start + lead].sum(1) for table, start in steps])
    scores = {}
    for name, rule in RULES.items():
        points = np.concatenate([rule(table[:, :start], lead, level) for table, start in steps])
        short = np.round(wanted - points, 9)
        loss = np.maximum(level * short, (level - 1) * short)
        scores[name] = Score(float(np.mean(short <= 0)), float(points.mean()), float(loss.mean()))
    return scores
