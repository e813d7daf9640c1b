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


def open_installation() -> None:
    """Set Django up on the installation's database, whose tables may still be missing."""
    import django
    from django.db import DatabaseError, connection

    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "cmms.settings")
    try:
        with settings_refusals():
            django.setup()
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
