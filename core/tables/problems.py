"""What the reader says about a file.

`option` names the reading option that is the way out, so that the command can cite its flag and a page
can point at its field.
"""

from dataclasses import dataclass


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


@dataclass(frozen=True)
class RowCounts:
    read: int
    used: int
    skipped: int
    rejected: int


def by_importance(findings: list[Finding]) -> list[Finding]:
    """Rejected rows come before other rows' remarks, so that a long list does not hide them."""
    return sorted(findings, key=lambda f: (f.row is not None, f.code != "row_rejected"))
