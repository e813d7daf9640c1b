"""Loading a backup: all of it, or nothing."""

import json
import shutil
import zipfile
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.exceptions import ValidationError
from django.core.management import call_command
from django.db import DataError, IntegrityError, connection, transaction
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.loader import MigrationLoader
from django.db.models import BinaryField, JSONField, Model
from django.utils.translation import gettext as _

from core.access.models import Site, User
from core.backup import archive as layout
from core.backup.archive import ArchivedTable, BadArchive, Manifest
from core.backup.sequences import set_last_id
from core.jobs.clock import doubted_jump
from core.jobs.models import Clock


class NotEmpty(Exception):
    pass


def restore_backup(path: Path, *, overwrite: bool = False) -> Manifest:
    """The tables are made as the archive's version had them, filled, and then migrated like any others."""
    try:
        archive = zipfile.ZipFile(path)
    except (zipfile.BadZipFile, NotImplementedError, ValueError):
        raise BadArchive(_("It is not a ZIP archive, or has been cut short.")) from None
    with archive:
        manifest = layout.checked_manifest(archive)
        loader = MigrationLoader(connection)
        if unknown := sorted(set(manifest.migrations) - loader.graph.nodes.keys()):
            raise BadArchive(
                _("It is from a later version of Fanal, which has %(migration)s.")
                % {"migration": ".".join(unknown[0])}
            )
        models = layout.models_after(loader, manifest.migrations)
        if odd := sorted(models.keys() ^ manifest.tables.keys()):
            raise BadArchive(_("Its tables are not those of its version: see %(table)s.") % {"table": odd[0]})
        # SQLite can be told so only outside a transaction.
        with connection.constraint_checks_disabled(), transaction.atomic():
            if not overwrite and _holds_data():
                raise NotEmpty
            _drop_tables(loader)
            _make_tables(manifest)
            _fill_tables(archive, manifest, models)
            _copy_uploads(archive, manifest)
    call_command("migrate", verbosity=0, interactive=False)
    # An old archive is no sign of a wrong clock.
    if jump := doubted_jump():
        Clock.objects.update(trusted_at=jump.now)
    return manifest


def _holds_data() -> bool:
    tables = connection.introspection.table_names()
    return any(model._meta.db_table in tables and model._base_manager.exists() for model in (Site, User))


def _drop_tables(loader: MigrationLoader) -> None:
    """Only Fanal's: the database may hold others."""
    applied = [key for key in loader.applied_migrations if key in loader.graph.nodes]
    names = (
        {model._meta.db_table for model in layout.models_after(loader, applied).values()}
        if applied
        else set()
    )
    names |= {*connection.introspection.django_table_names(), "django_migrations"}
    cascade = " CASCADE" if connection.vendor == "postgresql" else ""
    with connection.cursor() as cursor:
        for name in sorted(names):
            cursor.execute(f"DROP TABLE IF EXISTS {connection.ops.quote_name(name)}{cascade}")


def _make_tables(manifest: Manifest) -> None:
    executor = MigrationExecutor(connection)
    graph = executor.loader.graph
    wanted = set(manifest.migrations)
    executor.migrate(
        [key for key in sorted(wanted) if not wanted & {child.key for child in graph.node_map[key].children}]
    )


def _fill_tables(archive: zipfile.ZipFile, manifest: Manifest, models: dict[str, type[Model]]) -> None:
    if connection.vendor == "postgresql":
        # A migration that adds a foreign key makes it immediate for the rest of the transaction.
        with connection.cursor() as cursor:
            cursor.execute("SET CONSTRAINTS ALL DEFERRED")
            # SQLite let in names that this index of earlier versions refuses. A later migration replaces it.
            cursor.execute("DROP INDEX IF EXISTS username_is_unique")
    for label, table in manifest.tables.items():
        try:
            count = _fill_table(archive, models[label], table)
        except (ValueError, TypeError, KeyError, ValidationError, DataError, IntegrityError) as error:
            raise BadArchive(
                _("Its table %(table)s cannot be loaded: %(reason)s") % {"table": label, "reason": error}
            ) from None
        if count != table.rows:
            raise BadArchive(
                _("Its table %(table)s has %(count)s rows instead of %(expected)s.")
                % {"table": label, "count": count, "expected": table.rows}
            )
        set_last_id(models[label], table.last_id)
    try:
        connection.check_constraints()
    except IntegrityError as error:
        raise BadArchive(
            _("A record refers to one that is missing: %(reason)s") % {"reason": error}
        ) from None


def _fill_table(archive: zipfile.ZipFile, model: type[Model], table: ArchivedTable) -> int:
    known = {field.attname: field for field in model._meta.concrete_fields}
    quote = connection.ops.quote_name
    fields = [known[column] for column in table.columns]
    name = quote(model._meta.db_table)
    columns = ", ".join(quote(str(field.column)) for field in fields)
    marks = ", ".join(["%s"] * len(fields))
    at_once = 1 if any(isinstance(field, BinaryField) for field in fields) else 500
    count = 0
    with archive.open(layout.member_of(model._meta.label_lower)) as lines, connection.cursor() as cursor:
        # Rows that a migration made are in the archive too.
        cursor.execute(f"DELETE FROM {name}")
        rows = _rows(lines, fields, cursor.db)
        while some := list(islice(rows, at_once)):
            cursor.executemany(f"INSERT INTO {name} ({columns}) VALUES ({marks})", some)
            count += len(some)
    return count


def _for_database(field: Any, value: Any, database: Any) -> Any:
    if value is None:
        return None
    if not isinstance(field, JSONField):
        value = field.to_python(value)
    return field.get_db_prep_save(value, database)


def _rows(lines: Any, fields: list[Any], database: Any) -> Iterator[list[Any]]:
    for line in lines:
        yield [
            _for_database(field, value, database)
            for field, value in zip(fields, json.loads(line), strict=True)
        ]


def _copy_uploads(archive: zipfile.ZipFile, manifest: Manifest) -> None:
    """Each is named after its content, so one left by a restore that failed harms nothing."""
    for name in manifest.uploads:
        target = Path(settings.MEDIA_ROOT, name)
        target.parent.mkdir(parents=True, exist_ok=True)
        draft = target.with_name(f"{target.name}.part")
        with archive.open(layout.UPLOADS + name) as source, draft.open("wb") as copy:
            shutil.copyfileobj(source, copy)
        draft.replace(target)
