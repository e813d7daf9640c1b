from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from core.access.pages import Request, open_record, open_site
from core.access.roles import Right
from core.imports.committing import importers_for, require_importer
from core.imports.confirming import upload_waiting_on
from core.imports.models import Import
from core.imports.plans import IMPORTERS
from core.imports.tables import EXPORT, ImportFilters, ImportTable
from core.imports.undoing import CAUTIONS, obstacle_to_undoing, undo_import
from core.imports.updates import changes_of
from core.jobs.running import is_running
from core.ui.forms import bound, form_page, refusals_on
from core.ui.lists import export_name, list_page, spreadsheet

SHOWN_FINDINGS = 200
SHOWN_CHANGES = 1000


def import_list(request: Request, site_id: int) -> HttpResponse:
    site = open_site(request, site_id, Right.IMPORT)
    importers = importers_for(request.user, site_id)
    imports = Import.objects.filter(site=site, kind__in=[importer.code for importer in importers])
    imports = imports.select_related("user").defer("findings", "rejected_rows", "changes")
    return list_page(
        request,
        "imports/list.html",
        ImportFilters,
        imports,
        ImportTable,
        EXPORT,
        _("Imports"),
        importers=importers,
    )


def _open(request: Request, pk: int) -> Import:
    source = open_record(request, Import.objects.all(), pk, Right.IMPORT)
    require_importer(request.user, IMPORTERS[source.kind], source.site_id)
    return source


def detail(request: Request, pk: int) -> Any:
    source = _open(request, pk)
    importer = IMPORTERS[source.kind]
    is_waiting = source.state == Import.State.RUNNING
    if source.rejected_rows and (name := export_name(request, _("Rejected rows"))):
        return spreadsheet(source.rejected_rows[0], iter(source.rejected_rows[1:]), name)
    if request.htmx and not is_waiting:
        return HttpResponse(headers={"HX-Refresh": "true"})
    is_stored = source.state == Import.State.DONE and source.stored
    changes = list(changes_of(source))
    context = {
        "source": source,
        "importer": importer,
        "columns": [
            (capfirst(f.label), source.columns[name])
            for name, f in importer.fields.items()
            if name in source.columns
        ],
        "findings": source.findings[:SHOWN_FINDINGS],
        "more_findings": len(source.findings[SHOWN_FINDINGS:]),
        "landing": importer.landing(source) if is_stored else "",
        "list_url": reverse(importer.route, args=[source.site_id], query={"source": pk}) if is_stored else "",
        "changes": changes[:SHOWN_CHANGES],
        "more_changes": len(changes[SHOWN_CHANGES:]),
        "next_upload": upload_waiting_on(source) if source.user == request.user else None,
        "stalled": is_waiting and not is_running("imports"),
    }
    return render(request, "imports/progress.html" if request.htmx else "imports/import.html", context)


def undo(request: Request, pk: int) -> HttpResponse:
    source = _open(request, pk)
    form = forms.Form(bound(request))
    if form.is_valid():
        with refusals_on(form):
            undo_import(request.user, source)
            messages.success(request, _("The import is undone."))
            return redirect(source)
    lead = _("The records that “%(name)s” added will be removed: %(count)s.") % {
        "name": source,
        "count": source.stored,
    }
    lead += " " + _(
        "What came with them, such as a new asset, stays if it has been used since. Frozen studies do not change."
    )
    if source.updated:
        lead += " " + _("The records that it changed will be put back as they were: %(count)s.") % {
            "count": source.updated
        }
    title = _("Undo the import")
    cautions = [caution for find in CAUTIONS for caution in find(source)]
    back = source.get_absolute_url()
    if obstacle := obstacle_to_undoing(source):
        cautions = [_("It cannot be undone as things stand."), obstacle]
        context = {"lead": source.file_name, "cautions": cautions, "back": back}
        return form_page(request, forms.Form(), title, template="ui/blocked_page.html", **context)
    return form_page(request, form, title, lead=lead, cautions=cautions, submit=title, back=back)
