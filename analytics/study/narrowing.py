"""A history seen from one component, or from one cause among the others."""

from collections.abc import Sequence, Set
from dataclasses import replace
from datetime import datetime

from analytics.study.engine import Member
from analytics.study.lives import Timeline
from failures.history.events import Event, History


def _ending_a_life(event: Event) -> Event:
    """A record's own uptime runs from the asset's last failure, of whatever component."""
    if event.stopped and event.run_hours is None:
        return event  # copying an event is slow, and a fleet has many
    return replace(event, stopped=True, uptime=None, started_at=None)


def of_component(history: History, failures: Sequence[Event], replaced: Sequence[datetime] = ()) -> History:
    """Each of these failures ends its life, even one that only degraded the asset. The others renew nothing."""
    ends = list(map(_ending_a_life, failures))
    renewals = [event for event in history.timeline if not event.failed]
    sources = {event.source for event in failures}
    return replace(
        history,
        failures=list(failures),
        timeline=ends + renewals + [Event(failed=False, failed_at=at) for at in replaced],
        doubts=[doubt for doubt in history.doubts if doubt.source in sources],
        impairments=[],
        left_out=[entry for entry in history.left_out if entry.source in sources],
    )


def of_cause(history: History, sources: Set[int]) -> Member:
    """A life that any other failure ended is a suspension."""
    timeline = [
        event if not event.failed or event.source in sources else replace(event, left_out="suspension")
        for event in history.timeline
    ]
    failures = [event for event in history.failures if event.source in sources]
    whole = Member.of(replace(history, timeline=timeline, failures=failures))

    def narrowed(walked: Timeline) -> Timeline:
        pieces = [p for p in walked.pieces if any(event.source in sources for event in p.stoppage.events)]
        own = [piece.stoppage for piece in pieces if piece.begins]
        outages = [(stop.downtime, 1) for stop in own if stop.downtime is not None]
        return replace(
            walked,
            stoppages=len(own),
            counted=None if walked.counted is None else sum(piece.is_counted for piece in pieces),
            downtime=sum(piece.end - piece.start for piece in pieces) if outages or not own else None,
            outages=outages,
            pieces=pieces,
            repairs=[(stop.repair_time, 1) for stop in own if stop.repair_time is not None],
            delays=[(stop.logistic_delay, 1) for stop in own if stop.logistic_delay is not None],
        )

    return Member(whole.history, narrowed(whole.calendar), narrowed(whole.measured))
