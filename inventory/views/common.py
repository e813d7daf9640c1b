from collections.abc import Callable
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext as _

from core.access.pages import Request, asked_record
from core.ui.forms import RecordForm, done, form_page, refusals_on
from inventory.models import Part, Stock


def edit_page(
    request: Request, form: forms.BaseForm, title: object, save: Callable[..., Any], back: str, **context: Any
) -> HttpResponse:
    """`save` takes the form's values. It leads to what it gives if that has a page, and otherwise back."""
    if form.is_valid():
        with refusals_on(form):
            is_stored = isinstance(form, RecordForm) and form.instance.pk
            saved = save(**(form.changed_values if is_stored else form.cleaned_data))  # type: ignore[attr-defined]
            return done(request, saved if hasattr(saved, "get_absolute_url") else back)
    return form_page(request, form, title, back=back, **context)


def asked_part_and_store(request: Request) -> dict[str, Any]:
    if stock := asked_record(request, Stock.objects.all(), "stock"):
        return {"part": stock.part, "store": stock.store}
    part = asked_record(request, Part.objects.all(), "part")
    fullest = part.stocks.order_by("-on_hand").first() if part else None
    return {"part": part, "store": fullest and fullest.store}


def first_a_store(request: Request) -> HttpResponse:
    messages.warning(request, _("Add a store first."))
    return redirect("stores", request.site.pk)
