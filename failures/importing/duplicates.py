"""Which of a file's failures the site already has."""

import hashlib
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from itertools import combinations
from typing import Any

from django.db.models import Q
from django.utils.translation import gettext as _

from assets.models import Asset
from core.access.models import Site
from core.imports.models import Import
from core.records import chunks
from core.spreadsheets.problems import Finding
from core.text import name_key
from failures.history.events import Event
from failures.models import Failure

# A fingerprint is this many characters of identity, then perhaps three details.
IDENTITY = 17
UNSTATED = "-----"
MOST_EARLIER_IMPORTS = 50


def fingerprint(event: Event, cause: str | None = None, number: str = "") -> str:
    """What identifies the failure. A bare date alone does not, so its cause, downtime and number follow."""
    facts = (f"{event.failed_at:%Y-%m-%d %H:%M}", name_key(event.component), name_key(event.description))
    identity = _digest("\n".join(facts))[:IDENTITY]
    if event.description or not event.date_only:
        return identity
    hours = "" if event.outage_hours is None else f"{event.outage_hours:.2f}"
    details = (name_key(event.cause if cause is None else cause), hours, name_key(number))
    return identity + "".join(_digest(text)[: len(UNSTATED)] if text else UNSTATED for text in details)


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()


def _may_be_one(mark: str, other: str) -> bool:
    """A later export may complete what an earlier one left empty, but not contradict it."""
    size = len(UNSTATED)
    details = ([m[IDENTITY + n * size :][:size] for n in range(3)] for m in (mark, other))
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


def newly_read(site: Site, columns: Mapping[str, str]) -> list[str]:
    """The fields of a fingerprint whose column an earlier import saw and did not store."""
    earlier = Import.objects.filter(site=site, kind="failures", state=Import.State.DONE)
    unused = [
        finding["message"]
        for findings in earlier.values_list("findings", flat=True)[:MOST_EARLIER_IMPORTS]
        for finding in findings
        if finding["code"] == "columns_unused"
    ]
    names = [name for name in ("description", "component") if name in columns]
    return [name for name in names if any(columns[name] in message for message in unused)]


def unseen_among(
    site: Site,
    events: Sequence[Event],
    assets: Mapping[str, Asset],
    number_of: Callable[[Event], str],
    once_unread: Sequence[str] = (),
) -> tuple[list[tuple[Event, str]], list[Finding]]:
    """With their fingerprints. A stored failure answers for one row only, so two identical rows stay two.

    The fields in `once_unread` may be missing from the stored failures that came from the same rows.
    """
    stored = _stored_marks(site, list({a.pk for a in assets.values() if a.pk > 0}))
    claimed = set[int]()

    def claims(event: Event, mark: str, same: Callable[[str, str], bool]) -> bool:
        for pk, other in stored.get((assets[event.asset].pk, mark[:IDENTITY]), ()):
            if pk not in claimed and same(mark, other):
                claimed.add(pk)
                return True
        return False

    unseen = [(event, fingerprint(event, number=number_of(event))) for event in events]
    for same in (str.__eq__, _may_be_one) if stored else ():
        unseen = [(event, mark) for event, mark in unseen if not claims(event, mark, same)]
    subsets = [names for size in (1, 2) for names in combinations(once_unread, size)]
    for names in subsets if stored else ():
        blanks: dict[str, Any] = dict.fromkeys(names, "")
        unseen = [
            (event, mark)
            for event, mark in unseen
            if not claims(event, fingerprint(replace(event, **blanks), number=number_of(event)), _may_be_one)
        ]
    return unseen, _namesakes(site, [event for event, _mark in unseen], assets, claimed) if stored else []


def _namesakes(
    site: Site, events: Sequence[Event], assets: Mapping[str, Asset], claimed: set[int]
) -> list[Finding]:
    """Rows that differ from a stored failure of the same asset and time, and may yet be that one."""
    others = {}
    for some in chunks(list({assets[event.asset].pk for event in events})):
        failures = Failure.objects.standing().filter(asset__in=some).order_by()
        for pk, asset, at in failures.values_list("pk", "asset", "failed_at"):
            if pk not in claimed:
                others[asset, at.astimezone(site.zone).replace(tzinfo=None)] = pk
    message = _("%(reference)s has the same asset and time. If it is the same failure, it would count twice.")
    return [
        Finding("possible_duplicate", event.source, message % {"reference": Failure(pk=twin).reference})
        for event in events
        if event.failed_at and (twin := others.get((assets[event.asset].pk, event.failed_at)))
    ]
