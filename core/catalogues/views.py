from typing import Any

import django_tables2 as tables
from django import forms
from django.contrib import messages
from django.db.models import Case, TextField, Value, When
from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

from core import formats
from core.access.pages import Request, open_record, open_site
from core.access.roles import Right
from core.access.scope import may
from core.audit.reading import story_of
from core.catalogues.registry import CATALOGUES, Catalogue
from core.catalogues.services import save_entry
from core.text import fold
from core.ui.facts import fact_of
from core.ui.forms import RecordForm, bound, form_page, refusals_on
from core.ui.lists import Export, ListTable, SearchFilters, list_page, text_column

# The standard entries keep their own order, since each person reads their names in another language.
OWN_NAME = Case(When(is_standard=False, then="key"), default=Value(""), output_field=TextField())


def _named(slug: str) -> Catalogue:
    if slug not in CATALOGUES:
        raise Http404
    return CATALOGUES[slug]


def index(request: Request, site_id: int) -> HttpResponse:
    site = open_site(request, site_id, Right.EDIT_ASSETS)
    lists = [
        (catalogue, catalogue.model.objects.filter(site=site, is_retired=False).count())
        for catalogue in sorted(CATALOGUES.values(), key=lambda catalogue: fold(str(catalogue.title)))
    ]
    return render(request, "catalogues/index.html", {"lists": lists})


def entries(request: Request, site_id: int, slug: str) -> HttpResponse:
    catalogue = _named(slug)
    may_edit = may(request.user, catalogue.right, site_id)
    site = open_site(request, site_id, catalogue.right if may_edit else Right.EDIT_ASSETS)
    names = [*catalogue.fields, "is_retired"]
    labels = {name: capfirst(catalogue.model._meta.get_field(name).verbose_name) for name in names}

    def link(record: Any) -> str:
        return reverse("catalogue-entry", args=[slug, record.pk])

    def reader(name: str) -> Any:
        return lambda record: fact_of(record, name).value

    def cell(name: str) -> Any:
        return staticmethod(lambda record: (getattr(record, name) and reader(name)(record)) or formats.BLANK)

    columns = {
        "name": text_column(_("Name"), order_by="key", linkify=link if may_edit else False),
        "render_name": staticmethod(lambda record: record.name if not record.is_standard else str(record)),
        **{name: tables.Column(label, empty_values=()) for name, label in labels.items()},
        **{f"render_{name}": cell(name) for name in names},
    }
    export: Export[Any] = [(_("Name"), str), *((label, reader(name)) for name, label in labels.items())]
    return list_page(
        request,
        "catalogues/entries.html",
        SearchFilters,
        catalogue.model.objects.filter(site=site).order_by("is_retired", "-is_standard", OWN_NAME, "pk"),
        type("EntryTable", (ListTable,), columns),
        export,
        catalogue.title,
        catalogue=catalogue,
        may_edit=may_edit,
    )


def add(request: Request, site_id: int, slug: str) -> HttpResponse:
    catalogue = _named(slug)
    return _entry_page(request, catalogue, catalogue.model(site=open_site(request, site_id, catalogue.right)))


def edit(request: Request, slug: str, pk: int) -> HttpResponse:
    catalogue = _named(slug)
    return _entry_page(
        request, catalogue, open_record(request, catalogue.model.objects.all(), pk, catalogue.right)
    )


def _entry_page(request: Request, catalogue: Catalogue, entry: Any) -> HttpResponse:
    is_new = entry.pk is None
    fields = ["name", *catalogue.fields, *([] if is_new else ["is_retired"])]
    form_class = forms.modelform_factory(
        catalogue.model, RecordForm, fields, widgets={"contact": forms.Textarea({"rows": 3})}
    )
    form = form_class(
        bound(request), instance=entry, initial={"name": str(entry)} if entry.is_standard else {}
    )
    back = reverse("catalogue", args=[entry.site_id, catalogue.slug])
    if form.is_valid():
        with refusals_on(form):
            entry = save_entry(request.user, entry, **form.cleaned_data)
            messages.success(request, _("Saved."))
            if is_new and catalogue.panel:
                return redirect("catalogue-entry", catalogue.slug, entry.pk)
            return redirect(back)
    context = {} if is_new else {"entry": entry, "panel": catalogue.panel, "story": story_of(entry)}
    return form_page(
        request,
        form,
        _("Add an entry") if is_new else entry,
        template="catalogues/entry.html",
        lead=catalogue.title,
        back=back,
        **context,
    )
