"""How a file was read is remembered for the next one with the same headers."""

import hashlib
from dataclasses import replace

import msgspec

from core.access.models import Site
from core.imports.models import Recipe
from core.imports.plans import Job
from core.tables.locate import Table
from core.tables.options import ReadOptions
from core.text import name_key


def _signature(table: Table) -> str:
    return hashlib.sha256("\n".join(sorted(map(name_key, table.names))).encode()).hexdigest()


def remember(job: Job) -> None:
    """Without what is true of that one file alone."""
    options = replace(job.options, sheet=None, start=None, until=None)
    Recipe.objects.update_or_create(
        site=job.site,
        kind=job.importer.code,
        headers=_signature(job.table),
        defaults={"options": msgspec.json.encode(options).decode()},
    )


def recall(site: Site, kind: str, table: Table) -> ReadOptions:
    recipe = Recipe.objects.filter(site=site, kind=kind, headers=_signature(table)).first()
    return msgspec.json.decode(recipe.options, type=ReadOptions) if recipe else ReadOptions()
