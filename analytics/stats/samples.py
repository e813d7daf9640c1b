"""Samples of lives, alone or laid end to end so that one array operation serves them all."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
Bounds = tuple[float, float]

MIN_FAILURES = 3


@dataclass(frozen=True, eq=False)
class Sample:
    """Lives in rising order, a failure before a suspension of the same length."""

    times: Floats
    failed: Flags

    @classmethod
    def of(cls, times: ArrayLike, failed: ArrayLike | None = None) -> "Sample":
        lengths = np.asarray(times, dtype=float)
        ended = np.ones(lengths.size, dtype=bool) if failed is None else np.asarray(failed, dtype=bool)
        if not np.all(np.isfinite(lengths) & (lengths > 0)):
            raise ValueError("Lives must be positive and finite.")
        order = np.lexsort((~ended, lengths))
        return cls(lengths[order], ended[order])

    @property
    def failures(self) -> int:
        return int(self.failed.sum())

    @property
    def has_estimate(self) -> bool:
        """With equal failures and nothing longer, the likelihood grows with β for ever."""
        if self.failures < MIN_FAILURES:
            return False
        return bool(self.times[self.failed][0] < self.times[-1] * (1 - 1e-9))


@dataclass(frozen=True, eq=False)
class Batch:
    """Log times relative to each sample's longest life, so that t^β never overflows."""

    logs: Floats
    weights: Floats
    starts: NDArray[np.intp]
    sizes: NDArray[np.intp]
    log_longest: Floats
    failures: Floats
    failure_log_sum: Floats

    @classmethod
    def of(cls, samples: Sequence[Sample]) -> "Batch":
        logs = np.log(np.concatenate([sample.times for sample in samples]))
        failed = np.concatenate([sample.failed for sample in samples])
        return cls.from_logs(logs, failed, np.ones(logs.size), np.array([s.times.size for s in samples]))

    @classmethod
    def from_logs(cls, logs: Floats, failed: Flags, weights: Floats, sizes: NDArray[np.intp]) -> "Batch":
        starts = np.cumsum(sizes) - sizes
        log_longest = np.maximum.reduceat(logs, starts)
        relative = logs - np.repeat(log_longest, sizes)
        failures = np.add.reduceat(weights * failed, starts)
        log_sum = np.add.reduceat(weights * failed * relative, starts)
        return cls(relative, weights, starts, sizes, log_longest, failures, log_sum)

    def total(self, per_life: Floats) -> Floats:
        return np.add.reduceat(per_life, self.starts)

    def powers(self, beta: Floats) -> Floats:
        return self.weights * np.exp(np.repeat(beta, self.sizes) * self.logs)

    def log_power_sum(self, beta: Floats) -> Floats:
        return np.log(self.total(self.powers(beta)))
