"""Failures whose cause names another asset: a part of the one that they are filed on, or its neighbour."""

from collections import defaultdict
from dataclasses import dataclass
from typing import NamedTuple

from analytics.coverage.words import SHORTEST_WORD, words_of
from analytics.indicators.selection import Fleet
from assets.models import Asset
from core.access.models import Site
from failures.models import Cause, Failure

Words = tuple[str, ...]
LONGEST_NAME = 8


@dataclass(frozen=True)
class MoveOffer:
    source: Asset
    target: Asset
    # Otherwise it has the same parent as the source.
    is_part: bool
    # The ids of the failures, oldest first.
    failures: list[int]


class _Named(NamedTuple):
    target: int
    is_part: bool


class _Register:
    """The names and codes of a site's assets in service, by where they stand in the tree."""

    def __init__(self, site: Site) -> None:
        assets = Asset.objects.filter(site=site).order_by()
        self.parents: dict[int, int | None] = dict(assets.values_list("pk", "parent"))
        self.below: dict[tuple[int, Words], set[int]] = defaultdict(set)
        self.beside: dict[tuple[int | None, Words], set[int]] = defaultdict(set)
        in_service = assets.filter(retired_at=None).exclude(parent=None)
        for pk, name, code in in_service.values_list("pk", "name", "code"):
            for words in _labels(name=name, code=code):
                self.beside[self.parents[pk], words].add(pk)
                for ancestor in self._ancestors(pk):
                    self.below[ancestor, words].add(pk)

    def _ancestors(self, pk: int) -> list[int]:
        found: list[int] = []
        parent = self.parents.get(pk)
        while parent is not None and parent not in found:
            found.append(parent)
            parent = self.parents.get(parent)
        return found

    def named_by(self, cause: str, source: int) -> _Named | None:
        """None too if it could mean several assets."""
        words = words_of(cause)
        if parts := self._parts_named(words, source):
            return _Named(parts.pop(), is_part=True) if len(parts) == 1 else None
        # A cause that only mentions a neighbour, such as "Leak from pump 2", is still this asset's failure.
        neighbours = self.beside.get((self.parents.get(source), words), set())
        if len(neighbours) == 1 and source not in neighbours:
            return _Named(min(neighbours), is_part=False)
        return None

    def _parts_named(self, words: Words, source: int) -> set[int]:
        """The longest name wins, so that "Oil pump" is not also read as "Pump"."""
        parts: set[int] = set()
        taken: set[int] = set()
        for length in range(min(len(words), LONGEST_NAME), 0, -1):
            for start in range(len(words) - length + 1):
                places = set(range(start, start + length))
                named = self.below.get((source, words[start : start + length]))
                if named and not places <= taken:
                    parts |= named
                    taken |= places
        return parts


def _labels(*, name: str, code: str) -> list[Words]:
    """A code with no digit, such as AIR or BAT, would be mistaken for an ordinary word."""
    texts = [name]
    if any(map(str.isdigit, code)):
        texts.append(code)
    return [words_of(text) for text in texts if len(text) >= SHORTEST_WORD and any(map(str.isalpha, text))]


def move_offers(fleet: Fleet) -> list[MoveOffer]:
    """Over all the records, since a history that is half moved would mislead. The most failures come first."""
    register = _Register(fleet.site)
    catalogued = {cause.pk: str(cause) for cause in Cause.objects.filter(site=fleet.site)}
    failures = Failure.objects.standing().filter(fleet.holds("asset"), site=fleet.site)
    rows = (
        failures.exclude(cause="", cause_type=None)
        .reverse()
        .values_list("pk", "asset", "cause", "cause_type")
    )
    named: dict[tuple[int, str], _Named | None] = {}
    found: dict[tuple[int, _Named], list[int]] = defaultdict(list)
    for pk, source, typed, entry in rows:
        cause = typed or catalogued[entry]
        if (source, cause) not in named:
            named[source, cause] = register.named_by(cause, source)
        if other := named[source, cause]:
            found[source, other].append(pk)
    assets = Asset.objects.in_bulk({pk for source, other in found for pk in (source, other.target)})
    offers = [
        MoveOffer(source=assets[source], target=assets[other.target], is_part=other.is_part, failures=ids)
        for (source, other), ids in found.items()
    ]
    return sorted(
        offers, key=lambda offer: (-len(offer.failures), offer.source.code_key, offer.target.code_key)
    )


def offer_between(*, source: Asset, target: Asset) -> MoveOffer | None:
    for offer in move_offers(Fleet(source.site, source)):
        if offer.source == source and offer.target == target:
            return offer
    return None
