"""How fast a fleet is studied, as ratios measured in one run. Usage: python benchmarks/study.py"""

import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
from scipy import stats

from analytics.stats.fitting import FitOptions, fit_samples
from analytics.stats.samples import Batch, Sample
from analytics.stats.weibull import fit

ASSETS = 1500
LIVES = 5
PEER_ASSETS = 100


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def command_seconds(lives: np.ndarray) -> float:
    rows = [f"A{asset},{life:.3f}" for asset, row in enumerate(lives) for life in row]
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "fleet.csv")
        file.write_text("\n".join(["asset,uptime (h)", *rows]))
        command = [sys.executable, "-m", "cmms", "study", str(file), "--json"]
        return seconds(lambda: subprocess.run(command, check=True, stdout=subprocess.DEVNULL))


def main() -> None:
    lives = 1000 * np.random.default_rng(1).weibull(2, (ASSETS, LIVES))
    samples = [Sample.of(row) for row in lives]
    peer = seconds(lambda: [stats.weibull_min.fit(row, floc=0) for row in lives[:PEER_ASSETS]]) / PEER_ASSETS
    estimates = seconds(lambda: fit(Batch.of(samples))) / ASSETS
    whole = seconds(lambda: fit_samples(samples, FitOptions())) / ASSETS
    print(f"Estimates alone: {peer / estimates:.0f} times the rate of scipy's estimates")
    print(f"With bounds and fit tests: {peer / whole:.0f} times that rate")
    one = command_seconds(lives[:1])
    fleet = command_seconds(lives)
    print(
        f"cmms study on {ASSETS} assets: {fleet / one:.1f} times as long as on one ({fleet:.1f} s, {one:.1f} s)"
    )


if __name__ == "__main__":
    main()
