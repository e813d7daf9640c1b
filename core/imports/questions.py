"""The matcher's questions, as a page asks them."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from core.spreadsheets.fields import Field
from core.spreadsheets.problems import Finding
from core.spreadsheets.table import Table


@dataclass(frozen=True)
class ColumnAnswer:
    column: str
    examples: Sequence[str]
    # What its button sends.
    value: str


@dataclass(frozen=True)
class ColumnQuestion:
    label: object
    # Whether the first answer is the one that the figures rest on for now.
    is_guess: bool
    answers: list[ColumnAnswer]
    # What the button sends that says that no column holds the field.
    none: str


def _value(field: str, column: str) -> str:
    return json.dumps([field, column], ensure_ascii=False)


def read_answer(value: str, fields: Mapping[str, Field]) -> tuple[str, str] | None:
    """The field and its column."""
    try:
        answer = json.loads(value)
    except ValueError:
        return None
    match answer:
        case [str(field), str(column)] if field in fields:
            return field, column
    return None


def column_questions(
    findings: Sequence[Finding], table: Table, fields: Mapping[str, Field]
) -> list[ColumnQuestion]:
    questions = []
    for finding in findings:
        if not finding.is_question or finding.field is None or finding.field not in fields:
            continue
        answers = [
            ColumnAnswer(column, table.profiles[index].examples, _value(finding.field, column))
            for column in finding.columns
            for index in table.indexes_of([column])
        ]
        questions.append(
            ColumnQuestion(
                label=fields[finding.field].label,
                is_guess=finding.code == "column_guessed",
                answers=answers,
                none=_value(finding.field, ""),
            )
        )
    return questions
