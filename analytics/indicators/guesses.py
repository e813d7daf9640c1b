"""The values that are suggested for failures, as studies and dashboards take them."""

from typing import Any

from analytics.indicators.arrays import cause_key
from analytics.indicators.causes import stored_cause
from failures.classifying.classifier import SURE
from failures.models import Suggestion

COLUMNS = [
    "failure_id", "component_id", "component__name", "component_confidence", "cause_type_id", "cause",
    "cause_confidence", "mode_id", "mode_confidence",
]  # fmt: skip


def suggestions_in(branch: Any) -> dict[int, Any]:
    """Named rows, by the id of their failure."""
    rows: Any = Suggestion.objects.filter(failure__asset__in=branch).values_list(*COLUMNS, named=True)
    return {row.failure_id: row for row in rows}


def guesses_of(failure: Any, suggestion: Any) -> dict[str, tuple[str, float]]:
    guesses = {}
    if suggestion.component_id and not failure.component_id:
        guesses["component"] = (suggestion.component__name, suggestion.component_confidence)
    cause = stored_cause(suggestion.cause_type_id, suggestion.cause)
    if cause and not (failure.cause_type_id or failure.cause):
        guesses["cause"] = (cause, suggestion.cause_confidence)
    return guesses


def guessed_columns(suggestion: Any) -> tuple[Any, ...]:
    """The last of a `FAULT`."""
    confidences = (suggestion.component_confidence, suggestion.cause_confidence, suggestion.mode_confidence)
    return (
        suggestion.component_id or 0,
        cause_key(suggestion.cause_type_id, suggestion.cause),
        suggestion.mode_id or 0,
        *((confidence or 0) < SURE for confidence in confidences),
    )
