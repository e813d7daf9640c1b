"""The catalogue entries that a file names."""

from typing import Any

from core.catalogues.registry import catalogue_of
from core.imports.plans import ImportJob
from core.text import name_key, shorten


class Entries:
    """One that the site does not have yet is added with the import."""

    def __init__(self, job: ImportJob, model: Any) -> None:
        self.job = job
        self.model = model
        self._known = {
            name_key(spelling): entry
            for entry in model.objects.filter(site=job.site)
            for spelling in (getattr(entry, "code", ""), str(entry), *entry.spellings)
            if spelling
        }

    def find(self, name: str | None) -> Any:
        return self._known.get(name_key(shorten(name or "", 200)))

    def get(self, name: str | None) -> Any:
        if name and not self.find(name):
            entry = self.model(site=self.job.site, name=shorten(name, 200))
            entry.derive()
            self._known[entry.key] = self.job.writes.add(entry)
        return self.find(name)


def added_entries(*catalogues: Entries) -> list[tuple[object, list[str]]]:
    added = (entries.job.writes.new.get(entries.model, []) for entries in catalogues)
    return [(catalogue_of(entries[0]).title, list(map(str, entries))) for entries in added if entries]
