from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from core.access.models import Site
from core.access.roles import Right

Options = dict[str, Any]
Progress = Callable[[float], None]


@dataclass(frozen=True)
class Printout:
    template: str
    context: dict[str, Any]
    # The template is given some at a time as `rows`, with `is_first_part` and `is_last_part`.
    rows: Sequence[Any]


@dataclass(frozen=True)
class DocumentKind:
    code: str
    right: Right
    build: Callable[[Site, Options], Printout] | None = None
    rows_a_part: int = 250
    numbered: bool = True
    landscape: bool = False
    # In place of `build`, for what is not a PDF.
    write: Callable[[Site, Options, Progress], bytes] | None = None
    suffix: str = "pdf"


# Each app adds its own when it is ready, so that a worker can build them from their options alone.
KINDS: dict[str, DocumentKind] = {}


def register(*kinds: DocumentKind) -> None:
    KINDS.update((kind.code, kind) for kind in kinds)
