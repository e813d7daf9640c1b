"""Study many histories at once, so that all their fits share one pass."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from analytics.stats.bathtub import age_bands
from analytics.stats.fitting import Fit, FitOptions, fit_samples
from analytics.stats.forecast import MONTH_HOURS, Months, Rate, months_of, rates_of, total_rate
from analytics.stats.markov import Chain, chain_of, pooled_chain
from analytics.stats.samples import Sample
from analytics.stats.trend import Trend, analyse_trend, pooled_trend
from analytics.study.lives import Life, Timeline, timeline_of
from analytics.study.pareto import DIMENSIONS, grouped, guessed_in, known_sum, tallies_of, total_of
from analytics.study.results import Mean, Running, Study, sample_of
from analytics.study.time_base import on_time_base
from failures.history.events import History, clock_hours
from failures.history.periods import merged
from failures.history.stoppages import stoppages_of


@dataclass(frozen=True)
class Member:
    """One history, walked on the calendar and on its time base."""

    history: History
    calendar: Timeline
    measured: Timeline

    @classmethod
    def of(cls, history: History, *, with_durations: bool = True) -> "Member":
        calendar = timeline_of(history, with_durations=with_durations)
        return cls(history, calendar, on_time_base(history, calendar))


def study_histories(histories: Sequence[History], options: FitOptions) -> list[Study]:
    return study_each(list(map(Member.of, histories)), options)


def study_each(members: Sequence[Member], options: FitOptions) -> list[Study]:
    samples = [sample_of(member.measured.lives) for member in members]
    return [
        _study(member.history.name, [member], sample, fit, options)
        for member, sample, fit in zip(members, samples, fit_samples(samples, options), strict=True)
    ]


def study_pool(name: str, members: Sequence[Member], options: FitOptions) -> Study:
    """One law for the lives themselves, which must be in one unit."""
    sample = sample_of(life for member in members for life in member.measured.lives)
    return _study(name, members, sample, fit_samples([sample], options)[0], options)


def time_base_of(history: History) -> str:
    if history.readings is not None:
        return "meter"
    return "weekly" if history.duty else "calendar"


def _study(
    name: str, members: Sequence[Member], sample: Sample, fit: Fit | None, options: FitOptions
) -> Study:
    histories = [m.history for m in members]
    calendars = [m.calendar for m in members]
    first = histories[0]
    failures = [event for history in histories for event in history.failures]
    repairs = [repair for calendar in calendars for repair in calendar.repairs]
    chains = list(filter(None, map(_chain, histories)))
    return Study(
        name=name,
        unit=first.unit,
        options=options,
        total=total_of(tallies_of(failures)),
        tallies={dimension: grouped(tallies_of(failures, dimension)) for dimension in DIMENSIONS},
        periods=merged(period for history in histories for period in history.periods),
        stoppages=_count([calendar.stoppages for calendar in calendars]),
        counted_stoppages=_count([member.measured.counted for member in members]),
        uptime=known_sum(member.measured.uptime for member in members),
        time_base=time_base_of(first),
        clock_uptime=known_sum(c.uptime for c in calendars) if first.periods or first.unit == "h" else None,
        clock_stoppages=_count([calendar.counted for calendar in calendars]),
        downtime=_downtime(calendars),
        repair=_mean(repairs),
        outage=_mean([outage for calendar in calendars for outage in calendar.outages]),
        delay=_mean([delay for calendar in calendars for delay in calendar.delays]),
        repair_times=sorted(hours for hours, count in repairs if count == 1 and not first.is_totals),
        lives=_lives(members),
        fit=fit,
        trend=pooled_trend([trend for member in members if (trend := trend_of(member.measured))]),
        ordered=all(calendar.ordered for calendar in calendars),
        bands=age_bands(sample, options.confidence),
        doubts=list(dict.fromkeys(doubt for history in histories for doubt in history.doubts)),
        left_out=list(dict.fromkeys(entry for history in histories for entry in history.left_out)),
        members=len(members),
        running=_running(members),
        rate=_rate(members),
        guessed=guessed_in(failures),
        states=pooled_chain(chains) if len(chains) > 1 else next(iter(chains), None),
    )


def _count(counts: list[int | None]) -> int | None:
    total = known_sum(counts)
    return None if total is None else int(total)


def _downtime(calendars: list[Timeline]) -> float | None:
    """Assets that never stopped do not make known the downtime of those that did."""
    stopped = [calendar for calendar in calendars if calendar.stoppages]
    return known_sum(calendar.downtime for calendar in stopped or calendars)


def _mean(known: list[tuple[float, int]]) -> Mean | None:
    records = sum(count for _hours, count in known)
    return Mean(sum(hours for hours, _count in known) / records, records) if records else None


def _lives(members: Sequence[Member]) -> list[Life]:
    if len(members) == 1:
        return members[0].measured.lives
    lives = [replace(life, asset=member.history.name) for member in members for life in member.measured.lives]
    return sorted(lives, key=lambda life: clock_hours(life.ended_at) if life.ended_at else 0)


def _running(members: Sequence[Member]) -> list[Running]:
    ends = [max((clock_hours(p.end) for p in member.history.periods), default=None) for member in members]
    latest = max(filter(None, ends), default=None)
    return [
        Running(member.history.name, lives[-1].fitted_length, member.measured.pace)
        for member, end in zip(members, ends, strict=True)
        if end == latest
        and member.calendar.ordered
        and (lives := member.measured.lives)
        and member.calendar.lives
        and member.calendar.lives[-1].ending == lives[-1].ending == "suspension"
    ]


def _chain(history: History) -> Chain | None:
    if not history.periods:
        return None
    milder = history.impairments + [event for event in history.timeline if event.failed and not event.stopped]
    degraded = stoppages_of(replace(event, stopped=True) for event in milder)
    return chain_of(
        [(clock_hours(period.start), clock_hours(period.end)) for period in merged(history.periods)],
        [(span.start, span.end) for span in degraded],
        [(span.start, span.end) for span in stoppages_of(history.timeline)],
    )


def trend_of(timeline: Timeline) -> Trend | None:
    lives = [life for life in timeline.lives if not life.is_dropped]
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
    finished_lives = lengths[finished & (ages > 0)]
    if any(life.ending == "other" for life in lives):
        # What matters then is the time from one failure of the kind studied to the next.
        finished_lives = np.diff(ages[failed])
    is_start_seen = lives[0].fitted_length is not None
    return analyse_trend(ages[failed], float(ages[-1]), finished_lives, is_start_seen=is_start_seen)


def _end_of(member: Member) -> float:
    return max((clock_hours(period.end) for period in member.history.periods), default=0.0)


def months_of_each(members: Sequence[Member]) -> list[Months]:
    """Counted back from the end of the latest records."""
    end = max(map(_end_of, members))
    return [
        months_of(
            [piece.start for piece in member.calendar.pieces if piece.is_counted],
            [
                (clock_hours(period.start), clock_hours(period.end))
                for period in merged(member.history.periods)
            ],
            end,
        )
        for member in members
    ]


def _rate(members: Sequence[Member]) -> Rate | None:
    """Of those that are still observed when the records end."""
    if not any(piece.is_counted for member in members for piece in member.calendar.pieces):
        return None
    end = max(map(_end_of, members))
    pairs = zip(members, rates_of(months_of_each(members)), strict=True)
    rates = [rate for member, rate in pairs if rate and _end_of(member) > end - MONTH_HOURS]
    return total_rate(rates) if rates else None
