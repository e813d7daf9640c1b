"""What the commands share. Nothing here imports Django before it is needed."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from gettext import gettext as _


class Refusal(Exception):
    """Input that cannot be used: explained on standard error, with exit status 2."""


@contextmanager
def working(label: str) -> Iterator[None]:
    """A spinner, on a terminal only."""
    from rich.console import Console
    from rich.text import Text

    console = Console(stderr=True)
    if not console.is_terminal:
        yield
        return
    with console.status(Text(label)):
        yield


@contextmanager
def settings_refusals() -> Iterator[None]:
    from django.core.exceptions import ImproperlyConfigured

    try:
        yield
    except ImproperlyConfigured as error:
        raise Refusal(error) from error


def _is_damage(error: BaseException) -> bool:
    """Django wraps the driver's error, except where SQLite is called directly."""
    name = getattr(error, "sqlite_errorname", "") or getattr(error.__cause__, "sqlite_errorname", "")
    return name.startswith(("SQLITE_CORRUPT", "SQLITE_NOTADB"))


@contextmanager
def damage_refusals() -> Iterator[None]:
    try:
        yield
    except Exception as error:
        if not _is_damage(error):
            raise
        message = _(
            "The database file is damaged: %(reason)s. "
            "Restore the latest backup with `cmms restore FILE --overwrite`, which keeps the damaged file."
        )
        raise Refusal(message % {"reason": error}) from None


def load_settings() -> None:
    """Set Django up, and leave the database alone."""
    import django

    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "cmms.settings")
    with settings_refusals():
        django.setup()


def open_installation() -> None:
    """Set Django up on the installation's database, whose tables may still be missing."""
    from django.db import DatabaseError, connection

    load_settings()
    try:
        with settings_refusals(), damage_refusals():
            connection.ensure_connection()
    except DatabaseError as error:
        raise Refusal(_("The database cannot be opened: %(reason)s") % {"reason": error}) from error


def open_migrated_installation() -> None:
    open_installation()
    from django.conf import settings
    from django.db import connection
    from django.db.migrations.executor import MigrationExecutor

    executor = MigrationExecutor(connection)
    if executor.migration_plan(executor.loader.graph.leaf_nodes()):
        message = _(
            "The database is not set up for this version (data folder: %(folder)s). Run `cmms serve` "
            "or `cmms migrate` first. To reach the demo, set CMMS_DEMO=true."
        )
        raise Refusal(message % {"folder": settings.DATA_DIR})
