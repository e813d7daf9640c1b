"""From a table to tasks. An asset is named in a column, or on a heading row above its tasks."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Any

from django.utils.translation import gettext as _

from core.tables.cells import Cell, text_of
from core.tables.durations import read_duration
from core.tables.headers import Header
from core.tables.locate import Table, find_table
from core.tables.names import spellings_of
from core.tables.problems import CellError, Finding, TableError
from core.text import fold, name_key, shorten
from workorders.importing.frequencies import Frequency, read_frequency

HEADERS = {
    "task": r"(?:operation|tache|task|travaux|travail|action|intervention|title|"
    r"titre|libelle|designation|description)s?"
    r"(?:maintenance|aeffectuer|arealiser)?",
    "frequency": r"frequence|frequency|periodicite|periodicity|interval(?:le)?|periode",
    "asset": r"(?:code)?(?:asset|equipement|equipment|machine|installation|materiel)s?(?:code)?",
    "level": r"(?:maintenance)?(?:level|niveau)(?:maintenance)?",
    "hours": r"duree|duration|temps|hours|heures|charge|plannedpersonhours|heurespersonneprevues",
    "stop": r"stop|arret|needsstop|itneedsastop|arretnecessaire",
}
YES, NO = {"oui", "o", "yes", "y", "x", "1", "true", "vrai"}, {"non", "n", "no", "0", "false", "faux"}


@dataclass(frozen=True)
class Task:
    row: int
    asset: str
    title: str
    frequency: Frequency
    details: dict[str, Any]


@dataclass(frozen=True)
class PlanFile:
    name: str
    columns: dict[str, str]
    tasks: list[Task]
    findings: list[Finding]

    @property
    def rejected(self) -> int:
        return sum(finding.code == "row_rejected" for finding in self.findings)


def _matches(headers: Sequence[Header]) -> dict[str, int]:
    places = {
        field: [i for i, header in enumerate(headers) if re.fullmatch(pattern, header.key)]
        for field, pattern in HEADERS.items()
    }
    return {field: found[0] for field, found in places.items() if found}


def read_plans(
    content: bytes, name: str, sheet: str | None = None, columns: Mapping[str, str] | None = None
) -> PlanFile:
    table = find_table(content, lambda headers: len(_matches(headers)), sheet)
    matches = _matches(table.headers)
    for field, column in (columns or {}).items():
        if field not in HEADERS:
            raise TableError(
                _("A plan has no field “%(field)s”. Its fields are: %(fields)s.")
                % {"field": field, "fields": ", ".join(HEADERS)},
                "map",
            )
        matches = {f: i for f, i in matches.items() if f != field} | (
            {field: table.index_of(column, "map")} if column else {}
        )
    if not {"task", "frequency"} <= matches.keys():
        message = _(
            "A plan needs a column of tasks and one of frequencies. This file's columns are: %(columns)s."
        )
        raise TableError(
            message % {"columns": ", ".join(map(table.name_of, range(len(table.headers))))}, "map"
        )
    if "asset" in matches:
        table.fill_down(matches["asset"])
    tasks, findings = _tasks(table, matches)
    if not tasks:
        reason = _("No row can be used. Row %(row)s: %(reason)s") % {
            "row": findings[0].row,
            "reason": findings[0].message,
        }
        raise TableError(reason)
    return PlanFile(name, {field: table.name_of(index) for field, index in matches.items()}, tasks, findings)


def _tasks(table: Table, matches: dict[str, int]) -> tuple[list[Task], list[Finding]]:
    rows = [(row, {field: text_of(row[index]) for field, index in matches.items()}) for row in table.rows]
    tasks, findings, heading = [], [], ""
    for (row, cells), (_next, following) in zip(rows, [*rows[1:], (None, {})], strict=True):
        is_heading = not cells["frequency"] and bool(cells["task"]) != bool(cells.get("asset"))
        if is_heading and (following.get("frequency") or cells.get("asset")):
            heading = cells["task"] or cells["asset"]
            continue
        try:
            if not cells["task"] or not cells["frequency"] or not (asset := cells.get("asset") or heading):
                raise CellError(
                    _("It needs a task, a frequency, and an asset in its row or on a heading above it.")
                )
            values = {
                field: _read(field, row[matches[field]], table, matches[field])
                for field in READERS
                if cells.get(field)
            }
        except CellError as error:
            findings.append(Finding("row_rejected", row.number, str(error)))
            continue
        details = {DETAILS[field]: value for field, value in values.items() if field in DETAILS}
        tasks.append(Task(row.number, asset, shorten(cells["task"], 300), values["frequency"], details))
    commonest = {key: names[0] for key, names in spellings_of(task.asset for task in tasks).items()}
    return [replace(task, asset=commonest[name_key(task.asset)]) for task in tasks], findings


def _read(field: str, cell: Cell, table: Table, index: int) -> Any:
    try:
        return READERS[field](cell, table.headers[index])
    except CellError as error:
        message = _("Column “%(column)s” holds “%(value)s”, which %(reason)s.")
        raise CellError(
            message % {"column": table.name_of(index), "value": shorten(text_of(cell), 60), "reason": error}
        ) from None


def _level(cell: Cell, _header: Header) -> int:
    if not (level := re.match(r"(?:n|niveau |level )?([1-5])(?!\d)", fold(text_of(cell)))):
        raise CellError(_("is not a level from 1 to 5"))
    return int(level[1])


def _hours(cell: Cell, header: Header) -> Decimal:
    duration = read_duration(cell, "," if "," in str(cell) else ".")
    hours = duration.amount if duration.has_unit else duration.amount * (header.hours_per_unit or 1)
    if not 0 <= hours <= 10**4:
        raise CellError(_("is too large"))
    return Decimal(f"{hours:.2f}")


def _yes(cell: Cell, _header: Header) -> bool:
    if (word := fold(text_of(cell))) not in YES | NO:
        raise CellError(_("is neither yes nor no"))
    return word in YES


READERS: dict[str, Callable[[Cell, Header], Any]] = {
    "frequency": lambda cell, _header: read_frequency(text_of(cell)),
    "level": _level,
    "hours": _hours,
    "stop": _yes,
}
DETAILS = {"level": "level", "hours": "planned_hours", "stop": "needs_stop"}
