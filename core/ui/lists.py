"""Every list searches, filters, sorts, pages and exports, with its state in the address."""

import tempfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import datetime
from functools import partial
from itertools import islice
from typing import Any, TypeVar

import django_filters
import django_tables2 as tables
from django import forms
from django.db.models import F, Model, QuerySet
from django.http import FileResponse, HttpResponse, StreamingHttpResponse
from django.shortcuts import render
from django.utils import timezone, translation
from django.utils.http import content_disposition_header
from django.utils.text import capfirst, slugify
from django.utils.translation import gettext_lazy as _
from drf_spectacular.utils import extend_schema_field

from core import formats
from core.access.pages import Request
from core.records import matching
from core.spreadsheets.writing import Value, csv_lines, write_xlsx
from core.ui.facts import fact_of
from core.ui.paging import page_of

Record = TypeVar("Record", bound=Model)
Item = TypeVar("Item")
Export = Sequence[tuple[object, Callable[[Item], Value]]]


@extend_schema_field(int)
class IdFilter(django_filters.Filter):
    """A plain number: a list of choices would name records outside the user's sites."""

    field_class = forms.IntegerField

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, widget=forms.HiddenInput, min_value=0, max_value=2**63 - 1, **kwargs)


class SiteFilter(django_filters.FilterSet):
    site = IdFilter()


class SearchFilters(django_filters.FilterSet):
    """One set of filters serves a list's page, its export and its API route."""

    search = django_filters.CharFilter(label=_("Search"), method="search_words", widget=forms.SearchInput)
    search_columns: tuple[str, ...] = ("search",)

    def search_words(self, records: QuerySet[Any], _name: str, words: str) -> QuerySet[Any]:
        return records.filter(matching(words, *self.search_columns))


class ListTable(tables.Table):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, default=formats.BLANK, **kwargs)


def text_column(label: object, **options: Any) -> tables.Column:
    """For users' words, which may run from right to left."""
    return tables.Column(label, attrs={"td": {"class": "words"}}, **options)


class FigureColumn(tables.Column):
    """Largest first at the first click, and unknown values last either way."""

    def __init__(
        self, label: object, shown_as: Callable[[Any], str] = formats.number, **options: Any
    ) -> None:
        super().__init__(
            label, attrs={"cell": {"class": "figure-cell"}}, initial_sort_descending=True, **options
        )
        self.shown_as = shown_as

    def render(self, value: Any) -> str:
        return self.shown_as(value)

    def order(self, queryset: QuerySet[Any], is_descending: bool) -> tuple[QuerySet[Any], bool]:
        column = F(str(self.accessor))
        return queryset.order_by((column.desc if is_descending else column.asc)(nulls_last=True), "pk"), True


def columns_of(model: Any, *names: str) -> Export[Any]:
    """Each field under its own label: numbers and dates as they are, the rest in words."""

    def read(name: str, record: Any) -> Value:
        value = getattr(record, name)
        is_worded = isinstance(value, bool | Model) or model._meta.get_field(name).choices
        return fact_of(record, name).value if is_worded else value

    return [(capfirst(model._meta.get_field(name).verbose_name), partial(read, name)) for name in names]


def export_name(request: Request, title: object) -> str:
    """That of the file which the address asks for, if it does."""
    kind = request.GET.get("export")
    site = getattr(request, "site", None)
    if kind not in ("csv", "xlsx"):
        return ""
    name = f"{site.code} {title}" if site else str(title)
    return f"{slugify(name)}.{kind}"


def list_page(
    request: Request,
    template: str,
    filters_class: type[SearchFilters],
    records: QuerySet[Record],
    table_class: type[ListTable],
    export: Export[Record],
    title: object,
    **context: Any,
) -> Any:
    filters = filters_class(request.GET, records, request=request)
    shown = filters.qs if filters.is_valid() else records.none()
    table = table_class(shown)
    tables.RequestConfig(request, paginate=False).configure(table)
    if name := export_name(request, title):
        return exported(table.data.data, export, name)
    context["page"] = page_of(table.data.data, request.GET.get("page"))
    is_filtered = any(request.GET.get(name) for name in filters.filters)
    context |= {"title": title, "filters": filters.form, "table": table, "is_filtered": is_filtered}
    return render(request, template, context)


def exported(records: Iterable[Any], export: Export[Any], name: str) -> HttpResponse | StreamingHttpResponse:
    each = records.iterator(chunk_size=1000) if isinstance(records, QuerySet) else records
    rows = ([read(record) for _header, read in export] for record in each)
    return spreadsheet([str(header) for header, _read in export], rows, name)


def spreadsheet(
    headers: list[str], lines: Iterator[Sequence[Value]], name: str
) -> HttpResponse | StreamingHttpResponse:
    zone = timezone.get_current_timezone()
    language = translation.get_language()

    def rows() -> Iterator[list[Value]]:
        while True:
            # A streamed body is read after the request's language and zone are gone.
            with translation.override(language), timezone.override(zone):
                some = list(islice(lines, 200))
            if not some:
                return
            for values in some:
                yield [v.astimezone(zone) if isinstance(v, datetime) and v.tzinfo else v for v in values]

    if name.endswith(".xlsx"):
        workbook = tempfile.TemporaryFile()  # noqa: SIM115 (the response closes it)
        write_xlsx(workbook, [(None, headers, rows())])
        workbook.seek(0)
        return FileResponse(workbook, as_attachment=True, filename=name)
    return StreamingHttpResponse(
        csv_lines(headers, rows(), french=language == "fr"),
        content_type="text/csv; charset=utf-8",
        headers={"Content-Disposition": content_disposition_header(True, name)},
    )
