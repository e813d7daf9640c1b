from typing import Any

from django.conf import settings
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request as ApiRequest
from rest_framework.response import Response
from rest_framework.status import HTTP_202_ACCEPTED

from core import formats
from core.access.pages import Request, current_site
from core.api.views import RecordRoute
from core.backup.models import Backup
from core.backup.nightly import ask_for_backup
from core.backup.status import BackupStatus, backup_folder, backups_in
from core.jobs.running import is_running
from core.jobs.status import require_overseer
from core.records import Conflict

MOST_LISTED = 60


def backup_warning(request: HttpRequest) -> dict[str, Any]:
    """For the frame of every page. Nothing is read unless the page asks."""
    return {"backup_status": BackupStatus()}


def _is_in_folder(backup: Backup) -> bool:
    try:
        return (backup_folder() / backup.file_name).is_file()
    except OSError:
        return False


def _archives() -> list[dict[str, Any]]:
    return [
        {
            "file": backup.file_name,
            "as_of": backup.started_at,
            "size": backup.size,
            "is_in_folder": _is_in_folder(backup),
        }
        for backup in backups_in(Backup.State.GOOD)[:MOST_LISTED]
    ]


def backups(request: Request) -> HttpResponse:
    require_overseer(request.user)
    if request.method == "POST":
        try:
            ask_for_backup(request.user)
        except Conflict as refusal:
            messages.error(request, refusal.messages[0])
        return redirect("backups")
    if site := current_site(request):
        timezone.activate(site.zone)
    status = BackupStatus()
    context = {
        "status": status,
        "age": None if status.age_hours is None else formats.age(status.age_hours),
        "archives": _archives(),
        "folder": backup_folder(),
        "hour": f"{settings.BACKUP_HOUR}:00",
        "days_kept": settings.BACKUP_KEEP,
        "is_stalled": not is_running("backups"),
    }
    return render(request, "backup/backups.html", context)


class BackupsRoute(RecordRoute):
    @extend_schema(responses=OpenApiTypes.OBJECT)
    def get(self, request: ApiRequest) -> Response:
        """`last_good_at` and `age_hours` are null until there is a good backup. Sizes are in bytes."""
        require_overseer(self.user)
        status = BackupStatus()
        return Response(
            {
                "is_on": status.is_on,
                "folder": str(backup_folder()),
                "last_good_at": status.last_good and status.last_good.started_at,
                "age_hours": status.age_hours,
                "is_too_old": status.is_too_old,
                "is_waiting": status.waiting is not None,
                "last_error": status.reason,
                "archives": _archives(),
            }
        )

    @extend_schema(request=None, responses={202: None})
    def post(self, request: ApiRequest) -> Response:
        """Asks for a backup now."""
        ask_for_backup(self.user)
        return Response(status=HTTP_202_ACCEPTED)
