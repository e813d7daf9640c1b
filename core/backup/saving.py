"""Taking a backup while people go on working."""

import json
import os
import sqlite3
import tempfile
import zipfile
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import Any

import msgspec
from django.conf import settings
from django.db import connection, transaction
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.loader import MigrationLoader
from django.db.models import BinaryField, Model
from django.utils import timezone
from django.utils.translation import gettext as _

from core.backup import archive as layout
from core.backup.archive import ArchivedTable, BadArchive, Manifest
from core.backup.sequences import last_id


def save_backup(path: Path) -> Manifest:
    """The file has its name only once it is whole, and only its owner can read it."""
    handle, draft = tempfile.mkstemp(dir=path.parent, prefix=f".{path.name}.")
    try:
        with os.fdopen(handle, "w+b") as file:
            with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as archive:
                manifest = _write(archive)
            file.flush()
            os.fsync(handle)
        Path(draft).replace(path)
    finally:
        Path(draft).unlink(missing_ok=True)
    return manifest


def _write(archive: zipfile.ZipFile) -> Manifest:
    with _one_moment():
        loader = MigrationLoader(connection)
        applied = sorted(loader.applied_migrations)
        if not applied:
            raise BadArchive(
                _("There is no installation to back up (data folder: %(folder)s).")
                % {"folder": settings.DATA_DIR}
            )
        if set(applied) - loader.graph.nodes.keys():
            raise BadArchive(
                _("The database is from a later version of Fanal. Back it up with that version.")
            )
        models = layout.models_after(loader, applied)
        tables = {label: _write_table(archive, model) for label, model in models.items()}
    # A file is stored before its record, and deleted only once removed, so all that the tables show are there.
    root = Path(settings.MEDIA_ROOT)
    whole = (file for file in root.rglob("*") if file.is_file() and file.suffix != ".part")
    uploads = []
    for name in sorted(file.relative_to(root).as_posix() for file in whole):
        with suppress(FileNotFoundError):
            archive.write(root / name, layout.UPLOADS + name, zipfile.ZIP_STORED)
            uploads.append(name)
    digests = {member: layout.digest_of(archive, member) for member in archive.namelist()}
    manifest = Manifest(layout.FORMAT, timezone.now().isoformat(), applied, tables, uploads, digests)
    archive.writestr(layout.MANIFEST, msgspec.json.encode(manifest))
    return manifest


@contextmanager
def _one_moment() -> Iterator[None]:
    """Every read sees the same state, and no writer waits."""
    database: Any = connection
    database.ensure_connection()
    usual = getattr(database, "transaction_mode", None)
    database.transaction_mode = "DEFERRED"
    try:
        with transaction.atomic():
            if connection.vendor == "postgresql":
                with connection.cursor() as cursor:
                    cursor.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ READ ONLY")
            yield
    finally:
        database.transaction_mode = usual


def _write_table(archive: zipfile.ZipFile, model: type[Model]) -> ArchivedTable:
    fields = model._meta.concrete_fields
    count = 0
    columns = [field.attname for field in fields]
    at_once = 5 if any(isinstance(field, BinaryField) for field in fields) else 500
    with archive.open(layout.member_of(model._meta.label_lower), "w", force_zip64=True) as member:
        for row in model._base_manager.order_by("pk").values_list(*columns).iterator(at_once):
            member.write(json.dumps(row, default=layout.as_text, separators=(",", ":")).encode() + b"\n")
            count += 1
    return ArchivedTable(columns, count, last_id(model))


def copy_before_migrating() -> Path | None:
    """Of an SQLite database that an upgrade is about to change."""
    executor = MigrationExecutor(connection)
    is_behind = executor.migration_plan(executor.loader.graph.leaf_nodes())
    return copy_of_sqlite() if executor.loader.applied_migrations and is_behind else None


def copy_of_sqlite() -> Path | None:
    if connection.vendor != "sqlite":
        return None
    source = Path(connection.settings_dict["NAME"])
    copy = source.with_name(f"{source.stem}.before-{timezone.now():%Y%m%d-%H%M%S}{source.suffix}")
    with closing(sqlite3.connect(copy)) as target:
        connection.connection.backup(target)
    return copy
