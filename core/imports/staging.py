"""Writing many records with the write lock held for a moment only.

Turning records into rows is the slow part. They go to temporary tables first, which lock nothing, and one statement
a table then moves them. Until then a new record has a negative id, by which others can refer to it.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from itertools import islice
from typing import Any, TypeVar

from django.db import DatabaseError, connection
from django.db.models import JSONField, Model

Record = TypeVar("Record", bound=Model)
MOST_PARAMETERS = 30_000
PLAIN = {type(None), str, int, float, bool}


class Writes:
    """All that an import would write."""

    def __init__(self) -> None:
        self.new: dict[type[Model], list[Any]] = defaultdict(list)
        self.streams: dict[type[Model], tuple[int, Callable[[], Iterable[Model]]]] = {}
        self.changed: dict[type[Model], tuple[Sequence[str], list[Any]]] = {}

    def add(self, record: Record) -> Record:
        """It may still be changed until it is staged."""
        self.new[type(record)].append(record)
        record.pk = -len(self.new[type(record)])
        return record

    def stream(self, model: type[Model], count: int, records: Callable[[], Iterable[Model]]) -> None:
        """For too many to hold. Their ids run from -1 down."""
        if count:
            self.streams[model] = count, records

    def change(self, model: type[Model], fields: Sequence[str], records: Iterable[Model]) -> None:
        if stored := [record for record in records if record.pk > 0]:
            self.changed[model] = fields, stored


@dataclass
class _Table:
    name: str
    model: Any
    fields: list[Any]
    count: int
    is_new: bool

    @property
    def columns(self) -> str:
        return ", ".join(connection.ops.quote_name(field.column) for field in self.fields)


class Staged:
    def __init__(self) -> None:
        self.tables: list[_Table] = []
        self.ids: dict[type[Model], Sequence[int]] = {}

    def id_of(self, record: Model) -> int:
        """Once it is stored."""
        return int(record.pk) if record.pk > 0 else self.ids[type(record)][-record.pk - 1]

    def load(
        self, model: Any, names: Sequence[str] | None, count: int, records: Iterable[Model]
    ) -> Iterator[int]:
        """Gives the size of each batch as it goes. With `names`, they are stored records whose fields change."""
        fields = [f for f in model._meta.concrete_fields if (f.name in names if names else not f.primary_key)]
        table = _Table(f"staged_{len(self.tables)}", model, fields, count, names is None)
        kinds = ", ".join(f"{connection.ops.quote_name(f.column)} {f.db_type(connection)}" for f in fields)
        key = "integer" if connection.vendor == "sqlite" else "bigint"
        _run(f"CREATE TEMPORARY TABLE {table.name} (staged_place {key} PRIMARY KEY, {kinds})")
        self.tables.append(table)
        numbered = enumerate(records, 1)
        marks = f"({', '.join(['%s'] * (len(fields) + 1))})"
        readers = [(field.attname, field.get_db_prep_save, isinstance(field, JSONField)) for field in fields]
        while batch := list(islice(numbered, MOST_PARAMETERS // (len(fields) + 1))):
            values: list[Any] = []
            with connection.cursor() as cursor:
                for place, record in batch:
                    values.append(place if table.is_new else record.pk)
                    held = vars(record)
                    values += [
                        held[name]
                        if type(held[name]) in PLAIN and not is_json
                        else prepare(held[name], cursor.db)
                        for name, prepare, is_json in readers
                    ]
                cursor.execute(f"INSERT INTO {table.name} VALUES {', '.join([marks] * len(batch))}", values)
            yield len(batch)

    def store(self) -> None:
        """In the caller's transaction, at whose end the references are checked."""
        real_ids = {table.model: self._allot(table) for table in self.tables if table.is_new}

        def selected(table: _Table) -> Iterator[str]:
            for field in table.fields:
                column = f"s.{connection.ops.quote_name(field.column)}"
                real_id = real_ids.get(field.related_model)
                yield (
                    f"CASE WHEN {column} < 0 THEN {real_id(f'-{column}')} ELSE {column} END"
                    if real_id
                    else column
                )

        for table in self.tables:
            target = table.model._meta.db_table
            values = ", ".join(selected(table))
            if table.is_new:
                _run(
                    f"INSERT INTO {target} (id, {table.columns}) SELECT {real_ids[table.model]('s.staged_place')}, "
                    f"{values} FROM {table.name} s ORDER BY s.staged_place"
                )
            else:
                _run(
                    f"UPDATE {target} SET ({table.columns}) = (SELECT {values} FROM {table.name} s "
                    f"WHERE s.staged_place = {target}.id) WHERE id IN (SELECT staged_place FROM {table.name})"
                )

    def _allot(self, table: _Table) -> Callable[[str], str]:
        """Gives the SQL for the real id of a place."""
        target = table.model._meta.db_table
        if connection.vendor == "sqlite":
            ((last,),) = _run("SELECT coalesce(max(seq), 0) FROM sqlite_sequence WHERE name = %s", [target])
            self.ids[table.model] = range(last + 1, last + 1 + table.count)
            return lambda place: f"({last} + {place})"
        ids = f"{table.name}_ids"
        _run(
            f"CREATE TEMPORARY TABLE {ids} AS SELECT place::bigint, nextval(pg_get_serial_sequence('{target}', 'id')) "
            f"AS id FROM generate_series(1, {table.count}) place; CREATE INDEX ON {ids} (place); ANALYZE {ids}"
        )
        self.ids[table.model] = [pk for (pk,) in _run(f"SELECT id FROM {ids} ORDER BY place")]
        return lambda place: f"(SELECT id FROM {ids} WHERE place = {place})"


def _run(sql: str, parameters: Sequence[Any] | None = None) -> list[tuple[Any, ...]]:
    with connection.cursor() as cursor:
        cursor.execute(sql, parameters)
        return list(cursor.fetchall()) if cursor.description else []


@contextmanager
def staged(writes: Writes, progress: Callable[[float], None]) -> Iterator[Staged]:
    staging = Staged()
    done = 0
    loads: list[tuple[Any, Sequence[str] | None, int, Iterable[Model]]] = [
        *((model, None, len(records), records) for model, records in writes.new.items() if records),
        *((model, None, count, records()) for model, (count, records) in writes.streams.items()),
        *((model, names, len(records), records) for model, (names, records) in writes.changed.items()),
    ]
    try:
        for load in loads:
            for size in staging.load(*load):
                done += size
                progress(done / sum(count for _model, _names, count, _records in loads))
        yield staging
    finally:
        # They go with a lost connection, or with a transaction that is rolled back.
        with suppress(DatabaseError):
            for table in staging.tables:
                _run(f"DROP TABLE IF EXISTS {table.name}")
                _run(f"DROP TABLE IF EXISTS {table.name}_ids")
