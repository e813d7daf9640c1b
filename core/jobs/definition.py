from dataclasses import dataclass

TASK_NAME = "cmms.run_job"
# Workers take from their queues in turn, so an alert never waits behind a line of studies or of PDFs.
QUEUES = QUICK, STUDIES, LONG = "celery", "studies", "long"


@dataclass(frozen=True)
class Job:
    name: str
    # A dotted path, so that listing the jobs imports none of them.
    function: str
    every: int  # seconds
    # The topic of the nudges that it answers. A lower app can name a topic, but not a higher app's job.
    wakes_on: str | None = None
    queue: str = QUICK
    # The name of its `Backlog`, in the module of its function.
    backlog: str = "BACKLOG"
    # It decides or stores something by the date, and so waits while the clock is in doubt.
    needs_clock: bool = True
