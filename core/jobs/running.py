import logging
from datetime import timedelta

from django.conf import settings
from django.db import DatabaseError
from django.utils import timezone
from django.utils.module_loading import import_string

from core.jobs.clock import check_clock
from core.jobs.definition import Job
from core.jobs.models import Heartbeat

logger = logging.getLogger(__name__)

MISSED_TICKS = 3


def job_named(name: str) -> Job:
    jobs: list[Job] = settings.CMMS_JOBS
    return next(job for job in jobs if job.name == name)


def beat(name: str) -> None:
    """A long job calls this between its steps, so that it is not taken for a stopped one."""
    Heartbeat.objects.bulk_create(
        [Heartbeat(job=name, started_at=timezone.now())],
        update_conflicts=True,
        unique_fields=["job"],
        update_fields=["started_at", "last_error"],
    )


def run(name: str) -> None:
    """Never raises: the work is still in the database, and the next tick tries again."""
    try:
        job = job_named(name)
        if check_clock() and job.needs_clock:
            return
        beat(name)
        import_string(job.function)()
    except Exception as error:
        logger.exception("The job %s failed", name)
        try:
            Heartbeat.objects.filter(job=name).update(last_error=repr(error))
        except DatabaseError:
            logger.warning("The failure of %s could not be recorded", name)


def is_running(name: str) -> bool:
    recently = timezone.now() - timedelta(seconds=MISSED_TICKS * job_named(name).every)
    return Heartbeat.objects.filter(job=name, started_at__gte=recently).exists()
