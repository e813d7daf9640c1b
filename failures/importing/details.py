"""The columns of a failure sheet that a study has no use for."""

from dataclasses import replace
from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from core.catalogues.models import Crew
from core.imports.entries import Entries
from core.imports.plans import ImportJob
from core.spreadsheets.cells import is_yes_or_no, prose_of, read_yes, text_of
from core.spreadsheets.fields import Field, Shape
from core.spreadsheets.matching import match
from core.spreadsheets.naming import USUAL, Names
from core.spreadsheets.options import ReadOptions
from core.spreadsheets.problems import Finding
from core.spreadsheets.table import Table
from core.text import shorten
from failures.history.events import Event
from failures.models import Failure, Mode

SCALES = [
    "nature",
    "onset",
    "extent",
    "safety",
    "stop_length",
    "direct_cost",
    "production",
    "detection",
    "fix",
]
CATALOGUED = {"crew": Crew, "mode": Mode}


def _field(name: str, shape: Shape, names: str = "") -> Field:
    column: Any = Failure._meta.get_field(name)
    return Field(column.verbose_name, shape, choices=column.choices or (), names=Names(usual=names))


DETAILS = {
    **{name: _field(name, "choice") for name in SCALES},
    "crew": _field("crew", "name", "crew"),
    "mode": _field("mode", "name"),
    "circumstances": _field("circumstances", "prose"),
    "prevention": _field("prevention", "prose"),
    "is_open": _field("is_open", "yes_no"),
}
READ = DETAILS | {
    # It only tells apart two rows that say nothing else.
    "number": Field(
        gettext_lazy("Its number in the other system"),
        names=Names(usual="order|report", beside="number code"),
    )
}


def split_options(options: ReadOptions) -> tuple[ReadOptions, ReadOptions]:
    """For the history, and for the details."""
    own = {name: column for name, column in options.columns.items() if name in READ}
    others = {name: column for name, column in options.columns.items() if name not in own}
    return replace(options, columns=others, ignored=(*options.ignored, *own.values())), replace(
        options, columns=own
    )


def own_columns(table: Table) -> list[str]:
    """Those that bear the very label of a detail, as in an export, and that the history must not take."""
    shared = ("mode", "nature")
    return [
        table.name_of(column.index)
        for column in table.profiles
        if any(field.score(key, column.header) > USUAL for key, field in DETAILS.items() if key not in shared)
        # In French, a stop's length as a class has the same label as its downtime.
        and column.timed < 0.5
    ]


class Details:
    """They are optional, so a word that means nothing known is left out and rejects no row."""

    def __init__(self, job: ImportJob, options: ReadOptions, taken: list[str]) -> None:
        table = job.table
        self.matches = match(table, READ, replace(options, ignored=(*options.ignored, *taken))).columns
        self.entries = {
            name: Entries(job, model) for name, model in CATALOGUED.items() if name in self.matches
        }
        self.rows = {row.number: row for row in table.rows} if self.matches else {}
        self.findings: list[Finding] = []
        self.values = {
            name: {cell: self._read(name, cell) for cell in set(table.column(index))}
            for name, index in self.matches.items()
        }
        self.columns = {name: table.name_of(index) for name, index in self.matches.items()}
        for name, values in self.values.items():
            if unknown := sorted(
                text_of(cell) for cell, value in values.items() if value is None and text_of(cell)
            ):
                message = _(
                    "In column “%(column)s”, these words have no known meaning and are left out: %(words)s."
                )
                words = {"column": self.columns[name], "words": shorten(", ".join(unknown), 200)}
                self.findings.append(Finding("unknown_code", None, message % words))

    def _read(self, name: str, cell: Any) -> Any:
        field = READ[name]
        text = text_of(cell)
        if field.shape == "yes_no":
            return read_yes(cell) if is_yes_or_no(cell) else None
        if name in self.entries:
            # Only an administrator keeps the list of modes.
            return (self.entries[name].find if name == "mode" else self.entries[name].get)(text)
        if not text:
            return None
        return field.choice_of(text) if field.shape == "choice" else prose_of(cell)

    def of(self, row: int | None) -> dict[str, Any]:
        found = (
            (name, self.values[name][self.rows[row or 0][index]]) for name, index in self.matches.items()
        )
        return {name: value for name, value in found if value is not None and name in DETAILS}

    def number_of(self, event: Event) -> str:
        return (
            text_of(self.rows[event.source or 0][self.matches["number"]]) if "number" in self.matches else ""
        )
