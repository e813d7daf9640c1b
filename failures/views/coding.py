"""Coding free text: one question at a time, the lists that confirm suggestions, and the help on a sheet."""

from typing import Any

from django import forms
from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from assets.models import Asset, ComponentType, Family
from core.access.pages import Request, asked_record, open_record, open_site
from core.access.roles import Right
from core.jobs.running import is_running
from core.text import name_key, tidy
from core.ui.forms import bound, form_page, refusals_as_messages, refusals_on, way_back
from failures.coding import asking, merging, services
from failures.coding.fields import CAUSE, CODED_FIELDS, COMPONENT, CodedField
from failures.coding.progress import Progress
from failures.coding.sheets import help_for
from failures.coding.training import coding_of
from failures.forms.coding import AnswerForm, CauseNameForm, ConfirmationForm, RenameForm
from failures.models import CodingAnswer, Failure

SHOWN_ANSWERS = 5
MOST_SHOWN_ANSWERS = 500
TEXTS_A_PAGE = 50


def _field(request: Request) -> CodedField:
    field = CODED_FIELDS.get(request.GET.get("field", COMPONENT.name))
    if field is None:
        raise Http404
    return field


def _page_of(site_id: int, field: CodedField, **query: Any) -> str:
    return reverse("coding", args=[site_id], query={"field": field.name, **query})


def _question(request: Request, field: CodedField, known: list[str]) -> dict[str, Any]:
    """After an undo, or a refusal, the address names the failure to ask about again."""
    questions = asking.next_questions(coding_of(request.site, field), known)
    asked = request.GET.get("failure", "")
    again = field.uncoded(request.site).filter(pk=int(asked[:18])).first() if asked.isdecimal() else None
    question = asking.question_again(again, field, known) if again else next(iter(questions or []), None)
    if question is None:
        return {
            "is_preparing": questions is None,
            "is_stalled": questions is None and not is_running("coding"),
        }
    alike = services.with_same_text(request.site, field, [question.failure])
    return {"question": question, "alike": len(alike)}


def _answer(request: Request, field: CodedField, form: AnswerForm) -> HttpResponse:
    failure = form.cleaned_data["failure"]
    if form.name or "skip" in request.POST:
        with refusals_as_messages(request):
            services.answer(request.user, request.site, field, [failure], form.name)
            return redirect(_page_of(request.site.pk, field))
    else:
        messages.error(request, _("Choose a suggestion, type a name, or skip this text."))
    return redirect(_page_of(request.site.pk, field, failure=failure.pk))


def coding(request: Request, site_id: int) -> HttpResponse:
    site = open_site(request, site_id, Right.CURATE_HISTORY)
    field = _field(request)
    form = AnswerForm(bound(request), site=site)
    if form.is_valid():
        return _answer(request, field, form)
    shown = MOST_SHOWN_ANSWERS if "all" in request.GET else SHOWN_ANSWERS
    answers = list(CodingAnswer.objects.filter(site=site, field=field.name)[:shown])
    names = field.names_of(site, [each.value for each in answers])
    known = asking.known_names(site, field)
    is_on = coding_of(site, field).is_on
    context = {
        "field": field,
        "fields": CODED_FIELDS.values(),
        "is_on": is_on,
        "known": known,
        "answers": [(each, names.get(each.value)) for each in answers],
        "answer_count": CodingAnswer.objects.filter(site=site, field=field.name).count(),
        **(_question(request, field, known) if is_on else {}),
        # After the question, which may train the classifier.
        "progress": Progress(site, field),
    }
    return render(request, "failures/coding/page.html", context)


@require_POST
def switch(request: Request, site_id: int) -> HttpResponse:
    site = open_site(request, site_id, Right.CURATE_HISTORY)
    field = _field(request)
    services.set_coding(request.user, site, field, is_on="stop" not in request.POST)
    return redirect(_page_of(site_id, field))


