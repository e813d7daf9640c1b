from dataclasses import replace
from typing import Any
from uuid import UUID

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import ngettext
from django.views.decorators.http import require_POST

from core.access.models import Site
from core.access.pages import Request, open_site
from core.access.roles import Right
from core.imports import committing, confirming
from core.imports.forms import ChoicesForm, UploadForm
from core.imports.models import Import, Upload
from core.imports.plans import IMPORTERS, Choices, ImportJob, ImportPlan
from core.imports.questions import column_questions, read_answer
from core.imports.uploads import (
    choices_of,
    choose_kind,
    choose_sheet,
    keep_any_upload,
    keep_choices,
    keep_upload,
    open_upload,
    settle_column,
)
from core.imports.views.results import SHOWN_CHANGES
from core.imports.workbooks import loaded
from core.spreadsheets.problems import TableError
from core.ui.forms import bound, form_page
from core.ui.lists import export_name, spreadsheet

SHOWN_FINDINGS = 50
# A key of the session.
FINISHED = "finished_uploads"
MOST_FINISHED = 20


def upload(request: Request, site_id: int) -> Any:
    site = open_site(request, site_id, Right.IMPORT)
    importer = IMPORTERS.get(request.GET.get("kind", ""))
    is_for_an_asset = "asset" in request.GET or not request.POST.keys().isdisjoint(["target", "target_text"])
    if importer is None and not is_for_an_asset and "export" not in request.GET:
        return _upload_of_any_kind(request, site)
    importer = importer or committing.importers_for(request.user, site_id)[0]
    committing.require_importer(request.user, importer, site_id)
    if name := export_name(request, f"{_('Template')} {importer.title}"):
        return spreadsheet(importer.template(), iter(()), name)
    asset = request.GET.get("asset", "")
    initial = {"target": int(asset[:18]) if asset.isdecimal() else None}
    form = UploadForm(bound(request), request.FILES or None, site=site, importer=importer, initial=initial)
    if form.is_valid():
        target = form.cleaned_data.get("target")
        try:
            return redirect(
                keep_upload(
                    request.user, site, importer.code, form.cleaned_data["file"], target and target.pk
                )
            )
        except TableError as error:
            form.add_error("file", error.message)
    return form_page(
        request,
        form,
        _("Import: %(kind)s") % {"kind": importer.title},
        template="imports/upload.html",
        lead=importer.summary,
        submit=_("Preview"),
        back=reverse("imports", args=[site.pk]),
        importer=importer,
    )


def _upload_of_any_kind(request: Request, site: Site) -> HttpResponse:
    form = UploadForm(bound(request), request.FILES or None, site=site, importer=None)
    if form.is_valid():
        try:
            return redirect(keep_any_upload(request.user, site, form.cleaned_data["file"]))
        except TableError as error:
            form.add_error("file", error.message)
    return form_page(
        request,
        form,
        _("Import a file"),
        template="imports/upload_any.html",
        lead=_(
            "Fanal recognises what each sheet holds, and shows how it was read before anything is stored."
        ),
        submit=_("Preview"),
        back=reverse("imports", args=[site.pk]),
        importers=committing.importers_for(request.user, site.pk),
    )


def _leave(request: Request, pk: UUID, response: HttpResponse) -> HttpResponse:
    """Remembers where a finished upload led, for the Back button and for a second click."""
    finished = request.session.get(FINISHED, [])
    request.session[FINISHED] = [*finished, [str(pk), response["Location"]]][-MOST_FINISHED:]
    return response


def preview(request: Request, pk: UUID) -> Any:
    sequel = dict(request.session.get(FINISHED, [])).get(str(pk))
    if sequel and not Upload.objects.filter(pk=pk).exists():
        messages.info(request, _("That part of the file has already been imported or skipped."))
        return redirect(sequel)
    kept = open_upload(request, pk)
    if running := kept.imports.filter(state=Import.State.RUNNING).first():
        return redirect(running)
    importer = IMPORTERS[kept.kind]
    choices = choices_of(kept.choices)
    kinds = committing.importers_for(request.user, kept.site_id)
    form = ChoicesForm(bound(request), site=kept.site, importer=importer, choices=choices, kinds=kinds)
    if form.is_valid():
        try:
            return _answered(request, kept, form)
        except (TableError, ValidationError) as error:
            messages.error(request, " ".join(getattr(error, "messages", [str(error)])))
            return redirect(kept)
    table = plan = problem = None
    try:
        table = committing.open_table(importer, bytes(kept.content), choices)
        plan = committing.plan_of(ImportJob(kept.site, request.user, importer, kept.name, table, choices))
    except TableError as error:
        problem = error
    if plan and (name := export_name(request, _("Rejected rows"))):
        rows = plan.rejected_rows()
        return spreadsheet(next(rows), rows, name)
    form.offer(table, plan)
    context = {
        "upload": kept,
        "importer": importer,
        "choices": choices,
        "has_later_steps": choices.step + 1 < len(loaded(choices.steps)),
        "other_kinds": [IMPORTERS[kind] for kind in choices.other_kinds],
        "form": form,
        "plan": plan,
        "problem": problem,
    }
    return render(request, "imports/preview.html", context | (_details_of(plan) if plan else {}))


