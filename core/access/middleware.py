from collections.abc import Callable

from django.conf import settings
from django.contrib.auth import logout
from django.contrib.auth.views import redirect_to_login
from django.http import HttpRequest, HttpResponse
from django.utils import timezone, translation
from django_htmx.http import HttpResponseClientRefresh

from core.access.models import User

Handler = Callable[[HttpRequest], HttpResponse]


def _remember_language(request: HttpRequest, user: User) -> None:
    """A download manager states none, and must not turn a person's mail into English."""
    is_stated = (
        request.headers.get("Accept-Language", "").strip("* ")
        or settings.LANGUAGE_COOKIE_NAME in request.COOKIES
    )
    if is_stated and user.browser_language != request.LANGUAGE_CODE:
        User.objects.filter(pk=user.pk).update(browser_language=request.LANGUAGE_CODE)


def personal_settings(get_response: Handler) -> Handler:
    """Speak the user's language, and keep one request's time zone from reaching the thread's next."""

    def middleware(request: HttpRequest) -> HttpResponse:
        if getattr(request.user, "is_demo", False) and not settings.DEMO:
            logout(request)
            return redirect_to_login(request.get_full_path())
        if getattr(request, "htmx", False) and not request.user.is_authenticated:
            # Or the sign-in page would be pasted into the fragment that was asked for.
            return HttpResponseClientRefresh()
        if language := getattr(request.user, "language", ""):
            translation.activate(language)
            request.LANGUAGE_CODE = language
        elif isinstance(request.user, User):
            _remember_language(request, request.user)
        try:
            return get_response(request)
        finally:
            timezone.deactivate()

    return middleware
