"""The state of each job, for whoever administers the installation."""

from dataclasses import dataclass
from functools import cached_property

from django.conf import settings
from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.utils.module_loading import import_string
from django.utils.translation import gettext_lazy as _

from core.access.scope import Actor
from core.audit.trail import Action, record
from core.jobs.backlogs import JobBacklog
from core.jobs.definition import Job
from core.jobs.dispatch import wake
from core.jobs.models import Heartbeat
from core.jobs.running import is_running

RETRIED = Action("job.retried", _("Background work tried again"))
MOST_LISTED = 20


@dataclass
class JobState:
    job: Job

    @cached_property
    def backlog(self) -> JobBacklog:
        backlog: JobBacklog = import_string(f"{self.job.function.rpartition('.')[0]}.{self.job.backlog}")
        return backlog

    @cached_property
    def heartbeat(self) -> Heartbeat | None:
        return Heartbeat.objects.filter(job=self.job.name).first()

    @cached_property
    def is_running(self) -> bool:
        return is_running(self.job.name)

    @cached_property
    def waiting(self) -> int | None:
        return self.backlog.waiting() if self.backlog.waiting else None

    @cached_property
    def failed(self) -> int:
        return self.backlog.failed().count() if self.backlog.failed else 0

    @property
    def failures(self) -> list[tuple[str, str, str]]:
        failed = self.backlog.failed().order_by("-pk")[:MOST_LISTED] if self.backlog.failed else ()
        return [
            (str(each), str(self.backlog.reason(each)), getattr(each, "last_error", "")) for each in failed
        ]


def require_overseer(actor: Actor) -> None:
    """Jobs work for every site."""
    if actor and not actor.is_superuser:
        raise PermissionDenied(_("Only the administrator of the whole installation can do this."))


def job_states(actor: Actor) -> dict[str, JobState]:
    require_overseer(actor)
    return {job.name: JobState(job) for job in settings.CMMS_JOBS}


@transaction.atomic
def retry(actor: Actor, state: JobState) -> None:
    require_overseer(actor)
    failed = state.failed
    if state.backlog.failed:
        state.backlog.retry(state.backlog.failed())
    if actor:
        record(actor, RETRIED, actor, {"job": (None, state.job.name), "failed": (failed, 0)})
    wake(state.job)
