"""Reading a table with one record a row, and keeping count of what becomes of each."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import datetime, time
from decimal import Decimal
from typing import Any

from django.core.exceptions import ValidationError
from django.db.models import DecimalField, Model
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from core import formats
from core.imports.plans import MOST_QUESTIONS, SAMPLE_ROWS, Job, Plan, Question, slip_question
from core.records import refuse
from core.tables import dates
from core.tables.cells import prose_of, read_yes, text_of
from core.tables.columns import Columns
from core.tables.durations import read_duration
from core.tables.filtering import filtered
from core.tables.matching import Field, match_fields
from core.tables.problems import CellError, Finding, RowCounts, TableError
from core.tables.sheets import Row
from core.text import name_key, shorten
from core.ui.facts import in_words

NOTHING = "-"
SAMPLE_COLUMNS = 7


@dataclass(slots=True)
class Line:
    row: Row
    # Blank cells are left out.
    values: dict[str, Any]

    def get(self, name: str, default: Any = None) -> Any:
        return self.values.get(name, default)

    def need(self, name: str) -> Any:
        if name not in self.values:
            raise refuse(name, _("It cannot be left empty."))
        return self.values[name]


def fill(record: Model, values: Mapping[str, Any], names: Sequence[str] | None = None) -> None:
    """Set those of these fields that are given, checked as the model checks them."""
    for name in values if names is None else (name for name in names if name in values):
        field: Any = record._meta.get_field(name)
        value = round(values[name], field.decimal_places) if isinstance(field, DecimalField) else values[name]
        try:
            setattr(record, name, field.clean(value, record))
        except ValidationError as error:
            raise ValidationError({name: error.messages}) from None


class Records:
    def __init__(
        self,
        job: Job,
        *needed: Sequence[str],
        units: Mapping[str, float] | None = None,
        fields: Mapping[str, Field] | None = None,
    ) -> None:
        """Each of `needed` is fields, one of which must have a column. `units` are in hours."""
        self.units = units or {}
        self.job, self.table, self.fields = job, job.table, fields or job.importer.fields
        self.matches = match_fields(job.table, self.fields, job.options)
        for names in needed:
            if not set(names) & self.matches.keys():
                message = _("No column was found for “%(field)s”. The file's columns are: %(columns)s.")
                values = {
                    "field": capfirst(self.fields[names[0]].label),
                    "columns": ", ".join(self.table.names[:30]),
                }
                raise TableError(message % values, "map")
        # Beside a family, an empty asset is meant.
        if "asset" in self.matches and "family" not in self.matches:
            self.table.fill_down(self.matches["asset"])
        self.columns = Columns(self.table, filtered(self.table, job.options.only), job.options.decimal)
        self.questions: list[Question] = []
        self.new = self.known = 0
        self._sample: list[Line] = []
        self.lines = self._read()

    def _read(self) -> list[Line]:
        columns, options = self.columns, self.job.options
        dated = [
            index for name, index in self.matches.items() if self.fields[name].shape in ("day", "moment")
        ]
        self._orders = columns.date_orders(dated, options.dates)
        read = {name: self._column(name, self.fields[name], index) for name, index in self.matches.items()}
        if "time" in read and "at" in read:
            read["at"] = [
                datetime.combine(at, time(), at.tzinfo) + clock if at and clock is not None else at
                for at, clock in zip(read["at"], read.pop("time"), strict=True)
            ]
        return [
            Line(
                row,
                {name: value for name, values in read.items() if (value := values[place]) not in (None, "")},
            )
            for place, row in enumerate(columns.rows)
            if row.number not in columns.rejections
        ]

    def _column(self, name: str, field: Field, index: int) -> Sequence[Any]:
        columns, zone = self.columns, self.job.site.zone
        match field.shape:
            case "name":
                return columns.names(index, self.job.options.meanings_of("name"))
            case "number":
                return [None if value is None else Decimal(repr(value)) for value in columns.numbers(index)]
            case "hours":
                mark, wanted = columns.decimal_mark(index), self.units.get(name, 1)
                unit = self.table.headers[index].hours_per_unit or wanted
                found = columns.read(index, lambda cell: read_duration(cell, mark))
                return [
                    each and Decimal(repr(each.amount * (1 if each.has_unit else unit) / wanted))
                    for each in found
                ]
            case "day":
                return [
                    each and each.value.date() for each in columns.moments(index, self._orders[index], zone)
                ]
            case "moment":
                moments = columns.moments(index, self._orders[index], zone)
                return [each and each.value.replace(tzinfo=zone) for each in moments]
            case "time" | "yes_no":
                return columns.read(index, dates.read_time if field.shape == "time" else read_yes)
            case "choice":
                return self._choices(name, field, index)
        return list(map(prose_of if field.shape == "prose" else text_of, columns.cells(index)))

    def _choices(self, name: str, field: Field, index: int) -> list[Any]:
        """A word that is none of them is asked about, and never guessed."""
        words, found = Counter(map(text_of, self.columns.cells(index))), {}
        for word, count in words.most_common(4 * MOST_QUESTIONS):
            found[word] = field.choice_of(word) if word else NOTHING
            if found[word] is None:
                found[word] = self.ask(name, word, count)

        def read(word: str) -> Any:
            if found.get(word) is None:
                raise CellError(_("has no known meaning"))
            return None if found[word] == NOTHING else found[word]

        return self.columns.read(index, lambda cell: read(text_of(cell)))

    def ask(self, name: str, word: str, count: int) -> Any:
        field, meaning = self.fields[name], self.job.options.meanings_of(name).get(name_key(word))
        answers = [("", _("Not said")), *((str(value), label) for value, label in field.choices)]
        title = _("%(field)s: what the file's words mean") % {"field": capfirst(field.label)}
        self.questions.append(
            Question(name, word, [*answers, (NOTHING, _("Nothing"))], title, rows_in_words(count))
        )
        if meaning in (None, NOTHING):
            if meaning is None and word:
                message = _("In “%(field)s”, “%(word)s” has no known meaning. It can be: %(values)s.")
                values = ", ".join(str(label).split(":")[0].strip() for _value, label in field.choices)
                words = {"field": self.table.name_of(self.matches[name]), "word": word, "values": values}
                self.columns.findings.append(Finding("unknown_code", None, message % words, "means"))
            return meaning
        if (value := field.choice_of(meaning)) is None:
            message = _("“%(meaning)s” is not a meaning here. Give one of: %(values)s.")
            values = ", ".join(str(value) for value, _label in field.choices)
            raise TableError(message % {"meaning": meaning, "values": values}, "means")
        return value

    @contextmanager
    def checking(self, line: Line) -> Iterator[None]:
        """A refusal inside the block rejects the row, and names the column that it is about."""
        try:
            yield
        except ValidationError as error:
            name = next(iter(error.message_dict)) if hasattr(error, "error_dict") else ""
            place = capfirst(self.fields[name].label) if name in self.fields else ""
            if name in self.matches:
                value = shorten(text_of(line.row[self.matches[name]]), 60)
                place = self.table.name_of(self.matches[name]) + (f" ({value})" if value else "")
            reason = " ".join(error.messages)
            self.columns.reject(
                line.row, _("%(label)s: %(value)s") % {"label": place, "value": reason} if place else reason
            )

    def keep(self, line: Line) -> None:
        self.new += 1
        if len(self._sample) < SAMPLE_ROWS:
            self._sample.append(line)

    def _in_words(self, name: str, value: Any) -> str:
        return (
            shorten(str(dict(self.fields[name].choices).get(value) or in_words(value)), 80) or formats.BLANK
        )

    def plan(self, **details: Any) -> Plan:
        columns, table = self.columns, self.table
        read, used = len(table.rows) + table.passed_over, self.new + self.known
        shown = [name for name in self.matches if name != "time"][:SAMPLE_COLUMNS]
        findings = [
            *columns.findings,
            *(Finding("row_rejected", row, message) for row, message in sorted(columns.rejections.items())),
            *(
                Finding("total_skipped", row, _("It was taken for a total, and passed over."))
                for row in table.totals
            ),
        ]
        if len(table.sheet_names) > 1:
            message = _("The sheet “%(sheet)s” was read, out of: %(sheets)s.")
            values = {"sheet": table.sheet, "sheets": ", ".join(table.sheet_names)}
            findings.append(Finding("sheet_chosen", None, message % values, "sheet"))
        return Plan(
            job=self.job,
            columns={name: table.name_of(index) for name, index in self.matches.items()},
            rows=RowCounts(read, used, read - used - len(columns.rejections), len(columns.rejections)),
            findings=findings,
            new=self.new,
            known=self.known,
            questions=[*self.questions, *(slip_question(*pair) for pair in columns.slips.items())],
            sample=[
                [capfirst(str(self.fields[name].label)) for name in shown],
                *([self._in_words(name, line.get(name)) for name in shown] for line in self._sample),
            ],
            **details,
        )


def rows_in_words(count: int) -> str:
    return _("Rows: %(count)s") % {"count": formats.number(count)}
