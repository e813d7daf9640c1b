"""What importing a file would do."""

import hashlib
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

from django.utils.translation import gettext as _

from assets.models import Asset
from core.access.models import Site
from core.records import chunks
from core.tables.problems import TableError
from core.text import name_key
from failures.history.events import Event
from failures.models import Failure
from failures.reading.options import ReadOptions
from failures.reading.reader import HistoryFile, open_table, read_table

# A fingerprint is this many characters of identity, then perhaps two details.
IDENTITY, UNSTATED = 20, "------"


@dataclass
class ImportPlan:
    site: Site
    file: HistoryFile
    options: ReadOptions
    # The asset of the rows that name none.
    target: Asset | None
    # Each name in the file, "" included, with the site's asset or None.
    assets: dict[str, Asset | None]

    def name_to_create(self, name: str) -> str:
        return name or _("Unidentified equipment")

    @property
    def missing_assets(self) -> list[str]:
        return [self.name_to_create(name) for name, asset in self.assets.items() if asset is None]

    @cached_property
    def unseen(self) -> list[tuple[Event, str]]:
        """The failures not stored yet, with their fingerprints. Two identical rows stay two."""
        ids = [asset.pk for asset in self.assets.values() if asset]
        stored: dict[tuple[int, str], list[str]] = defaultdict(list)
        for some in chunks(ids):
            for pk, mark in (
                Failure.objects.filter(asset__in=some).order_by().values_list("asset_id", "fingerprint")
            ):
                stored[pk, mark[:IDENTITY]].append(mark)

        def claims(event: Event, mark: str, same: Callable[[str, str], bool]) -> bool:
            asset = self.assets[event.asset]
            twins = stored.get((asset.pk, mark[:IDENTITY]), []) if asset else []
            twin = next((other for other in twins if same(mark, other)), None)
            if twin:
                twins.remove(twin)
            return twin is not None

        unseen = [(event, fingerprint(event)) for event in self.file.events if event.failed]
        for same in (str.__eq__, _may_be_one):
            unseen = [(event, mark) for event, mark in unseen if not claims(event, mark, same)]
        return unseen

    @property
    def events_to_store(self) -> list[Event]:
        new = {id(event) for event, _mark in self.unseen}
        return [event for event in self.file.events if id(event) in new or not event.failed]

    @property
    def new_failures(self) -> int:
        return len(self.unseen)

    @property
    def already_stored(self) -> int:
        return sum(event.failed for event in self.file.events) - self.new_failures


def fingerprint(event: Event) -> str:
    """What identifies the failure. A bare date alone does not, so its cause and downtime then follow."""
    facts = (f"{event.failed_at:%Y-%m-%d %H:%M}", name_key(event.component), name_key(event.description))
    identity = _digest("\n".join(facts))[:IDENTITY]
    if event.description or not event.date_only:
        return identity
    details = (name_key(event.cause), "" if event.outage_hours is None else f"{event.outage_hours:.2f}")
    return identity + "".join(_digest(text)[: len(UNSTATED)] if text else UNSTATED for text in details)


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()


def _may_be_one(mark: str, other: str) -> bool:
    """A later export may complete what an earlier one left empty, but not contradict it."""
    details = ((m[IDENTITY : -len(UNSTATED)], m[IDENTITY + len(UNSTATED) :]) for m in (mark, other))
    return all(a == b or {a, b} & {"", UNSTATED} for a, b in zip(*details, strict=True))


def read_for_site(site: Site, content: bytes, name: str, options: ReadOptions) -> HistoryFile:
    return read_table(open_table(content, options), name, options, site.now())


def plan_import(
    site: Site, file: HistoryFile, options: ReadOptions, target: Asset | None = None
) -> ImportPlan:
    if not file.is_dated:
        raise TableError(
            _("The file has no dates, so it cannot be stored as failures. It can be studied as it is.")
        )
    if options.until and site.midnight(options.until) > site.midnight(site.now().date()):
        raise TableError(_("The period cannot end in the future."), "period")
    by_code, by_name = {}, defaultdict(list)
    for pk, code_key, name in (
        Asset.objects.filter(site=site).order_by().values_list("pk", "code_key", "name")
    ):
        by_code[code_key] = pk
        by_name[name_key(name)].append(pk)

    def identify(name: str) -> int | None:
        if target and not (name and "asset" in file.columns):
            return target.pk
        key = name_key(name or _("Unidentified equipment"))
        if key not in by_code and len(by_name[key]) > 1:
            message = _(
                "Several assets of the site are named “%(name)s”. Put their codes in the file instead."
            )
            raise TableError(message % {"name": name})
        return by_code.get(key) or next(iter(by_name[key]), None)

    ids = {name: identify(name) for name in dict.fromkeys(event.asset for event in file.events)}
    found = Asset.objects.in_bulk([pk for pk in ids.values() if pk])
    return ImportPlan(site, file, options, target, {name: found.get(pk) for name, pk in ids.items()})
