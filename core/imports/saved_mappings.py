"""How a file was read is remembered for the next one with the same headers."""

import hashlib
from dataclasses import replace

import msgspec
from django.utils.translation import gettext as _

from core.access.models import Site
from core.imports.models import Recipe
from core.imports.plans import Choices, ImportJob
from core.spreadsheets.options import ReadOptions
from core.spreadsheets.problems import Finding
from core.spreadsheets.table import Table
from core.text import name_key


def _signature(table: Table) -> str:
    names = [name for index, name in enumerate(table.names) if index != table.sheet_column]
    return hashlib.sha256("\n".join(sorted(map(name_key, names))).encode()).hexdigest()


def remember(job: ImportJob) -> None:
    """Without what is true of that one file alone."""
    options = replace(job.options, sheet=None, more_sheets=(), start=None, until=None)
    Recipe.objects.update_or_create(
        site=job.site,
        kind=job.importer.code,
        headers=_signature(job.table),
        defaults={"options": msgspec.json.encode(options).decode()},
    )


def is_remembered(site: Site, kind: str, table: Table) -> bool:
    return Recipe.objects.filter(site=site, kind=kind, headers=_signature(table)).exists()


def recall(site: Site, kind: str, table: Table) -> ReadOptions:
    recipe = Recipe.objects.filter(site=site, kind=kind, headers=_signature(table)).first()
    return msgspec.json.decode(recipe.options, type=ReadOptions) if recipe else ReadOptions()


def with_remembered(site: Site, kind: str, table: Table, choices: Choices) -> tuple[Table, Choices]:
    """What is said now goes before what was said then. The table's findings say whether anything was."""
    given = choices.reading
    earlier = recall(site, kind, table)
    if earlier == ReadOptions():
        finding = Finding(
            "nothing_remembered", None, _("Nothing is remembered of a file with these headers.")
        )
    else:
        finding = Finding("remembered", None, _("It is read as the last file with these headers was."))
    named = set(map(name_key, given.columns.values())) - {""}
    topics = earlier.meanings.keys() | given.meanings.keys()
    reading = replace(
        given,
        columns={field: column for field, column in earlier.columns.items() if name_key(column) not in named}
        | given.columns,
        ignored=tuple(column for column in earlier.ignored if name_key(column) not in named),
        meanings={topic: earlier.meanings.get(topic, {}) | given.meanings.get(topic, {}) for topic in topics},
        only=given.only or earlier.only,
        dates=given.dates or earlier.dates,
        decimal=given.decimal or earlier.decimal,
        unit=given.unit or earlier.unit,
        uptime_from=earlier.uptime_from if given.uptime_from == "column" else given.uptime_from,
    )
    return replace(table, findings=[finding, *table.findings]), replace(choices, reading=reading)
