"""Which of a file's failures the site already has."""

import hashlib
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence

from django.db.models import Q

from assets.models import Asset
from core.access.models import Site
from core.records import chunks
from core.text import name_key
from failures.history.events import Event
from failures.models import Failure

# A fingerprint is this many characters of identity, then perhaps two details.
IDENTITY, UNSTATED = 20, "------"


def fingerprint(event: Event, cause: str | None = None) -> str:
    """What identifies the failure. A bare date alone does not, so its cause and downtime then follow."""
    facts = (f"{event.failed_at:%Y-%m-%d %H:%M}", name_key(event.component), name_key(event.description))
    identity = _digest("\n".join(facts))[:IDENTITY]
    if event.description or not event.date_only:
        return identity
    hours = "" if event.outage_hours is None else f"{event.outage_hours:.2f}"
    details = (name_key(event.cause if cause is None else cause), hours)
    return identity + "".join(_digest(text)[: len(UNSTATED)] if text else UNSTATED for text in details)


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()


def _may_be_one(mark: str, other: str) -> bool:
    """A later export may complete what an earlier one left empty, but not contradict it."""
    details = ((m[IDENTITY : -len(UNSTATED)], m[IDENTITY + len(UNSTATED) :]) for m in (mark, other))
    return all(a == b or {a, b} & {"", UNSTATED} for a, b in zip(*details, strict=True))


def _stored_marks(site: Site, asset_ids: list[int]) -> dict[tuple[int, str], list[tuple[int, str]]]:
    """Each is known by the row that it came from, and by what it says today, which an export would give."""
    marks = defaultdict(list)
    for some in chunks(asset_ids):
        failures = Failure.objects.filter(asset__in=some).order_by()
        for pk, asset, mark in failures.exclude(fingerprint="").values_list("pk", "asset", "fingerprint"):
            marks[asset, mark[:IDENTITY]].append((pk, mark))
        touched = failures.filter(
            Q(fingerprint="") | Q(version__gt=1) | Q(cause_type__isnull=False), voided_at=None
        )
        for failure in touched.select_related("component", "cause_type"):
            mark = fingerprint(failure.as_event(site.zone), failure.named_cause)
            marks[failure.asset_id, mark[:IDENTITY]].append((failure.pk, mark))
    return marks


def unseen_among(site: Site, events: Sequence[Event], assets: Mapping[str, Asset]) -> list[tuple[Event, str]]:
    """With their fingerprints. A stored failure answers for one row only, so two identical rows stay two."""
    stored, claimed = _stored_marks(site, list({a.pk for a in assets.values() if a.pk > 0})), set[int]()

    def claims(event: Event, mark: str, same: Callable[[str, str], bool]) -> bool:
        for pk, other in stored.get((assets[event.asset].pk, mark[:IDENTITY]), ()):
            if pk not in claimed and same(mark, other):
                claimed.add(pk)
                return True
        return False

    unseen = [(event, fingerprint(event)) for event in events]
    for same in (str.__eq__, _may_be_one) if stored else ():
        unseen = [(event, mark) for event, mark in unseen if not claims(event, mark, same)]
    return unseen
