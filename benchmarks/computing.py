"""Fits and whole recomputations, against surpyval's fits of the same samples."""

import time
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from django.db import connection
from django.db.models import F

from analytics.indicators.selectors import stale_assets
from analytics.indicators.storage import study_in
from analytics.models import Indicators
from analytics.stats import weibull
from analytics.stats.samples import Batch, Sample
from analytics.tasks import recompute_stale
from assets.models import Asset
from core.jobs.dispatch import nudge

SAMPLES = 10_000
SUBSAMPLE = 300


def seconds_of(work: Callable[[], object]) -> float:
    began = time.perf_counter()
    work()
    return time.perf_counter() - began


def _surpyval_rate(samples: Sequence[Sample]) -> float:
    """Its estimates must be ours, or the rates would not be of the same work."""
    from surpyval import Weibull

    Weibull.fit(samples[0].times, 1 - samples[0].failed)
    fits: list[Any] = []
    seconds = seconds_of(lambda: fits.extend(Weibull.fit(s.times, 1 - s.failed) for s in samples))
    ours = [law.beta for law in weibull.fit(Batch.of(samples))]
    assert np.isclose([fit.params[1] for fit in fits], ours, rtol=1e-2).mean() > 0.98
    return len(samples) / seconds


def estimates() -> dict[str, float]:
    draw = np.random.default_rng(8)
    samples = [
        Sample.of(1000 * draw.weibull(beta, 11), np.arange(11) < 10) for beta in draw.uniform(0.8, 3, SAMPLES)
    ]
    ours = np.median([seconds_of(lambda: weibull.fit(Batch.of(samples))) for _run in range(5)])
    return {"ours": SAMPLES / float(ours), "theirs": _surpyval_rate(samples[:SUBSAMPLE])}


def recomputation() -> dict[str, float]:
    """As a worker does it, claims included, from a cold start."""
    Asset.objects.update(history_version=F("history_version") + 1)
    seconds = seconds_of(recompute_stale)
    assert not stale_assets().exists()
    if connection.vendor == "postgresql":
        connection.cursor().execute("VACUUM ANALYZE assets_asset, analytics_indicators")
    return {"seconds": seconds}


def surpyval_alone() -> dict[str, float]:
    """For the assets that have a fit, timed on a subsample."""
    fitted = list(Indicators.objects.exclude(beta=None).order_by("pk").values_list("pk", flat=True))
    chosen = np.random.default_rng(8).choice(fitted, SUBSAMPLE, replace=False).tolist()
    samples = [study_in(row).sample for row in Indicators.objects.filter(pk__in=chosen)]
    return {"seconds": len(fitted) / _surpyval_rate(samples)}


def by_workers() -> dict[str, float]:
    """With Celery workers running."""
    Asset.objects.update(history_version=F("history_version") + 1)

    def wait() -> None:
        nudge("history")
        while stale_assets().exists():
            time.sleep(0.5)

    return {"seconds": seconds_of(wait)}
