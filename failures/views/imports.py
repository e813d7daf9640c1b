from typing import Any
from uuid import UUID

from django.contrib import messages
from django.db.models import Sum
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import ngettext
from django.views.decorators.http import require_POST

from assets.models import Asset
from assets.pages import asked_asset
from core.access.pages import Request, open_record, open_site
from core.access.roles import Right
from core.tables.cells import text_of
from core.tables.locate import Table
from core.tables.problems import TableError
from core.ui.forms import bound, form_page, refusals_on
from core.ui.lists import list_page
from failures.filters import ImportFilters
from failures.importing.commit import commit_import
from failures.importing.forms import ConfirmForm, ReadingForm, UploadForm
from failures.importing.plan import ImportPlan, plan_import
from failures.importing.uploads import keep_upload, open_upload
from failures.models import Import, Upload
from failures.reading.matching import sample_of
from failures.reading.reader import open_table, read_table
from failures.reading.vocabulary import FIELDS
from failures.tables import IMPORT_EXPORT, ImportTable

PREVIEW_ROWS = 10
SHOWN_FINDINGS = 50


def import_list(request: Request, site_id: int) -> HttpResponse:
    site = open_site(request, site_id, Right.IMPORT)
    imports = Import.objects.filter(site=site).select_related("user").defer("findings")
    return list_page(
        request, "failures/imports.html", ImportFilters, imports, ImportTable, IMPORT_EXPORT, _("Imports")
    )


def import_detail(request: Request, pk: int) -> HttpResponse:
    source = open_record(request, Import.objects.all(), pk, Right.IMPORT)
    columns = [(FIELDS[field].label, source.columns[field]) for field in FIELDS if field in source.columns]
    assets = _heaviest_assets(source)
    return render(request, "failures/import.html", {"source": source, "columns": columns, "assets": assets})


def _heaviest_assets(source: Import) -> list[Asset]:
    stored = source.failures.values("asset").annotate(total=Sum("count")).order_by("-total")[:100]
    ids = [row["asset"] for row in stored]
    assets = Asset.objects.in_bulk(ids)
    return [assets[pk] for pk in ids]


def upload(request: Request, site_id: int) -> HttpResponse:
    site = open_site(request, site_id, Right.IMPORT)
    initial = {"target": asked_asset(request, "asset")}
    form = UploadForm(bound(request), request.FILES or None, site=site, initial=initial)
    if form.is_valid():
        try:
            kept = keep_upload(request.user, site, form.cleaned_data["file"])
        except TableError as error:
            form.add_error("file", error.message)
        else:
            target = form.cleaned_data["target"]
            query = {"target": str(target.pk), "target_text": str(target)} if target else None
            return redirect(reverse("upload-preview", args=[kept.pk], query=query))
    back = reverse("imports", args=[site.pk])
    return form_page(
        request,
        form,
        _("Import a failure history"),
        template="failures/upload.html",
        submit=_("Preview"),
        back=back,
    )


def preview(request: Request, pk: UUID) -> HttpResponse:
    kept = open_upload(request, pk)
    reading = ReadingForm(request.GET, site=kept.site)
    options, table = reading.options, None
    context: dict[str, Any] = {"upload": kept, "reading": reading}
    try:
        table = open_table(bytes(kept.content), options)
        file = context["file"] = read_table(table, kept.name, options, kept.site.now())
        if file.is_dated and reading.is_valid():
            plan = plan_import(kept.site, file, options, reading.cleaned_data["target"])
            confirm = ConfirmForm(bound(request), plan=plan)
            if confirm.is_valid():
                with refusals_on(confirm):
                    return _commit(request, kept, plan, confirm.cleaned_data)
            events = [
                (e, plan.assets[e.asset] or plan.name_to_create(e.asset))
                for e in plan.events_to_store[:PREVIEW_ROWS]
            ]
            context |= {"plan": plan, "confirm": confirm, "events": events}
        findings = file.findings_by_importance
        context |= {
            "findings": findings[:SHOWN_FINDINGS],
            "more_findings": max(len(findings) - SHOWN_FINDINGS, 0),
        }
        context["columns"] = _with_samples(table, file.columns)
    except TableError as error:
        context["problem"] = error
        if field := reading.WAYS_OUT.get(error.option or ""):
            reading.add_error(field, error.message)
    reading.offer_choices(table, context["file"].columns if "file" in context else {})
    return render(request, "failures/preview.html", context)


def _with_samples(table: Table, columns: dict[str, str]) -> list[tuple[object, str, list[str]]]:
    """Every column of the file, so that one which was not understood is seen too."""
    fields = {name: FIELDS[field].label for field, name in columns.items()}
    return [
        (
            fields.get(table.name_of(index)),
            table.name_of(index),
            [text_of(c) for c in sample_of(table, index)[:3]],
        )
        for index in range(min(len(table.headers), 100))
    ]


def _commit(request: Request, kept: Upload, plan: ImportPlan, choices: dict[str, Any]) -> HttpResponse:
    source = commit_import(request.user, plan, **choices)
    kept.delete()
    stored = ngettext(
        "%(count)s failure is stored.", "%(count)s failures are stored.", source.failures_created
    )
    messages.success(request, stored % {"count": source.failures_created})
    assets = _heaviest_assets(source)
    if len(assets) == 1:
        return redirect("asset-study", assets[0].pk)
    return redirect("dashboard", source.site_id) if assets else redirect(source)


@require_POST
def discard(request: Request, pk: UUID) -> HttpResponse:
    open_upload(request, pk).delete()
    return redirect("imports", request.site.pk)
