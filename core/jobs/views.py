from typing import Any

from django.conf import settings
from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import status
from rest_framework.request import Request as ApiRequest
from rest_framework.response import Response

from core.access.pages import Request, current_site
from core.access.scope import Actor
from core.api.views import RecordRoute
from core.jobs.clock import doubted_jump
from core.jobs.clock_watch import confirm_clock
from core.jobs.status import JobState, job_states, require_overseer, retry


def _named(actor: Actor, name: object) -> JobState:
    states = job_states(actor)
    if not isinstance(name, str) or name not in states:
        raise Http404(_("There is no such job. The jobs are: %(names)s.") % {"names": ", ".join(states)})
    return states[name]


def jobs(request: Request) -> HttpResponse:
    if request.method == "POST":
        retry(request.user, _named(request.user, request.POST.get("job")))
        messages.success(request, _("It will be tried again in a moment."))
        return redirect("jobs")
    if site := current_site(request):
        timezone.activate(site.zone)
    states = list(job_states(request.user).values())
    is_stalled = not doubted_jump() and not all(state.is_running for state in states)
    context = {"states": states, "is_stalled": is_stalled, "has_celery": bool(settings.REDIS_URL)}
    return render(request, "jobs/jobs.html", context)


def clock_warning(request: HttpRequest) -> dict[str, Any]:
    """For the frame of every page. The clock is looked at only if the page shows the warning."""
    return {"doubted_jump": doubted_jump}


@require_POST
def clock_is_right(request: Request) -> HttpResponse:
    if confirm_clock(request.user):
        messages.success(request, _("The clock is confirmed, and background work goes on."))
    return redirect("jobs")


class ClockRoute(RecordRoute):
    @extend_schema(responses=OpenApiTypes.OBJECT)
    def get(self, request: ApiRequest) -> Response:
        """`jumped_from` is null unless the clock is in doubt."""
        require_overseer(self.user)
        jump = doubted_jump()
        return Response(
            {"now": timezone.now(), "is_doubted": bool(jump), "jumped_from": jump and jump.trusted_at}
        )

    @extend_schema(request=None, responses={204: None})
    def post(self, request: ApiRequest) -> Response:
        """Confirms that the clock is right."""
        confirm_clock(self.user)
        return Response(status=status.HTTP_204_NO_CONTENT)


class JobsRoute(RecordRoute):
    @extend_schema(responses=OpenApiTypes.OBJECT)
    def get(self, request: ApiRequest) -> Response:
        """By job. `waiting` is null where it is not known until the job runs."""
        return Response(
            {
                name: {
                    "queue": state.job.queue,
                    "last_seen": state.heartbeat and state.heartbeat.started_at,
                    "is_running": state.is_running,
                    "last_error": state.heartbeat.last_error if state.heartbeat else "",
                    "waiting": state.waiting,
                    "failed": state.failed,
                }
                for name, state in job_states(self.user).items()
            }
        )


class RetryRoute(RecordRoute):
    @extend_schema(request=None, responses={202: None})
    def post(self, request: ApiRequest, name: str) -> Response:
        retry(self.user, _named(self.user, name))
        return Response(status=status.HTTP_202_ACCEPTED)
