"""A table's rows as HTML. The library works each column's options out again for every cell, which is slower.

This reads `link`, `render` and `accessor.bits` from django-tables2's bound columns, and they are not part of its
documented interface. Its version is therefore capped, and a test compares these cells with its own.
"""

from collections.abc import Callable, Iterable
from functools import partial
from inspect import ismethod, signature
from typing import Any

import django_tables2 as tables
from django.template import Context
from django.template.loader import get_template
from django.utils.formats import localize
from django.utils.html import conditional_escape, escape
from django.utils.safestring import SafeString, mark_safe


def _value_at(record: Any, steps: list[str]) -> Any:
    for step in steps:
        if record is None:
            break
        found = getattr(record, f"get_{step}_display", None) or getattr(record, step, None)
        record = found() if ismethod(found) or isinstance(found, partial) else found
    return record


def _writer(table: Any, bound: Any, context: Context) -> Callable[[Any], str]:
    column = bound.column
    steps = bound.accessor.bits
    if isinstance(column, tables.TemplateColumn):
        template: Any = get_template(column.template_name)

        def fill(record: Any) -> str:
            with context.push(record=record):
                return str(template.template.render(context))

        return fill
    render = bound.render
    takes = set(signature(bound.render).parameters)

    def write(record: Any) -> str:
        value = _value_at(record, steps)
        if value in column.empty_values:
            return escape(bound.default)
        shown = render(
            **{name: given for name, given in (("value", value), ("record", record)) if name in takes}
        )
        text = conditional_escape(localize(shown))
        if not bound.link:
            return text
        url = bound.link.compose_url(value=value, record=record, bound_column=bound, table=table)
        return f'<a href="{escape(url)}">{text}</a>' if url else text

    return write


def rows_of(context: Context, table: Any, records: Iterable[Any]) -> SafeString:
    blank = escape(table.default)
    lines = []
    columns = [
        (
            f'<td {bound.attrs["td"].as_html()} data-label="{escape(bound.header)}"',
            _writer(table, bound, context),
        )
        for bound in table.columns
    ]
    for record in records:
        cells = ((opening, write(record)) for opening, write in columns)
        lines.append(
            "".join(
                f'{opening}{" data-blank" * (text == blank)}><div dir="auto">{text}</div></td>'
                for opening, text in cells
            )
        )
    return mark_safe("".join(f"<tr>{line}</tr>\n" for line in lines))
