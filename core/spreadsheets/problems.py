"""What the reader says about a file.

`option` names the reading option that is the way out, so that the command can cite its flag and a page
can point at its field.
"""

from dataclasses import dataclass
from typing import Any

QUESTIONS = ("kind_guessed", "column_guessed", "column_unread")


class TableError(Exception):
    """The file as a whole cannot be used."""

    def __init__(self, message: str, option: str | None = None) -> None:
        super().__init__(message)
        self.message = message
        self.option = option


class CellError(ValueError):
    """One cell cannot be read. The message completes "Column X holds Y, which …"."""


@dataclass(frozen=True)
class Finding:
    code: str
    row: int | None
    message: str
    option: str | None = None
    # Where several sheets are read as one table: the one that the row is on.
    sheet: str | None = None
    # For a question: the field, and the columns that could hold it, the likeliest first.
    field: str | None = None
    columns: tuple[str, ...] = ()

    @property
    def is_question(self) -> bool:
        return self.code in QUESTIONS

    @property
    def place(self) -> str:
        """Its row, as the file's author would look for it."""
        if self.row is None:
            return ""
        return f"{self.row} ({self.sheet})" if self.sheet else str(self.row)

    def as_json(self) -> dict[str, Any]:
        found: dict[str, Any] = {"code": self.code, "row": self.row, "message": self.message}
        if self.sheet:
            found["sheet"] = self.sheet
        if self.field:
            found |= {"field": self.field, "columns": list(self.columns)}
        return found


@dataclass(frozen=True)
class RowCounts:
    read: int
    used: int
    skipped: int
    rejected: int


def by_importance(findings: list[Finding]) -> list[Finding]:
    """Questions come first. Rejected rows come before other rows' remarks, so that a long list hides none."""
    return sorted(findings, key=lambda f: (not f.is_question, f.row is not None, f.code != "row_rejected"))
