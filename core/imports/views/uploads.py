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

from core.access.pages import Request, open_site
from core.access.roles import Right
from core.imports import committing
from core.imports.forms import ChoicesForm, UploadForm
from core.imports.models import Import, Upload
from core.imports.plans import IMPORTERS, Choices, Job
from core.imports.uploads import choices_of, choose_sheet, keep_choices, keep_upload, open_upload
from core.imports.views.results import importers_for
from core.tables.problems import TableError
from core.ui.forms import bound, form_page
from core.ui.lists import export_name, spreadsheet

SHOWN_FINDINGS = 50


def upload(request: Request, site_id: int) -> Any:
    site = open_site(request, site_id, Right.IMPORT)
    importer = IMPORTERS.get(request.GET.get("kind", "")) or importers_for(request.user, site_id)[0]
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


def preview(request: Request, pk: UUID) -> Any:
    kept = open_upload(request, pk)
    if running := kept.imports.filter(state=Import.State.RUNNING).first():
        return redirect(running)
    importer, choices = IMPORTERS[kept.kind], choices_of(kept.choices)
    form = ChoicesForm(bound(request), site=kept.site, importer=importer, choices=choices)
    if form.is_valid():
        return _answered(request, kept, choices, form.choices)
    table = plan = problem = None
    try:
        table = committing.open_table(importer, bytes(kept.content), choices)
        plan = committing.plan_of(Job(kept.site, request.user, importer, kept.name, table, choices))
    except TableError as error:
        problem = error
    if plan and (name := export_name(request, _("Rejected rows"))):
        rows = plan.rejected_rows()
        return spreadsheet(next(rows), rows, name)
    form.offer(table, plan)
    findings = plan.findings if plan else []
    context = {
        "upload": kept,
        "importer": importer,
        "form": form,
        "plan": plan,
        "problem": problem,
        "findings": findings[:SHOWN_FINDINGS],
        "more_findings": len(findings[SHOWN_FINDINGS:]),
    }
    return render(request, "imports/preview.html", context)


def _answered(request: Request, kept: Upload, shown: Choices, choices: Choices) -> HttpResponse:
    try:
        (keep_choices if choices.reading.sheet == shown.reading.sheet else choose_sheet)(kept, choices)
        if "confirm" not in request.POST:
            return redirect(kept)
        if replace(shown, reading=choices.reading, target=choices.target) != shown:
            messages.info(request, _("The file is now read as you said. Check the preview, then confirm."))
            return redirect(kept)
        return _confirmed(request, kept, choices)
    except (TableError, ValidationError) as error:
        messages.error(request, " ".join(getattr(error, "messages", [str(error)])))
        return redirect(kept)


def _confirmed(request: Request, kept: Upload, choices: Choices) -> HttpResponse:
    content = bytes(kept.content)
    if len(content) > committing.STORED_AT_ONCE:
        return redirect(committing.store_later(kept, choices))
    source = committing.store_now(
        committing.plan_file(request.user, kept.site, kept.kind, content, kept.name, choices)
    )
    kept.delete()
    stored = ngettext("%(count)s record is stored.", "%(count)s records are stored.", source.stored)
    messages.success(request, stored % {"count": source.stored})
    return redirect(IMPORTERS[source.kind].landing(source) or source)


@require_POST
def discard(request: Request, pk: UUID) -> HttpResponse:
    open_upload(request, pk).delete()
    return redirect("imports", request.site.pk)
