"""For tables with one record a row: which column holds which field."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

from django.conf import settings
from django.utils import translation
from django.utils.translation import gettext as _

from core.tables.headers import Header, read_header
from core.tables.locate import Recognise, Table
from core.tables.options import ReadOptions
from core.tables.problems import TableError
from core.text import name_key

# A "name" is text that recurs, and whose spellings are brought together.
Shape = Literal["text", "name", "prose", "number", "hours", "day", "moment", "time", "yes_no", "choice"]


def in_each_language(label: object) -> list[str]:
    texts = []
    for language, _name in settings.LANGUAGES:
        with translation.override(language):
            texts.append(str(label))
    return texts


@dataclass(frozen=True)
class Field:
    """Its own name matches it, and so does its label in any language."""

    label: Any
    shape: Shape = "text"
    # Patterns for a header's key, with spaces between them. Earlier ones are preferred.
    patterns: str = ""
    # For a choice: each value with its label, and patterns for the other words that mean it.
    choices: Sequence[tuple[Any, Any]] = ()
    words: Mapping[str, str] | None = None

    @cached_property
    def _keys(self) -> list[re.Pattern[str]]:
        labels = "|".join(re.escape(read_header(text).key) for text in in_each_language(self.label))
        return list(map(re.compile, [labels, *self.patterns.split()]))

    def rank(self, name: str, header: Header) -> int | None:
        if header.key == read_header(name).key:
            return -1
        return next((rank for rank, key in enumerate(self._keys) if key.fullmatch(header.key[:80])), None)

    def choice_of(self, word: str) -> Any:
        key = name_key(word)
        for value, label in self.choices:
            spellings = [
                str(value),
                *(part for text in in_each_language(label) for part in (text, text.split(":")[0])),
            ]
            if key in map(name_key, spellings) or re.fullmatch((self.words or {}).get(value, "(?!)"), key):
                return value
        return None


def recogniser(fields: Mapping[str, Field], options: ReadOptions) -> Recognise:
    named = set(map(name_key, filter(None, options.columns.values())))

    def is_known(header: Header) -> bool:
        return name_key(header.text) in named or any(
            f.rank(name, header) is not None for name, f in fields.items()
        )

    return lambda headers: len({header.text for header in headers if header.key and is_known(header)})


def match_fields(table: Table, fields: Mapping[str, Field], options: ReadOptions) -> dict[str, int]:
    chosen = options.columns
    for name in chosen.keys() - fields.keys():
        message = _("There is no field “%(field)s”. The fields are: %(fields)s.")
        raise TableError(message % {"field": name, "fields": ", ".join(fields)}, "map")
    matches = {name: table.index_of(column, "map") for name, column in chosen.items() if column}
    unused = table.indexes_of(options.ignored)
    candidates = [
        (rank, order, index, name)
        for order, (name, field) in enumerate(fields.items())
        for index, header in enumerate(table.headers)
        if name not in chosen and index not in unused and header.key
        if (rank := field.rank(name, header)) is not None
    ]
    for *_preference, index, name in sorted(candidates):
        if name not in matches and index not in matches.values():
            matches[name] = index
    return {name: matches[name] for name in fields if name in matches}
