"""Lets a prefetch or an `__in` list have any length on SQLite, as it may on PostgreSQL.

SQLite refuses an expression that is over 1,000 deep, and a query with over 32,766 parameters in its default build.
"""

import json
from typing import Any

from django.db.backends.base.base import BaseDatabaseWrapper
from django.db.models.expressions import ColPairs  # type: ignore[attr-defined]
from django.db.models.fields.tuple_lookups import TupleIn  # type: ignore[import-untyped]
from django.db.models.lookups import In
from django.db.models.sql.compiler import SQLCompiler

Sql = tuple[str, Any]

# SQLite's planner knows the length of a plain list and guesses that of a JSON one, so short lists stay plain.
LONGEST_PLAIN_LIST = 999


def allow_long_lists() -> None:
    """Django's compiler calls a lookup's `as_sqlite`, where there is one, in place of its `as_sql`."""
    # `register_lookup` would not do: a prefetch builds its TupleIn directly.
    TupleIn.as_sqlite = _tuples_as_list
    In.as_sqlite = _list_as_one_parameter  # type: ignore[attr-defined]


def _tuples_as_list(lookup: Any, compiler: SQLCompiler, connection: BaseDatabaseWrapper) -> Sql:
    """Django 5.2 prefetches over a foreign key with tuples of one id, in case the key has several columns.

    For SQLite it writes them as `id = 1 OR id = 2 OR ...`, where each OR is one level deeper.
    """
    if not lookup.rhs_is_direct_value() or len(lookup.lhs) != 1:
        return lookup.as_sql(compiler, connection)
    (column,) = lookup.lhs
    return compiler.compile(In(column, [value for (value,) in lookup.rhs]))


def _list_as_one_parameter(lookup: Any, compiler: SQLCompiler, connection: BaseDatabaseWrapper) -> Sql:
    is_long = lookup.rhs_is_direct_value() and len(lookup.rhs) > LONGEST_PLAIN_LIST
    if not is_long or isinstance(lookup.lhs, ColPairs):
        return lookup.as_sql(compiler, connection)
    column, column_parameters = lookup.process_lhs(compiler, connection)
    marks, values = lookup.process_rhs(compiler, connection)
    # Django wraps the values of some fields in SQL of their own, which a JSON array cannot carry.
    has_only_values = marks == f"({', '.join(['%s'] * len(values))})"
    if has_only_values and all(_survives_json(value) for value in values):
        array = json.dumps(values, ensure_ascii=False)
        return f"{column} IN (SELECT value FROM json_each(%s))", (*column_parameters, array)
    return f"{column} IN {marks}", (*column_parameters, *values)


def _survives_json(value: object) -> bool:
    """Ids, UUIDs, dates and words do. SQLite may round a float, and cuts a text short at a null character."""
    if isinstance(value, str):
        return "\0" not in value
    return isinstance(value, int)
