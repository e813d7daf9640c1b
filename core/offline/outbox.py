"""A phone's queue posts to the same page as the form does, and is answered in JSON.

Any other answer, such as a sign-in page or a proxy's error, tells it to keep the entry and try again.
"""

from collections.abc import Callable
from functools import partial, wraps
from typing import Any

from django import forms
from django.contrib import messages
from django.core.exceptions import NON_FIELD_ERRORS, PermissionDenied
from django.http import Http404, HttpResponse, JsonResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.translation import gettext as _

from core.access.models import User
from core.access.pages import Request
from core.attachments.models import HOLDERS
from core.offline.receipts import answer_once
from core.offline.registries import FIELD_FORMS
from core.ui.forms import form_page

OWNER_HEADER = "X-Queued-By"


def owner_key(user: User) -> str:
    """An id alone could name someone else in another database that is served at the same address."""
    return f"{user.pk}-{user.date_joined.timestamp():.0f}"


def is_queued(request: Request) -> bool:
    return OWNER_HEADER in request.headers


def _refused(errors: list[dict[str, Any]]) -> HttpResponse:
    return JsonResponse({"outcome": "refused", "errors": errors})


def queueable(view: Callable[..., HttpResponse]) -> Callable[..., HttpResponse]:
    @wraps(view)
    def guarded(request: Request, **arguments: Any) -> HttpResponse:
        if not is_queued(request):
            return view(request, **arguments)
        if request.headers[OWNER_HEADER] != owner_key(request.user):
            return JsonResponse({"outcome": "signed-out"})
        try:
            return answer_once(request, partial(view, request, **arguments))
        except (PermissionDenied, Http404) as error:
            return _refused([{"field": "", "label": "", "message": str(error)}])

    return guarded


def _sent(record: Any, message: str) -> dict[str, Any]:
    answer = {"outcome": "sent", "url": record.get_absolute_url(), "message": message}
    kind = record._meta.label_lower
    if kind in HOLDERS:
        answer["photos_url"] = reverse("offline-photo", args=[kind, record.pk])
    return answer


def held(record: Any) -> HttpResponse:
    message = _(
        "It has arrived, but things have changed meanwhile. It is kept, and a supervisor will settle it."
    )
    return JsonResponse(_sent(record, message) | {"is_held": True})


def filed(request: Request, record: Any, message: str) -> HttpResponse:
    if is_queued(request):
        return JsonResponse(_sent(record, message))
    messages.success(request, message)
    return redirect(record)


def unfiled(request: Request, form: forms.BaseForm, kind: str, **context: Any) -> HttpResponse:
    if not is_queued(request):
        return form_page(
            request, form, FIELD_FORMS[kind].title, template="offline/form_page.html", kind=kind, **context
        )
    return refusal_of(form)


def refusal_of(form: forms.BaseForm) -> HttpResponse:
    return _refused(
        [
            {
                "field": name,
                "label": "" if name == NON_FIELD_ERRORS else str(form[name].label),
                "message": " ".join(map(str, errors)),
            }
            for name, errors in form.errors.items()
        ]
    )
