"""A failure's suggested values, for wherever it is shown."""

from dataclasses import dataclass

from django.utils.translation import gettext as _

from core import formats
from failures.models import Failure

# For `prefetch_related`.
SUGGESTIONS = ("suggestion__component", "suggestion__cause_type", "suggestion__mode")


@dataclass(frozen=True)
class Suggested:
    name: str
    confidence: float

    def __str__(self) -> str:
        """It is never shown without saying so."""
        message = _("%(name)s (suggested, confidence %(confidence)s)")
        return message % {"name": self.name, "confidence": formats.percent(min(self.confidence, 0.99))}


def suggested(failure: Failure, field: str) -> Suggested | None:
    """None once the failure has a value of its own."""
    if field == "cause":
        has_own = bool(failure.cause_type_id or failure.cause)
    else:
        has_own = bool(getattr(failure, f"{field}_id"))
    suggestion = None if has_own else getattr(failure, "suggestion", None)
    if suggestion is None:
        return None
    value = (suggestion.cause_type or suggestion.cause) if field == "cause" else getattr(suggestion, field)
    return Suggested(str(value), getattr(suggestion, f"{field}_confidence")) if value else None
