from typing import Any

from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from core.access.models import User
from core.access.pages import Request
from core.notifications.models import Notification
from core.notifications.services import mark_read, notifications_of
from core.ui.facts import in_words
from core.ui.lists import Export, export_name, exported

A_PAGE = 50
EXPORT: Export[Notification] = [
    (_("Site"), lambda row: str(row.site)),
    (_("Date"), lambda row: timezone.make_naive(row.created_at, row.site.zone)),
    (_("Notification"), str),
    (_("Unread"), lambda row: in_words(not row.read_at)),
]


def unread(request: HttpRequest) -> dict[str, Any]:
    """For the frame of every page. The count is made only if the page shows it."""
    user = getattr(request, "user", None)
    return (
        {"unread": lambda: notifications_of(user).filter(read_at=None).count()}
        if isinstance(user, User)
        else {}
    )


def inbox(request: Request) -> HttpResponseBase:
    notifications = notifications_of(request.user)
    if request.method == "POST":
        mark_read(notifications)
        return redirect("notifications")
    if name := export_name(request, _("Notifications")):
        return exported(notifications.select_related("site"), EXPORT, name)
    page = Paginator(notifications.select_related("site"), A_PAGE).get_page(request.GET.get("page"))
    return render(request, "notifications/inbox.html", {"page": page})


def follow(request: Request, pk: int) -> HttpResponse:
    chosen = notifications_of(request.user).filter(pk=pk)
    notification = get_object_or_404(chosen)
    mark_read(chosen)
    return redirect(notification.url)
