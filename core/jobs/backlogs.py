"""What a job has left to do and what it could not do, as the administrator's page shows them."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

UNEXPECTED = _("Something went wrong, and the server's log says what.")
MAIL_NOT_TAKEN = _(
    "The mail server could not be reached, or refused the message. Check EMAIL_URL, and the address."
)


@dataclass(frozen=True)
class JobBacklog:
    title: Any
    # None where it is not known until the job runs.
    waiting: Callable[[], int] | None = None
    failed: Callable[[], QuerySet[Any]] | None = None
    # Makes those that failed due again.
    retry: Callable[[QuerySet[Any]], object] = QuerySet.delete
    # In plain words. A row's `last_error`, if it has one, is shown as the technical detail.
    reason: Callable[[Any], object] = lambda _row: UNEXPECTED
