"""What django-axes is told about Fanal's sign-in."""

import logging
from typing import Any

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext as _

from core.access.models import User
from core.text import caseless

logger = logging.getLogger(__name__)


def key_of(name: str) -> str:
    """Signing in ignores case, so a new spelling must not earn new tries."""
    return caseless(name)


def user_name(request: HttpRequest, credentials: dict[str, Any] | None) -> str:
    return key_of(str((credentials or request.POST).get("username") or ""))


def locked_out(request: HttpRequest, *_details: object) -> HttpResponse:
    # Only a real account is named: what was typed in its place may be a password.
    for user in User.objects.named(user_name(request, None)):
        logger.warning("Signing in as %s is locked for %s", user.username, request.META.get("REMOTE_ADDR"))
    seconds = int(settings.AXES_COOLOFF_TIME.total_seconds())
    message = _("Wait %(minutes)s minutes and try again, or choose a new password with a password link.")
    context = {"title": _("Too many wrong passwords"), "message": message % {"minutes": seconds // 60}}
    response = render(request, "ui/refusal.html", context, status=429)
    response["Retry-After"] = seconds
    return response
