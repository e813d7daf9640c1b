from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from core.access.models import Site
from core.access.roles import Right

Options = dict[str, Any]


@dataclass(frozen=True)
class Printout:
    template: str
    context: dict[str, Any]
    # The template is given some at a time as `rows`, with `is_first_part` and `is_last_part`.
    rows: Sequence[Any]


@dataclass(frozen=True)
class Kind:
    code: str
    right: Right
    build: Callable[[Site, Options], Printout]
    rows_a_part: int = 250
    numbered: bool = True
    landscape: bool = False


# Each app adds its own when it is ready, so that a worker can build them from their options alone.
KINDS: dict[str, Kind] = {}


def register(*kinds: Kind) -> None:
    KINDS.update((kind.code, kind) for kind in kinds)
