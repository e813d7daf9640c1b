"""The Celery application: `celery -A cmms.celery worker` and `celery -A cmms.celery beat`."""

import os
from datetime import UTC, datetime

from celery import Celery
from celery.signals import worker_init
from kombu import Queue

from cmms.environment import redis_url
from cmms.schedule import JOBS
from core.backup.in_use import hold_while_running
from core.jobs.definition import QUEUES, TASK_NAME

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "cmms.settings")

app = Celery("cmms", broker=redis_url() or None)
app.conf.update(
    task_ignore_result=True,
    broker_connection_retry_on_startup=True,
    broker_connection_max_retries=None,
    # A connection to a Redis that went away without a word is given up, and opened again.
    broker_transport_options={"socket_timeout": 30, "socket_connect_timeout": 10, "socket_keepalive": True},
    worker_prefetch_multiplier=1,
    # A worker that names no queue takes them all.
    task_queues=[Queue(name, routing_key=name) for name in QUEUES],
    # A tick that waited past the next one has nothing left to do.
    beat_schedule={
        job.name: {
            "task": TASK_NAME,
            "args": [job.name],
            "schedule": job.every,
            # So that a new installation runs each at once, and is not taken for a stopped one.
            "last_run_at": datetime(1970, 1, 1, tzinfo=UTC),
            "options": {"expires": job.every, "queue": job.queue},
        }
        for job in JOBS
    },
)


@worker_init.connect
def hold_data_folder(**_details: object) -> None:
    hold_while_running()


@app.task(name=TASK_NAME)
def run_job(name: str) -> None:
    from core.jobs.running import run

    run(name)