@require_POST
def undo(request: Request, pk: int) -> HttpResponse:
    given = open_record(request, CodingAnswer.objects.all(), pk, Right.CURATE_HISTORY)
    failure = given.failures.order_by("pk").first()
    with refusals_as_messages(request):
        services.undo_answer(request.user, given)
    return redirect(_page_of(given.site_id, CODED_FIELDS[given.field], failure=failure.pk if failure else ""))


def confirm(request: Request, site_id: int) -> HttpResponse:
    site = open_site(request, site_id, Right.CURATE_HISTORY)
    field = _field(request)
    name = tidy(request.GET.get("name", ""))
    value = field.entry_values(site).get(name_key(name)) or field.value_of(None, name)
    waiting = asking.awaiting_confirmation(site, field, value)
    # A recommendation needs only those of its own family, or of its asset.
    if family := asked_record(request, Family.objects.all(), "family"):
        waiting = waiting.filter(asset__family=family)
    if asset := asked_record(request, Asset.objects.all(), "asset"):
        waiting = waiting.filter(asset=asset)
    if request.method == "POST":
        shown = [int(pk[:18]) for pk in request.POST.getlist("shown")[:TEXTS_A_PAGE] if pk.isdecimal()]
        failures = list(Failure.objects.filter(site=site, pk__in=shown).select_related("asset"))
    else:
        failures = asking.one_of_each_text(field, waiting, TEXTS_A_PAGE)
    known = asking.known_names(site, field)
    form = ConfirmationForm(bound(request), coded=field, failures=failures, name=name, known=known)
    back = way_back(request, _page_of(site_id, field))
    if form.is_valid():
        with refusals_on(form):
            services.answer_each(request.user, site, field, form.answers)
            messages.success(request, _("Saved."))
            return redirect(request.get_full_path() if waiting.exists() else back)
    context = {
        "name": name,
        "waiting": waiting.count(),
        "known": known,
        "back": back,
    }
    return render(request, "failures/coding/confirm.html", {"form": form, "field": field, **context})


def rename(request: Request, pk: int) -> HttpResponse:
    component = open_record(request, ComponentType.objects.all(), pk, Right.EDIT_ASSETS)
    form = RenameForm(bound(request), initial={"name": component.name})
    form.fields["name"].widget.suggestions = asking.known_names(request.site, COMPONENT)
    back = _page_of(component.site_id, COMPONENT)
    if form.is_valid():
        with refusals_on(form):
            name = form.cleaned_data["name"]
            other = merging.namesake_of(component, name)
            if other is None:
                merging.rename_component(request.user, component, name)
            elif form.cleaned_data["merge"]:
                merging.merge_components(request.user, component, other)
            else:
                message = _("“%(name)s” already exists. Tick this to merge the two.")
                raise forms.ValidationError({"merge": message % {"name": other}})
            messages.success(request, _("Saved."))
            return redirect(back)
    return form_page(request, form, _("Rename or merge “%(name)s”") % {"name": component}, back=back)


def rename_cause(request: Request, site_id: int) -> HttpResponse:
    site = open_site(request, site_id, Right.CURATE_HISTORY)
    old = tidy(request.GET.get("name", ""))
    form = CauseNameForm(bound(request), initial={"value": old})
    form.fields["value"].widget.suggestions = asking.known_names(site, CAUSE)
    back = _page_of(site_id, CAUSE)
    if form.is_valid():
        with refusals_on(form):
            services.rename_cause(request.user, site, old, form.cleaned_data["value"])
            messages.success(request, _("Saved."))
            return redirect(back)
    return form_page(request, form, _("Rename or merge “%(name)s”") % {"name": old}, back=back)


def sheet_help(request: Request, site_id: int) -> HttpResponse:
    """The part of a failure sheet that follows its description."""
    site = open_site(request, site_id, Right.RECORD_FAILURES, remember=False)
    own = request.GET.get("failure", "")
    context = help_for(site, request.GET.get("text", ""), int(own[:18]) if own.isdecimal() else None)
    return render(request, "failures/coding/sheet_help.html", context)
