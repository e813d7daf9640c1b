"""Writing many rows of one table without building a model for each."""

from collections.abc import Mapping, Sequence
from typing import Any

from django.db import DEFAULT_DB_ALIAS, connection, connections
from django.db.models import FloatField, Model

PLAIN = {type(None), str, int, float, bool, bytes}


def upsert(model: type[Model], rows: Sequence[Mapping[str, Any]], *, replace_if: str = "") -> None:
    """All rows name the same fields. One whose key exists replaces it only where that SQL condition holds.

    In it, `stored` is the row that is there and `excluded` the new one. `bulk_create` has no such condition.
    """
    if not rows:
        return
    meta = model._meta
    quote = connection.ops.quote_name
    database = connections[DEFAULT_DB_ALIAS]
    given: list[Any] = [meta.get_field(name) for name in rows[0]]
    others = [field for field in meta.concrete_fields if field not in given]
    defaults = [field.get_db_prep_save(field.get_default(), database) for field in others]
    columns = [quote(field.column) for field in (*given, *others)]
    changes = ", ".join(f"{column} = excluded.{column}" for column in columns[: len(given)])
    insert = f"INSERT INTO {meta.db_table} AS stored ({', '.join(columns)})"
    outcome = f"UPDATE SET {changes} WHERE {replace_if}" if replace_if else "NOTHING"
    conflict = f"ON CONFLICT ({quote(meta.pk.column)}) DO {outcome}"
    values = [
        [
            value if type(value) in PLAIN else field.get_db_prep_save(value, database)
            for field, value in zip(given, row.values(), strict=True)
        ]
        + defaults
        for row in rows
    ]
    if connection.vendor == "sqlite":
        with connection.cursor() as cursor:
            cursor.executemany(f"{insert} VALUES ({', '.join(['%s'] * len(columns))}) {conflict}", values)
        return
    from psycopg import Cursor

    # One statement, with an array a column. Django's own cursor would write each value out as SQL text.
    arrays = ", ".join(f"%b::{field.db_type(database)}[]" for field in (*given, *others))
    database.ensure_connection()
    with database.wrap_database_errors, Cursor(database.connection) as binary:
        binary.execute(
            f"{insert} SELECT * FROM unnest({arrays}) {conflict}", _by_column(values, (*given, *others))
        )


def _by_column(values: list[list[Any]], fields: Sequence[Any]) -> list[list[Any]]:
    """An array holds one type, whereas a sum of no floats is a whole number."""
    columns = []
    for field, column in zip(fields, zip(*values, strict=True), strict=True):
        if isinstance(field, FloatField):
            columns.append([None if value is None else float(value) for value in column])
        else:
            columns.append(list(column))
    return columns
