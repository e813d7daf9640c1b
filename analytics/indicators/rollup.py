"""The outages that children pass up to their parent."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from failures.history.events import Event, clock_hours, shifted
from failures.history.stoppages import Stoppage, stoppages_of


@dataclass(frozen=True)
class RedundantAsset:
    """One of a redundant group: its outages, and the clock hours between which it is in service."""

    events: list[Event]
    since: float = -math.inf
    until: float = math.inf
    # The times in between for which it was retired.
    absences: Sequence[tuple[float, float]] = ()


def passed_up(events: Sequence[Event]) -> list[Event]:
    """A child's renewals and stated lives are its own: the parent's lives come from the dates."""
    return [
        e if e.uptime is None and e.started_at is None else replace(e, uptime=None, started_at=None)
        for e in events
        if e.failed and e.stopped
    ]


def joint_outages(members: Sequence[RedundantAsset]) -> list[Event]:
    """When every member is down, or out of service, at once. The last to fail is the cause."""
    spans: list[tuple[float, float, Stoppage | None]] = [(-math.inf, math.inf, None)]
    for member in members:
        away: list[tuple[float, float, Stoppage | None]] = [
            (start, end, None) for start, end in member.absences
        ]
        away += [(s.start, s.end, s) for s in stoppages_of(member.events)]
        away.sort(key=lambda span: span[0])
        spans = _overlaps(spans, [(-math.inf, member.since, None), *away, (member.until, math.inf, None)])
    return [_outage(start, end, cause) for start, end, cause in spans if cause]


def _overlaps(
    these: list[tuple[float, float, Stoppage | None]], those: list[tuple[float, float, Stoppage | None]]
) -> list[tuple[float, float, Stoppage | None]]:
    shared = []
    here = 0
    there = 0
    while here < len(these) and there < len(those):
        a = these[here]
        b = those[there]
        start = max(a[0], b[0])
        end = min(a[1], b[1])
        earlier, later = sorted((a, b), key=lambda span: span[0])
        # A stoppage of unknown length has none, yet stops the group if it starts while the others are down.
        if start < end or (start == end and later[2] and later[0] == later[1] < earlier[1]):
            shared.append((start, end, later[2] or earlier[2]))
        here, there = (here + 1, there) if a[1] <= b[1] else (here, there + 1)
    return shared


def _outage(start: float, end: float, cause: Stoppage) -> Event:
    event = cause.first
    return Event(
        source=event.source,
        asset=event.asset,
        failed_at=shifted(cause.began, start - clock_hours(cause.began)),
        date_only=event.date_only,
        left_out=event.left_out,
        is_open=end == math.inf,
        downtime=end - start if start < end < math.inf else None,
    )
