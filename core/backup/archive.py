"""The archive's format: a ZIP of `manifest.json`, `tables/MODEL.jsonl` and `uploads/`.

Each line of a table is one row, as a JSON list in the order of the manifest's columns.
"""

import base64
import hashlib
import json
import zipfile
import zlib
from datetime import date, time
from decimal import Decimal
from pathlib import PurePosixPath
from typing import Any
from uuid import UUID

import msgspec
from django.db.migrations.loader import MigrationLoader
from django.db.models import Model
from django.utils.translation import gettext as _

from core import formats

FORMAT = 1
MANIFEST = "manifest.json"
UPLOADS = "uploads/"
# A session is a key to an account.
LEFT_OUT = {"sessions.session"}

Migrations = list[tuple[str, str]]


class BadArchive(Exception):
    pass


class ArchivedTable(msgspec.Struct):
    columns: list[str]
    rows: int
    # The highest id ever given. The audit trail still names records that are gone.
    last_id: int = 0


class Manifest(msgspec.Struct):
    format: int
    created_at: str
    migrations: Migrations
    tables: dict[str, ArchivedTable]
    uploads: list[str]
    # SHA-256, by member. The ZIP's own sums are made anew by any tool that packs it again.
    digests: dict[str, str] = {}

    @property
    def counts(self) -> dict[str, str]:
        rows = sum(table.rows for table in self.tables.values())
        return {"rows": formats.number(rows), "files": formats.number(len(self.uploads))}


def digest_of(archive: zipfile.ZipFile, member: str) -> str:
    with archive.open(member) as content:
        return str(hashlib.file_digest(content, "sha256").hexdigest())  # type: ignore[call-overload]


def member_of(label: str) -> str:
    return f"tables/{label}.jsonl"


def models_after(loader: MigrationLoader, migrations: Migrations) -> dict[str, type[Model]]:
    """As they were then, whatever they have become since."""
    models = loader.project_state(list(migrations)).apps.get_models(include_auto_created=True)
    return {model._meta.label_lower: model for model in models if model._meta.label_lower not in LEFT_OUT}


def as_text(value: Any) -> str:
    """In the form that the column's `to_python` reads."""
    if isinstance(value, bytes | memoryview):
        return base64.b64encode(value).decode()
    if isinstance(value, date | time):
        return value.isoformat()
    if isinstance(value, Decimal | UUID):
        return str(value)
    raise TypeError(f"A backup cannot hold a {type(value).__name__}.")


def checked_manifest(archive: zipfile.ZipFile) -> Manifest:
    """Only once every member has been read, and found whole."""
    try:
        if damaged := archive.testzip():
            raise BadArchive(_("%(name)s is damaged.") % {"name": damaged})
        content = archive.read(MANIFEST)
        if (found := msgspec.json.decode(content, type=dict).get("format")) != FORMAT:
            raise BadArchive(
                _("It has format %(found)s, and this version of Fanal reads format %(known)s.")
                % {"found": found, "known": FORMAT}
            )
        manifest = msgspec.json.decode(content, type=Manifest)
    except KeyError:
        raise BadArchive(
            _("It has no %(name)s, so it is not a backup of Fanal.") % {"name": MANIFEST}
        ) from None
    except (msgspec.DecodeError, zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, OSError) as error:
        raise BadArchive(_("It is damaged: %(reason)s") % {"reason": error}) from None
    expected = {*map(member_of, manifest.tables), *(UPLOADS + name for name in manifest.uploads)}
    if missing := sorted({*expected, *manifest.digests} - set(archive.namelist())):
        raise BadArchive(_("%(name)s is missing.") % {"name": missing[0]})
    for member, digest in manifest.digests.items():
        if digest_of(archive, member) != digest:
            raise BadArchive(_("%(name)s has been altered since the backup.") % {"name": member})
    for name in manifest.uploads:
        if name.startswith("/") or ".." in PurePosixPath(name).parts or set(name) & set("\\:"):
            raise BadArchive(_("%(name)s would be written outside the data folder.") % {"name": name})
    return manifest


def check_rows(archive: zipfile.ZipFile, manifest: Manifest) -> None:
    """Every table has its rows, and every row its columns."""
    for label, table in manifest.tables.items():
        with archive.open(member_of(label)) as lines:
            try:
                count = sum(len(json.loads(line)) == len(table.columns) for line in lines)
            except (ValueError, TypeError):
                raise BadArchive(_("%(name)s is damaged.") % {"name": member_of(label)}) from None
        if count != table.rows:
            raise BadArchive(
                _("Its table %(table)s has %(count)s rows instead of %(expected)s.")
                % {"table": label, "count": count, "expected": table.rows}
            )
