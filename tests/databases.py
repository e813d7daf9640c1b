"""Real limits and errors of the database."""

import sqlite3
from contextlib import closing, contextmanager
from types import SimpleNamespace

from django.db import connection, transaction
from django.db.utils import DatabaseErrorWrapper


@contextmanager
def parameter_limit(most):
    """Each build of SQLite has its own. PostgreSQL has none, since Django sends it no parameters."""
    if connection.vendor != "sqlite":
        yield
        return
    connection.ensure_connection()
    usual = connection.connection.setlimit(sqlite3.SQLITE_LIMIT_VARIABLE_NUMBER, most)
    try:
        yield
    finally:
        connection.connection.setlimit(sqlite3.SQLITE_LIMIT_VARIABLE_NUMBER, usual)


def run_refused_query(*_arguments, **_options):
    """SQLite and PostgreSQL both answer so many columns with an OperationalError."""
    with transaction.atomic(), connection.cursor() as cursor:
        cursor.execute("SELECT " + ", ".join(["1"] * 3000))


def meet_locked_database(folder):
    """Raises what Django does when another writer keeps SQLite for too long."""
    path = folder / "locked.sqlite3"
    with closing(sqlite3.connect(path)) as holder, closing(sqlite3.connect(path, timeout=0)) as waiter:
        holder.execute("BEGIN IMMEDIATE")
        with DatabaseErrorWrapper(SimpleNamespace(Database=sqlite3)):
            waiter.execute("BEGIN IMMEDIATE")
