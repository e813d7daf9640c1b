"""Telling whoever runs the jobs that there is work, without ever making the user wait for it."""

import logging
import time
from functools import cache, partial
from typing import Any

from django.conf import settings
from django.db import transaction

from core.jobs import embedded
from core.jobs.definition import TASK_NAME, Job

logger = logging.getLogger(__name__)

TIMEOUT_SECONDS = 0.5
PAUSE_AFTER_FAILURE_SECONDS = 30
_failed_at: dict[str, float] = {}


def nudge(topic: str) -> None:
    for job in settings.CMMS_JOBS:
        if job.wakes_on == topic:
            wake(job)


def wake(job: Job) -> None:
    transaction.on_commit(partial(_publish if settings.REDIS_URL else embedded.wake, job))


@cache
def _publisher(url: str) -> Any:
    """Apart from the workers' application, whose long waits on Redis need long timeouts."""
    from celery import Celery

    timeouts = {
        "socket_timeout": TIMEOUT_SECONDS,
        "socket_connect_timeout": TIMEOUT_SECONDS,
        "max_retries": 0,
    }
    app = Celery("nudges", broker=url, set_as_current=False, fixups=[])
    app.conf.update(broker_transport_options=timeouts, broker_connection_timeout=TIMEOUT_SECONDS)
    return app


def _publish(job: Job) -> None:
    url = settings.REDIS_URL
    if url in _failed_at and time.monotonic() - _failed_at[url] < PAUSE_AFTER_FAILURE_SECONDS:
        return
    try:
        _publisher(url).send_task(
            TASK_NAME, [job.name], retry=False, ignore_result=True, expires=job.every, queue=job.queue
        )
    except Exception as error:
        _failed_at[url] = time.monotonic()
        logger.warning(
            "Redis did not take the nudge for %s, which waits for its next tick: %s", job.name, error
        )
