"""Suggesting a field for the rows of a file."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import time, timedelta
from decimal import Decimal
from typing import Any

from django.utils.translation import get_language, gettext_lazy
from django.utils.translation import gettext as _

from core.spreadsheets import matching
from core.spreadsheets.cells import Cell, is_blank, text_of
from core.spreadsheets.columns import Columns
from core.spreadsheets.fields import Field
from core.spreadsheets.filtering import filtered
from core.spreadsheets.naming import Names
from core.spreadsheets.options import ReadOptions
from core.spreadsheets.problems import Finding, TableError
from core.spreadsheets.sheets import Row
from core.spreadsheets.table import Table, row_on_sheet
from core.spreadsheets.writing import Value
from failures.classifying import first_names
from failures.classifying.classifier import OFFERED, SURE, Guess
from failures.classifying.learning import Example, learn, text_for
from failures.reading.measures import read_hours
from failures.reading.reader import open_table
from failures.reading.vocabulary import FIELDS as HISTORY_FIELDS

# A history with no column of causes takes its modes for them, whereas here the two are told apart.
FIELDS = {
    "mode": Field(gettext_lazy("Failure mode"), names=Names(usual="mode", beside="failure")),
    **HISTORY_FIELDS,
}
TEXTS = ("description", "cause", "action")
TEXTS_FOR_LANGUAGE = 500


@dataclass(frozen=True)
class ClassifiedFile:
    table: Table
    field: str
    columns: dict[str, str]
    findings: list[Finding]
    examples: list[Example]
    # By row, for each that lacks the field. None where nothing can be suggested.
    guesses: dict[int, Guess | None]
    questions: list[int]
    # As the file has them, by row.
    asked_texts: dict[int, str]
    # Without it, the suggestions are only usual names that the texts mention.
    has_learnt: bool

    @property
    def estimated_right(self) -> float | None:
        """Of the suggestions."""
        confidences = [guess.confidence for guess in self.guesses.values() if guess]
        return sum(confidences) / len(confidences) if confidences else None

    @property
    def counts(self) -> list[tuple[str, int, int, int]]:
        """Each value with its rows that are given, sure and unsure. The commonest comes first."""
        given = Counter(each.value for each in self.examples if each.value)
        guesses = list(filter(None, self.guesses.values()))
        sure = Counter(guess.value for guess in guesses if guess.confidence >= SURE)
        unsure = Counter(guess.value for guess in guesses if guess.confidence < SURE)
        ranked = (given + sure + unsure).most_common()
        return [(value, given[value], sure[value], unsure[value]) for value, _rows in ranked]

    def _place(self, number: int) -> dict[str, Any]:
        sheet = {"sheet": self.table.sheet_of(number)} if self.table.joined else {}
        return {"row": row_on_sheet(number), **sheet}

    def as_json(self) -> dict[str, Any]:
        suggestions = [
            {
                **self._place(number),
                "value": guess.value if guess else None,
                "confidence": guess.confidence if guess else 0,
                "alternatives": list(guess.alternatives) if guess else [],
            }
            for number, guess in self.guesses.items()
        ]
        return {
            "field": self.field,
            "columns": self.columns,
            "findings": [finding.as_json() for finding in self.findings],
            "estimated_right": self.estimated_right,
            "suggestions": suggestions,
            "questions": list(map(row_on_sheet, self.questions)),
            "question_sheets": list(map(self.table.sheet_of, self.questions)),
        }

    def _own_columns(self) -> list[str]:
        return [f"suggested {self.field}{suffix}" for suffix in ("", " confidence", " question")]

    def _kept_columns(self) -> list[int]:
        """Those of an earlier run give way to the new ones."""
        earlier = self.table.indexes_of(self._own_columns())
        return [index for index in range(len(self.table.headers)) if index not in earlier]

    @property
    def headers(self) -> list[str]:
        """It gains an empty column for the answers, if it had none."""
        answers = [] if self.field in self.columns else [self.field]
        return [
            *(self.table.headers[index].text for index in self._kept_columns()),
            *answers,
            *self._own_columns(),
        ]

    def rows(self) -> Iterator[list[Value]]:
        kept = self._kept_columns()
        answers: list[Value] = [] if self.field in self.columns else [None]
        asked = {number: rank for rank, number in enumerate(self.questions, 1)}
        for row in self.table.rows:
            guess = self.guesses.get(row.number)
            suggestion: list[Value] = [guess.value, guess.confidence] if guess else [None, None]
            yield [*(_as_written(row[index]) for index in kept), *answers, *suggestion, asked.get(row.number)]


def _as_written(cell: Cell) -> Value:
    if isinstance(cell, timedelta):
        minutes = round(cell.total_seconds() / 60)
        return f"{minutes // 60}:{minutes % 60:02}"
    if isinstance(cell, time | bool):
        return str(cell)
    if isinstance(cell, str) and re.fullmatch(r"-\d+([.,]\d{1,2})?", cell):
        # As text, a credit would be guarded like a formula.
        return Decimal(cell.replace(",", "."))
    return cell


def _weights(columns: Columns, matches: dict[str, int]) -> list[float]:
    """They only steer the questions, so a column that cannot be read weighs nothing."""
    unknown_spans = [(None, None)] * len(columns.rows)
    try:
        weights = read_hours(columns, matches.get("downtime"), unknown_spans, 1)
        if not any(weights):
            weights = columns.numbers(matches.get("cost"))
    except TableError:
        return [0.0] * len(columns.rows)
    return [weight or 0.0 for weight in weights]


def _text_of(row: Row, field: str, matches: dict[str, int]) -> str:
    return text_for(field, **{name: text_of(row[matches[name]]) if name in matches else "" for name in TEXTS})


def _first_guess(text: str, field: str, given: set[str], language: str) -> Guess | None:
    names = first_names.first_names(text, field, language, known=given)
    return Guess(names[0], first_names.CONFIDENCE, tuple(names[1:OFFERED])) if names else None


def classify_file(content: bytes, options: ReadOptions, field: str, questions: int) -> ClassifiedFile:
    table = open_table(content, options)
    found = matching.match(table, FIELDS, options)
    matches = found.columns
    sources = [name for name in TEXTS if name in matches and name != field]
    if not sources:
        message = _("No column holds a description or the work done. The columns are: %(columns)s.")
        raise TableError(message % {"columns": ", ".join(table.names[:30])}, "map")
    columns = Columns(table, filtered(table, options.only), options.decimal)
    values = columns.names(matches.get(field), options.meanings_of("name") | options.meanings_of(field))
    findings = [finding for finding in found.findings if finding.field in (field, *TEXTS)] + columns.findings
    examples = [
        Example(row.number, _text_of(row, field, matches), "" if is_blank(value) else value, weight)
        for row, value, weight in zip(columns.rows, values, _weights(columns, matches), strict=True)
    ]
    if not any(each.text for each in examples):
        raise TableError(_("No row has any text to learn from."), "map")
    lesson = learn(examples, questions=questions)
    given = {each.value for each in examples if each.value}
    sample = (each.text for each in examples[:TEXTS_FOR_LANGUAGE])
    language = first_names.language_of(sample, otherwise=get_language() or "en")
    asked = set(lesson.questions)
    return ClassifiedFile(
        table=table,
        field=field,
        columns={name: table.name_of(matches[name]) for name in (field, *sources) if name in matches},
        findings=list(map(table.placed, findings)),
        examples=examples,
        guesses={
            each.id: lesson.guesses.get(each.id) or _first_guess(each.text, field, given, language)
            for each in examples
            if not each.value
        },
        questions=lesson.questions,
        asked_texts={
            row.number: " · ".join(filter(None, (text_of(row[matches[name]]) for name in sources)))
            for row in columns.rows
            if row.number in asked
        },
        has_learnt=lesson.classifier is not None,
    )