def _details_of(plan: ImportPlan) -> dict[str, Any]:
    remarks = [finding for finding in plan.findings if not finding.is_question]
    return {
        "column_questions": column_questions(plan.findings, plan.job.table, plan.job.importer.fields),
        "findings": remarks[:SHOWN_FINDINGS],
        "more_findings": len(remarks[SHOWN_FINDINGS:]),
        "changes": plan.changes[:SHOWN_CHANGES],
        "more_changes": len(plan.changes[SHOWN_CHANGES:]),
    }


def _answered(request: Request, kept: Upload, form: ChoicesForm) -> HttpResponse:
    shown = form.shown
    choices = form.choices
    kind = form.cleaned_data["kind"] or kept.kind
    is_reread = kind != kept.kind or not form.is_as_previewed
    if kind != kept.kind:
        choose_kind(kept, kind)
    elif choices.reading.sheets != shown.reading.sheets:
        choose_sheet(kept, choices)
    else:
        keep_choices(kept, choices)
    if "confirm" not in request.POST:
        return redirect(kept)
    if is_reread:
        messages.info(request, _("The file is now read as you said. Check the preview, then confirm."))
        return redirect(kept)
    # Storing it takes its id away.
    pk = kept.pk
    return _leave(
        request, pk, _confirmed(request, kept, replace(choices, goes_on=request.POST["confirm"] == "all"))
    )


def _confirmed(request: Request, kept: Upload, choices: Choices) -> HttpResponse:
    outcome = confirming.confirm(kept, choices)
    last = outcome.imports[-1]
    if last.state == Import.State.RUNNING:
        return redirect(last)
    results = [_result_in_words(source, with_kind=bool(choices.steps)) for source in outcome.imports]
    messages.success(request, " ".join(results))
    if outcome.waiting:
        return redirect(outcome.waiting)
    if choices.steps:
        return redirect("imports", last.site_id)
    return redirect(IMPORTERS[last.kind].landing(last) or last)


def _result_in_words(source: Import, *, with_kind: bool) -> str:
    stored = ngettext("%(count)s record is stored.", "%(count)s records are stored.", source.stored)
    changed = ngettext("%(count)s record is changed.", "%(count)s records are changed.", source.updated)
    sentences = []
    if source.stored or not source.updated:
        sentences.append(stored % {"count": source.stored})
    if source.updated:
        sentences.append(changed % {"count": source.updated})
    result = " ".join(sentences)
    if with_kind:
        return _("%(label)s: %(value)s") % {"label": IMPORTERS[source.kind].title, "value": result}
    return result


@require_POST
def answer(request: Request, pk: UUID) -> HttpResponse:
    kept = open_upload(request, pk)
    importer = IMPORTERS[kept.kind]
    if (kind := request.POST.get("kind", "")) in IMPORTERS:
        try:
            choose_kind(kept, kind)
        except TableError as error:
            messages.error(request, error.message)
        return redirect(kept)
    if given := read_answer(request.POST.get("answer", ""), importer.fields):
        settle_column(kept, *given)
    if "from_study" in request.POST and importer.study_route:
        return redirect(importer.study_route, kept.pk)
    return redirect(kept)


@require_POST
def skip(request: Request, pk: UUID) -> HttpResponse:
    following = confirming.skip(open_upload(request, pk))
    return _leave(request, pk, redirect(following) if following else redirect("imports", request.site.pk))


@require_POST
def discard(request: Request, pk: UUID) -> HttpResponse:
    open_upload(request, pk).delete()
    return redirect("imports", request.site.pk)
