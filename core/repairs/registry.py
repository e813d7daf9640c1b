"""Figures that an earlier version may have got wrong. They are listed under Data quality, and never changed unasked."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

from core.access.models import Site
from core.access.scope import Actor


@dataclass(frozen=True)
class Damage:
    # Tells it from the others of its check, and is what `repair` takes. Usually the record's id.
    key: str
    label: str
    url: str
    # What is stored, what would be right, and why.
    message: str
    # Where only a person can know the right value: the page on which to give it.
    fix_url: str = ""


@dataclass(frozen=True)
class DamageCheck:
    code: str
    title: object
    # In a number of queries that does not grow with the site. What is repaired is no longer found.
    find: Callable[[Site], Iterable[Damage]]
    # A service, with its right and its audit entry. None if every damage has a `fix_url`.
    repair: Callable[[Actor, Site, str], None] | None = None


DAMAGE_CHECKS: dict[str, DamageCheck] = {}


def register(*checks: DamageCheck) -> None:
    DAMAGE_CHECKS.update({check.code: check for check in checks})
