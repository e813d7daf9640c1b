"""The plain records. Times are all naive (a file) or all in the site's zone (the database)."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta

EPOCH = datetime(1970, 1, 1)
# Longer than this is a typing error, and would carry dates off the calendar.
LONGEST_DATED_HOURS = 100 * 8766


def clock_hours(moment: datetime) -> float:
    """Hours on one scale. Subtracting two datetimes of one zone would ignore a change of the clocks."""
    return (moment.timestamp() if moment.tzinfo else (moment - EPOCH).total_seconds()) / 3600


def hours_between(start: datetime, end: datetime) -> float:
    if start.tzinfo:
        start = start.astimezone(UTC)
        end = end.astimezone(UTC)
    return (end - start).total_seconds() / 3600


def shifted(moment: datetime, hours: float) -> datetime:
    shift = timedelta(seconds=round(hours * 3600))
    return (moment.astimezone(UTC) + shift).astimezone(moment.tzinfo) if moment.tzinfo else moment + shift


@dataclass(frozen=True, slots=True, kw_only=True)
class Event:
    """A failure or, if `failed` is false, a life that ended without one.

    `downtime`, `repair_time` and `uptime` are what the source stated; the properties add what follows
    from the dates.
    """

    source: int | None = None  # a file's row, or a failure's id
    asset: str = ""
    family: str = ""
    failed: bool = True
    count: int | None = 1  # unknown in a table of totals that gives none
    failed_at: datetime | None = None
    date_only: bool = False
    started_at: datetime | None = None
    # When someone noticed it, if that was later.
    found_at: datetime | None = None
    repair_started_at: datetime | None = None
    restored_at: datetime | None = None
    end_date_only: bool = False
    other_date: datetime | None = None
    stopped: bool = True
    is_open: bool = False
    # It ended because its asset was retired, and so has no repair time.
    is_unrepaired: bool = False
    downtime: float | None = None
    repair_time: float | None = None
    uptime: float | None = None
    age: float | None = None
    cost: float | None = None
    component: str = ""
    cause: str = ""
    description: str = ""
    action: str = ""
    # In the fit, the life that it ended is a "suspension", or is "dropped". It counts in all else.
    left_out: str = ""
    # By field, for a component or a cause that nobody has given: the guess from its text, and its confidence.
    guesses: Mapping[str, tuple[str, float]] | None = field(default=None, compare=False)
    # Worked out once, since a study reads them many times over.
    recorded_downtime: float | None = field(init=False, compare=False, repr=False)
    # Where only one of downtime and repair time is recorded, it stands for both.
    outage_hours: float | None = field(init=False, compare=False, repr=False)

    def __post_init__(self) -> None:
        downtime = self._hours_to_restoration(self.failed_at) if self.downtime is None else self.downtime
        outage = self.recorded_repair_time if downtime is None else downtime
        object.__setattr__(self, "recorded_downtime", downtime)
        object.__setattr__(self, "outage_hours", outage if self.stopped else None)

    def _hours_to_restoration(self, start: datetime | None) -> float | None:
        if start is None or self.restored_at is None:
            return None
        if self.date_only or self.end_date_only:
            # Failed and restored on one date: some hours, not zero.
            return 24.0 * (self.restored_at.date() - start.date()).days or None
        return hours_between(start, self.restored_at)

    def best_guess(self, field: str) -> str:
        """What a person gave, or else what its text suggests."""
        if self.guesses and field in self.guesses:
            return self.guesses[field][0]
        return str(getattr(self, field))

    @property
    def downtime_by_dates(self) -> float | None:
        return self._hours_to_restoration(self.failed_at)

    @property
    def recorded_repair_time(self) -> float | None:
        if self.repair_time is not None or not self.repair_started_at or not self.restored_at:
            return self.repair_time
        if self.end_date_only:
            return self._hours_to_restoration(self.repair_started_at)
        return hours_between(self.repair_started_at, self.restored_at)

    @property
    def repair_hours(self) -> float | None:
        repair = self.recorded_repair_time
        if self.is_unrepaired:
            return None
        return self.outage_hours if repair is None else repair

    @property
    def uptime_by_dates(self) -> float | None:
        if self.started_at is None or self.failed_at is None:
            return None
        if self.date_only:
            return 24.0 * (self.failed_at.date() - self.started_at.date()).days
        return hours_between(self.started_at, self.failed_at)

    @property
    def run_hours(self) -> float | None:
        """The life that this event ends, where the record itself gives it."""
        return self.uptime_by_dates if self.uptime is None else self.uptime


@dataclass(frozen=True, slots=True)
class Period:
    """A stretch in which every failure was recorded."""

    start: datetime
    end: datetime
    # The period starts here only because a failure does, so that failure says nothing of the rate.
    opened_by_failure: bool = False


@dataclass(frozen=True, slots=True)
class Doubt:
    """Something odd in a record, in a form that can be stored and worded later in any language."""

    code: str
    source: int | None
    figures: tuple[float, ...] = ()
    dates: tuple[datetime, ...] = ()


@dataclass(frozen=True, slots=True)
class LeftOut:
    source: int
    treatment: str
    reason: str


@dataclass(frozen=True, kw_only=True)
class History:
    """All that a study of one asset needs.

    `failures` are counted and ranked. `timeline` is what stopped or renewed this asset: for a parent it
    holds only the outages that its children passed up.
    """

    name: str
    failures: list[Event]
    timeline: list[Event]
    periods: list[Period]
    doubts: list[Doubt]
    unit: str = "h"
    # Its time base, where that is not the calendar: the share of the week in which it runs, or else a counter's
    # total at each reading.
    duty: float | None = None
    readings: list[tuple[datetime, float]] | None = None
    # Each row sums several failures, and its uptime is not a life.
    is_totals: bool = False
    # What degraded it without being in its timeline: its children's troubles that did not stop it.
    impairments: list[Event] = field(default_factory=list)
    left_out: list[LeftOut] = field(default_factory=list)
