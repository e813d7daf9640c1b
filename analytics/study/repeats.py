"""A failure soon after a repair is a repeat visit: the same fault again, and not the end of a new life."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from analytics.study.lives import Life, Timeline

LONGEST_WINDOW_HOURS = 168
# The window is at most this share of the mean time between failures, so that it hides few true lives.
WINDOW_SHARE = 0.1


@dataclass(frozen=True, slots=True)
class MergedLife:
    length: float
    failed: bool
    # Before this age, a failure would have been taken for a repeat.
    entry: float = 0.0
    count: int = 1


@dataclass(frozen=True, slots=True)
class Repeat:
    # The sources of the two failures, and the time between them.
    first: int | None
    again: int | None
    gap: float


@dataclass
class Merged:
    """An asset's lives whose start was seen, once its repeat visits are taken out."""

    lives: list[MergedLife] = field(default_factory=list)
    repeats: list[Repeat] = field(default_factory=list)
    # Those that are no repeat, whether or not the start of their life was seen.
    failures: int = 0
    # How many repairs were followed for a whole window, or until a repeat.
    followed: int = 0


def repeat_window(timelines: Sequence[Timeline]) -> float:
    """On the lives' own time base. Lives in no order have none."""
    lives = [life for timeline in timelines for life in timeline.lives]
    failures = sum(life.count for life in lives if life.failed)
    if not failures or not all(timeline.ordered for timeline in timelines):
        return 0.0
    pace = sum(timeline.pace for timeline in timelines) / len(timelines)
    uptime = sum(life.length * life.count for life in lives)
    return min(LONGEST_WINDOW_HOURS * pace, WINDOW_SHARE * uptime / failures)


def _is_start_seen(life: Life) -> bool:
    # A life of no length enters no fit, though it plainly starts where the last one ended.
    return life.fitted_length is not None or (life.failed and not life.length and not life.is_dropped)


def merge_repeats(timeline: Timeline, window: float) -> Merged:
    """A life runs from the first failure of a burst, and is watched from one window after the burst's last."""
    merged = Merged()
    opening = next((piece for piece in timeline.pieces if piece.begins and not piece.is_counted), None)
    # The failure whose repair began the present stretch, and the age that its burst had then reached.
    follows_failure = opening is not None
    previous = opening.stoppage.first.source if opening else None
    age = 0.0
    for life in timeline.lives:
        is_watched = follows_failure and _is_start_seen(life)
        is_repeat = is_watched and life.failed and life.length < window
        merged.followed += is_repeat or (is_watched and life.length >= window)
        if is_repeat:
            merged.repeats.append(Repeat(previous, life.source, life.length))
            age += life.length
        else:
            if life.fitted_length:
                length = age + life.fitted_length
                entry = min(age + window, length) if follows_failure else 0.0
                merged.lives.append(MergedLife(length, life.failed, entry, life.count))
            merged.failures += life.count * life.failed
            age = 0.0
        follows_failure = life.failed and timeline.ordered
        previous = life.source
    return merged
