"""A record's fields as labelled words, for a page and for paper alike."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from typing import Any

from django.utils.text import capfirst
from django.utils.translation import gettext as _

from core import formats
from core.ui.figures import day, moment


@dataclass(frozen=True)
class Fact:
    label: object
    # Empty when it is not recorded.
    value: str
    url: str = ""


@dataclass(frozen=True)
class FactSheet:
    title: object
    facts: list[Fact]

    @property
    def known(self) -> list[Fact]:
        return [fact for fact in self.facts if fact.value]


def in_words(value: Any, unit: str = "") -> str:
    if isinstance(value, bool):
        return _("Yes") if value else _("No")
    if isinstance(value, date):
        return moment(value) if isinstance(value, datetime) else day(value)
    if isinstance(value, Decimal):
        return formats.exact(value, unit)
    return "" if value is None else str(value)


def fact_of(record: Any, name: str, value: str | None = None) -> Fact:
    """Under the field's own label. `value` replaces its plain wording."""
    field = record._meta.get_field(name)
    stored = getattr(record, name)
    if stored is None or stored == "":
        return Fact(capfirst(field.verbose_name), "")
    words = str(dict(field.flatchoices)[stored]) if field.choices else in_words(stored)
    return Fact(capfirst(field.verbose_name), words if value is None else value)


def facts_of(record: Any, names: Iterable[str]) -> list[Fact]:
    return [fact_of(record, name) for name in names]


def money_fact(record: Any, name: str) -> Fact:
    return fact_of(record, name, formats.money(getattr(record, name), record.site.currency))
