from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from core.access.models import Site
from core.access.roles import Right


@dataclass(frozen=True)
class Catalogue:
    # Its name in the addresses of pages and of the API.
    slug: str
    model: Any
    title: object
    summary: object
    # Beside the name.
    fields: Sequence[str] = ()
    right: Right = Right.EDIT_ASSETS
    # What a new site starts with: the values of each entry, its name in English.
    standard: Sequence[dict[str, Any]] = ()
    when_renamed: Callable[[Site], None] | None = None
    # Shown under the form of an entry.
    panel: str = ""


CATALOGUES: dict[str, Catalogue] = {}


def register(*catalogues: Catalogue) -> None:
    CATALOGUES.update((catalogue.slug, catalogue) for catalogue in catalogues)


def catalogue_of(entry: object) -> Catalogue:
    return next(catalogue for catalogue in CATALOGUES.values() if isinstance(entry, catalogue.model))
