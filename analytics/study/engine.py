"""Study many histories at once, so that all their fits share one pass."""

from collections.abc import Sequence

import numpy as np

from analytics.stats.bathtub import age_bands
from analytics.stats.fitting import FitOptions, fit_samples
from analytics.stats.trend import Trend, analyse_trend
from analytics.study.lives import Timeline, timeline_of
from analytics.study.pareto import DIMENSIONS, grouped, tallies_of, total_of
from analytics.study.results import Mean, Study, sample_of
from analytics.study.time_base import on_time_base
from failures.history.events import History
from failures.history.periods import merged


def study_histories(histories: Sequence[History], options: FitOptions) -> list[Study]:
    timelines = [timeline_of(history) for history in histories]
    measures = list(map(on_time_base, histories, timelines))
    samples = [sample_of(measured.lives) for measured in measures]
    fits = fit_samples(samples, options)
    return [
        Study(
            name=history.name,
            unit=history.unit,
            options=options,
            total=total_of(tallies_of(history.failures)),
            tallies={dimension: grouped(tallies_of(history.failures, dimension)) for dimension in DIMENSIONS},
            periods=merged(history.periods),
            stoppages=timeline.stoppages,
            counted_stoppages=measured.counted,
            uptime=measured.uptime,
            time_base="meter" if history.readings is not None else "weekly" if history.duty else "calendar",
            clock_uptime=timeline.uptime if history.periods or history.unit == "h" else None,
            clock_stoppages=timeline.counted,
            downtime=timeline.downtime,
            repair=_mean(timeline.repairs),
            outage=_mean(timeline.outages),
            delay=_mean(timeline.delays),
            repair_times=sorted(
                hours for hours, count in timeline.repairs if count == 1 and not history.is_totals
            ),
            lives=measured.lives,
            fit=fit,
            trend=_trend(measured),
            ordered=timeline.ordered,
            bands=age_bands(sample, options.confidence),
            doubts=history.doubts,
        )
        for history, timeline, measured, sample, fit in zip(
            histories, timelines, measures, samples, fits, strict=True
        )
    ]


def _mean(known: list[tuple[float, int]]) -> Mean | None:
    records = sum(count for _hours, count in known)
    return Mean(sum(hours for hours, _count in known) / records, records) if records else None


def _trend(timeline: Timeline) -> Trend | None:
    lives = timeline.lives
    if not timeline.ordered or not lives:
        return None
    counts = [life.count for life in lives]
    lengths = np.repeat([life.length for life in lives], counts)
    failed = np.repeat([life.failed for life in lives], counts)
    # A tie in a list of ages is a finished life of no length; a stretch whose start was not seen is none.
    finished = np.repeat(
        [life.failed and (bool(life.fitted_length) or not life.length) for life in lives], counts
    )
    ages = np.cumsum(lengths)
    return analyse_trend(ages[failed], float(ages[-1]), lengths[finished & (ages > 0)])
