"""The three fields that can be coded, behind one interface.

A value is a string: "#12" for an entry of the field's catalogue, or "=" and the words of a typed cause. It thus
stays right when an entry is renamed, and in every language.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from django.db.models import Q, QuerySet
from django.utils.translation import gettext_lazy as _

from assets.models import ComponentType
from core.access.models import Site
from core.text import name_key
from failures.models import Cause, Failure, Mode
from failures.models.coding import CodedFieldName


@dataclass(frozen=True)
class CodedField:
    name: str
    catalogue: Any
    # The link to its catalogue, on a failure and on a suggestion.
    column: str
    question: object
    # Whether it may also be typed, in the column of its own name.
    has_words: bool = False

    @property
    def label(self) -> object:
        return CodedFieldName(self.name).label

    @property
    def confidence(self) -> str:
        return f"{self.name}_confidence"

    @property
    def columns(self) -> list[str]:
        """In the order that `value_of` takes them."""
        return [self.column, self.name] if self.has_words else [self.column]

    @property
    def suggested_columns(self) -> list[str]:
        return [f"suggestion__{column}" for column in self.columns]

    @property
    def is_missing(self) -> Q:
        return self.has_value("")

    @property
    def is_suggested(self) -> Q:
        has_one = Q(**{f"suggestion__{self.column}__isnull": False})
        if self.has_words:
            has_one |= Q(**{f"suggestion__{self.name}__gt": ""})
        return self.is_missing & has_one

    @property
    def has_text(self) -> Q:
        texts = [name for name in ("description", "cause", "action") if name != self.name]
        return ~Q(**dict.fromkeys(texts, ""))

    def value_of(self, entry_id: int | None, words: str | None = "") -> str:
        if entry_id:
            return f"#{entry_id}"
        return f"={words}" if words else ""

    def stored(self, value: str) -> dict[str, Any]:
        """By column."""
        entry_id = int(value[1:]) if value.startswith("#") else None
        words = value[1:] if value.startswith("=") else ""
        return dict(zip(self.columns, (entry_id, words), strict=False))

    def has_value(self, value: str, prefix: str = "") -> Q:
        return Q(**{prefix + column: stored for column, stored in self.stored(value).items()})

    def entries(self, site: Site) -> QuerySet[Any]:
        entries: QuerySet[Any] = self.catalogue.objects.filter(site=site)
        return entries

    def entry_values(self, site: Site) -> dict[str, str]:
        """By the key of each of their spellings."""
        return {
            name_key(spelling): self.value_of(entry.pk)
            for entry in self.entries(site)
            for spelling in (entry.spellings if entry.is_standard else [entry.name])
        }

    def names_of(self, site: Site, values: Iterable[str], *, offered_only: bool = False) -> dict[str, str]:
        """In the order given. An entry that is gone is left out."""
        values = list(filter(None, values))
        entries = self.entries(site).filter(pk__in=[value[1:] for value in values if value.startswith("#")])
        if offered_only:
            entries = entries.filter(is_retired=False)
        names = {self.value_of(entry.pk): str(entry) for entry in entries}
        names |= {value: value[1:] for value in values if value.startswith("=")}
        return {value: names[value] for value in values if value in names}

    def uncoded(self, site: Site) -> QuerySet[Failure]:
        return Failure.objects.standing().filter(self.is_missing, self.has_text, site=site)


COMPONENT = CodedField("component", ComponentType, "component", _("Which component failed?"))
CAUSE = CodedField("cause", Cause, "cause_type", _("What caused it?"), has_words=True)
MODE = CodedField("mode", Mode, "mode", _("How did it fail?"))
CODED_FIELDS = {field.name: field for field in (COMPONENT, CAUSE, MODE)}
