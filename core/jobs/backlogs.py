"""What a job has left to do and what it could not do, as the administrator's page shows them."""

from collections.abc import Callable
from dataclasses import dataclass
from operator import attrgetter
from typing import Any

from django.db.models import QuerySet


@dataclass(frozen=True)
class Backlog:
    title: Any
    # None where it is not known until the job runs.
    waiting: Callable[[], int] | None = None
    failed: Callable[[], QuerySet[Any]] | None = None
    # Makes those that failed due again.
    retry: Callable[[QuerySet[Any]], object] = QuerySet.delete
    reason: Callable[[Any], object] = attrgetter("last_error")
