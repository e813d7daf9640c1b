"""One record that keeps failing is set aside, and holds up no other."""

import logging
from collections.abc import Callable
from datetime import timedelta
from typing import TypeVar

from django.db.models import Model, QuerySet
from django.utils import timezone

from core.database.outages import is_outage
from core.jobs.models import Setback

logger = logging.getLogger(__name__)
Record = TypeVar("Record", bound=Model)

MOST_ATTEMPTS = 3
SET_ASIDE_FOR = timedelta(hours=6)


def setbacks_of(job: str) -> QuerySet[Setback]:
    return Setback.objects.filter(job=job)


class Round:
    """One run of a job over its records."""

    def __init__(self, job: str) -> None:
        self.job = job
        self.failed = 0
        self._earlier = {setback.record_id: setback for setback in setbacks_of(job)}

    def attempt(self, work: Callable[[Record], object], record: Record) -> None:
        earlier = self._earlier.get(record.pk)
        now = timezone.now()
        if earlier and earlier.attempts >= MOST_ATTEMPTS and now < earlier.failed_at + SET_ASIDE_FOR:
            self.failed += 1
            return
        try:
            work(record)
        except Exception as error:
            if is_outage(error):
                raise  # it is no fault of this record
            if not type(record)._base_manager.filter(pk=record.pk).exists():
                return  # it was merged or removed while it waited
            logger.exception("The job %s failed on record %s", self.job, record.pk)
            self.failed += 1
            details = {"label": str(record)[:300], "failed_at": now, "last_error": repr(error)}
            attempts = 1 + (earlier.attempts if earlier else 0)
            Setback.objects.update_or_create(
                details | {"attempts": attempts}, job=self.job, record_id=record.pk
            )
        else:
            if earlier:
                earlier.delete()
