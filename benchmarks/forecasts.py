"""How often each asset's 90% range for the next 90 days held: `python -m benchmarks.forecasts [LOG …]`.

A forecast is made every 30 days from the months before it. With no log, a simulated one is used, whose failures
come in lumps at a rate that drifts.
"""

import sys
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np

from analytics.stats.forecast import Months, rates_of
from analytics.study.engine import Member, months_of_each
from cmms.presentation import set_up_without_database
from core.spreadsheets.options import ReadOptions
from failures.reading.reader import read_history

AHEAD = 3
LEAST_PAST = 6


def lumpy_log() -> bytes:
    random = np.random.default_rng(6)
    rows = []
    for asset in range(30):
        rates = random.gamma(2, 0.5) * np.exp(np.cumsum(random.normal(0, 0.1, 60)))
        for month, rate in enumerate(rates):
            for start in random.uniform(0, 30, random.poisson(rate)):
                for visit in range(random.geometric(0.6)):
                    moment = datetime(2019, 1, 1) + timedelta(days=30 * month + start + visit)
                    rows.append(f"M{asset},{moment:%Y-%m-%d %H:%M}")
    return "\n".join(["asset,failed_at", *rows]).encode()


def coverage(content: bytes) -> tuple[float, int]:
    """The share of the ranges that held, and their number."""
    histories = read_history(content, "log.csv", ReadOptions()).histories
    family = months_of_each(list(map(Member.of, histories)))
    held = []
    for cut in range(AHEAD, max(months.counts.size for months in family) - LEAST_PAST):
        known = [months for months in family if months.shares[cut:].sum() >= LEAST_PAST]
        pasts = [Months(months.counts[cut:], months.shares[cut:]) for months in known]
        for months, rate in zip(known, rates_of(pasts), strict=True):
            coming = slice(cut - AHEAD, cut)
            if rate and months.shares[coming].sum() > AHEAD - 0.01:
                low, high = rate.over(30 * AHEAD).bounds(0.9)
                held.append(low <= months.counts[coming].sum() <= high)
    return float(np.mean(held)), len(held)


if __name__ == "__main__":
    set_up_without_database()
    logs = {Path(name).name: Path(name).read_bytes() for name in sys.argv[1:]} or {"simulated": lumpy_log()}
    for name, log in logs.items():
        share, count = coverage(log)
        print(f"{name}: {share:.1%} of {count:,} ranges held")
