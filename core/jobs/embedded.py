"""With no Redis, threads of the web server run the jobs."""

import threading
from collections import defaultdict

from django.conf import settings
from django.db import connection

from core.jobs.definition import Job
from core.jobs.running import run

_alarms: dict[str, threading.Event] = defaultdict(threading.Event)


def wake(job: Job) -> None:
    _alarms[job.name].set()


class EmbeddedRunner:
    """One thread a job, so that a long one delays no other."""

    def __init__(self) -> None:
        self._stopping = False
        self._threads = [
            threading.Thread(target=self._repeat, args=(job, _alarms[job.name]), name=job.name, daemon=True)
            for job in settings.CMMS_JOBS
        ]

    def start(self) -> None:
        for thread in self._threads:
            thread.start()

    def stop(self) -> None:
        self._stopping = True
        for job in settings.CMMS_JOBS:
            wake(job)
        for thread in self._threads:
            thread.join()

    def _repeat(self, job: Job, alarm: threading.Event) -> None:
        while True:
            alarm.clear()
            if self._stopping:
                return
            run(job.name)
            connection.close()
            alarm.wait(job.every)
