"""What importing a file would do."""

import hashlib
from collections import Counter, defaultdict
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
        stored: Counter[tuple[int, str]] = Counter()
        for some in chunks(ids):
            stored.update(
                Failure.objects.filter(asset__in=some).order_by().values_list("asset_id", "fingerprint")
            )
        unseen = []
        for event in self.file.events:
            if event.failed:
                asset, mark = self.assets[event.asset], fingerprint(event)
                if asset and stored[asset.pk, mark]:
                    stored[asset.pk, mark] -= 1
                else:
                    unseen.append((event, mark))
        return unseen

    @property
    def new_failures(self) -> int:
        return len(self.unseen)

    @property
    def already_stored(self) -> int:
        return sum(event.failed for event in self.file.events) - self.new_failures


def fingerprint(event: Event) -> str:
    """Of what identifies the failure, not of what a later export may have completed: its end, cost or cause."""
    facts = (f"{event.failed_at:%Y-%m-%d %H:%M}", name_key(event.component), name_key(event.description))
    return hashlib.sha256("\n".join(facts).encode()).hexdigest()[:32]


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
