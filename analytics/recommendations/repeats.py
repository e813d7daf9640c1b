"""The repeat visits behind a recommendation, with what was done the first time."""

from dataclasses import dataclass
from typing import Any

from analytics.report.lengths import length_in_words
from analytics.study.lines import ActionLine
from failures.models import Failure
from failures.selectors import listed_failures


@dataclass(frozen=True)
class RepeatPair:
    first: Failure
    again: Failure
    # On the assets' time base.
    gap: float
    gap_in_words: str

    def as_json(self) -> dict[str, Any]:
        return {"first": self.first.pk, "again": self.again.pk, "gap": self.gap, "action": self.first.action}


def repeat_pairs(line: ActionLine) -> list[RepeatPair]:
    """The latest first."""
    ids = [pk for repeat in line.repeats for pk in (repeat.first, repeat.again) if pk]
    failures = listed_failures().in_bulk(ids)
    pairs = [
        RepeatPair(
            first=failures[repeat.first],
            again=failures[repeat.again],
            gap=repeat.gap,
            gap_in_words=length_in_words(repeat.gap, line.unit, line.time_base),
        )
        for repeat in line.repeats
        if repeat.first in failures and repeat.again in failures
    ]
    return sorted(pairs, key=lambda pair: pair.again.failed_at, reverse=True)
