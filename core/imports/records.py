"""Reading a table with one record a row, and keeping count of what becomes of each."""

from collections import Counter, defaultdict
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
from core.imports.plans import MOST_QUESTIONS, SAMPLE_ROWS, ImportJob, ImportPlan, Question, slip_question
from core.records import refuse
from core.spreadsheets import dates
from core.spreadsheets.cells import prose_of, read_yes, text_of
from core.spreadsheets.columns import Columns
from core.spreadsheets.durations import read_duration
from core.spreadsheets.fields import Field
from core.spreadsheets.filtering import filtered
from core.spreadsheets.headers import Header
from core.spreadsheets.layouts import Layout
from core.spreadsheets.matching import match
from core.spreadsheets.problems import CellError, Finding, RowCounts, TableError
from core.spreadsheets.sheets import Row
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
        job: ImportJob,
        *needed: Sequence[str],
        units: Mapping[str, float] | None = None,
        fields: Mapping[str, Field] | None = None,
        layout: Layout | None = None,
    ) -> None:
        """Each of `needed` is fields, one of which must have a column. `units` are in hours."""
        self.units = units or {}
        self.job = job
        self.table = job.table
        self.fields = fields or job.importer.fields
        known = {} if fields else job.known
        matching = match(job.table, self.fields, job.options, known=known, settled=job.settled)
        # Beside a family, an empty asset is meant.
        if "asset" in matching.columns and "family" not in matching.columns:
            self.table.fill_down(matching.columns["asset"])
        rows = filtered(self.table, job.options.only)
        self._sources: dict[str, list[str]] = {}
        misshapen = Columns(self.table, rows).rejections
        if layout and (reshaped := layout(self.table, rows, matching)):
            self._sources = {
                name: list(map(job.table.name_of, found)) for name, found in reshaped.sources.items()
            }
            self.table = reshaped.table
            for name, found in self._sources.items():
                if not found:
                    self.table.headers[reshaped.matching.columns[name]] = Header(
                        str(self.fields[name].label), ""
                    )
            rows = reshaped.table.rows
            matching = reshaped.matching
        self.matches = matching.columns
        for names in needed:
            self._check_found(names)
        self.columns = Columns(self.table, rows, job.options.decimal)
        self.columns.rejections |= misshapen
        self.columns.findings += matching.findings
        self.questions: list[Question] = []
        self.new = 0
        self.known = 0
        self._used: set[int] = set()
        # The rows that were added to another, by the number of that one.
        self._merged: dict[int, list[int]] = defaultdict(list)
        self._sample: list[Line] = []
        self.lines = self._read()

    def is_made(self, name: str) -> bool:
        """Whether a layout made the field, which then has no column of its own."""
        return name in self._sources

    def _check_found(self, names: Sequence[str]) -> None:
        if self.matches.keys().isdisjoint(names):
            message = _("No column was found for “%(field)s”. The file's columns are: %(columns)s.")
            label = capfirst(self.fields[names[0]].label)
            raise TableError(
                message % {"field": label, "columns": ", ".join(self.job.table.names[:30])}, "map"
            )

    def _read(self) -> list[Line]:
        columns = self.columns
        options = self.job.options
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
        columns = self.columns
        zone = self.job.site.zone
        match field.shape:
            case "name":
                return columns.names(index, self.job.options.meanings_of("name"))
            case "number":
                return [None if value is None else Decimal(repr(value)) for value in columns.numbers(index)]
            case "hours":
                mark = columns.decimal_mark(index)
                wanted = self.units.get(name, 1)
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
        words = Counter(map(text_of, self.columns.cells(index)))
        found = {}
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
        field = self.fields[name]
        meaning = self.job.options.meanings_of(name).get(name_key(word))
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
        self._used.add(line.row.number)
        if len(self._sample) < SAMPLE_ROWS:
            self._sample.append(line)

    def count_known(self, line: Line) -> None:
        """The site has its record already."""
        self.known += 1
        self._used.add(line.row.number)

    def merge(self, line: Line, first: Line) -> None:
        """It only completes the record of an earlier row, and shares that row's fate."""
        self._merged[first.row.number].append(line.row.number)

    def count_repeat(self, line: Line, first: Line) -> None:
        message = _("It repeats row %(row)s of this file, and is left out.")
        words = {"row": self.table.label_of(first.row.number)}
        self.columns.findings.append(Finding("duplicate_rows", line.row.number, message % words))

    def note_repeat(self, line: Line, first: Line) -> None:
        message = _("It repeats row %(row)s of this file. Both are kept.")
        words = {"row": self.table.label_of(first.row.number)}
        self.columns.findings.append(Finding("duplicate_rows", line.row.number, message % words))

    def _settle_merged(self) -> None:
        for first, numbers in self._merged.items():
            if first in self.columns.rejections:
                message = _("It goes with row %(row)s, which is rejected.") % {
                    "row": self.table.label_of(first)
                }
                self.columns.rejections |= dict.fromkeys(set(numbers) - {first}, message)
            elif first in self._used:
                self._used.update(numbers)
        if count := sum(map(len, self._merged.values())):
            message = _(
                "Rows that complete an earlier row of this file, and make one record with it: %(count)s."
            )
            self.columns.findings.append(Finding("rows_folded", None, message % {"count": count}))

    def _columns_read(self) -> dict[str, str]:
        """A field that a layout made from titles or headers has no column."""
        names = {name: self.table.name_of(index) for name, index in self.matches.items()}
        return {name: column for name, column in names.items() if self._sources.get(name, True)}

    def _in_words(self, name: str, value: Any) -> str:
        return (
            shorten(str(dict(self.fields[name].choices).get(value) or in_words(value)), 80) or formats.BLANK
        )

    def plan(self, **details: Any) -> ImportPlan:
        self._settle_merged()
        columns = self.columns
        table = self.job.table
        read = len(table.rows) + table.passed_over
        used = len(self._used - columns.rejections.keys())
        shown = [name for name in self.matches if name != "time"][:SAMPLE_COLUMNS]
        findings = [
            *columns.findings,
            *(Finding("row_rejected", row, message) for row, message in sorted(columns.rejections.items())),
            *(
                Finding("total_skipped", row, _("It was taken for a total, and passed over."))
                for row in table.totals
            ),
            *table.findings,
        ]
        return ImportPlan(
            job=self.job,
            columns=self._columns_read(),
            sources=self._sources,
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
