import json
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby
from typing import Any

from django import forms
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

from core.access.models import Site
from core.imports.plans import MOST_QUESTIONS, Choices, Importer, ImportPlan, Question
from core.spreadsheets.cells import text_of
from core.spreadsheets.options import ReadOptions
from core.spreadsheets.table import Table
from core.text import name_key, shorten
from core.ui.forms import DateInput, Group

UNUSED = "-"
AUTOMATIC = ("", _("Automatic"))
MOST_FILTERS = 4
MOST_COLUMNS = 100


class UploadForm(forms.Form):
    file = forms.FileField(
        label=_("File"),
        help_text=_("CSV, TSV, XLSX, XLS or ODS, up to 50 MB."),
        widget=forms.FileInput({"accept": ".csv,.tsv,.txt,.xlsx,.xlsm,.xls,.ods"}),
        allow_empty_file=True,
    )

    def __init__(self, *args: Any, site: Site, importer: Importer | None, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        pickers = importer.pickers(site) if importer else {}
        if "target" in pickers:
            self.fields["target"] = pickers["target"]


class ChoicesForm(forms.Form):
    """How to read the file. Each of its questions is a list named `answer`, whose value says what it answers."""

    kind = forms.ChoiceField(label=_("What it holds"), required=False)
    sheet = forms.Field(
        label=_("Sheets"),
        required=False,
        widget=forms.CheckboxSelectMultiple,
        help_text=_("Those that you tick are read as one table. Tick none to let Fanal choose."),
    )
    dates = forms.ChoiceField(
        label=_("Order of dates"),
        required=False,
        choices=[AUTOMATIC, ("dmy", _("Day first: 31/12/2024")), ("mdy", _("Month first: 12/31/2024"))],
    )
    decimal = forms.ChoiceField(
        label=_("Decimal mark"),
        required=False,
        choices=[AUTOMATIC, (",", _("Comma: 1,5")), (".", _("Point: 1.5"))],
    )
    unit = forms.ChoiceField(
        required=False, choices=[AUTOMATIC, ("h", _("Hours")), ("min", _("Minutes")), ("d", _("Days"))]
    )
    uptime_from = forms.ChoiceField(
        required=False, choices=[("column", _("Use the stated uptime")), ("dates", _("Use the dates"))]
    )
    start = forms.DateField(required=False, widget=DateInput)
    until = forms.DateField(required=False, widget=DateInput)
    create_missing = forms.BooleanField(
        label=_("Create the missing assets"), required=False, help_text=_("If not, their rows are left out.")
    )
    skip_bad_rows = forms.BooleanField(label=_("Leave out the rows that cannot be read"), required=False)

    OPTIONAL = ("unit", "uptime_from", "start", "until")
    READING = ("dates", "decimal", *OPTIONAL)
    # Buttons turn them on and off, since the preview must be seen again before they apply.
    SWITCHES = ("update", "erase_empty", "was_mistake", "spread")

    def __init__(
        self, data: Any, *, site: Site, importer: Importer, choices: Choices, kinds: Sequence[Importer] = ()
    ) -> None:
        self.importer = importer
        self.shown = choices
        options = choices.reading
        initial = {name: getattr(options, name) for name in self.READING} | vars(choices)
        initial |= {"kind": importer.code, "sheet": options.sheets}
        filters: dict[str, forms.Field] = {}
        for place, (column, value) in enumerate([*options.only, ("", "")][:MOST_FILTERS]):
            initial |= {f"only_column_{place}": column, f"only_value_{place}": value}
            filters[f"only_column_{place}"] = forms.CharField(
                label=_("Keep only the rows where"), required=False, widget=forms.Select
            )
            filters[f"only_value_{place}"] = forms.CharField(label=_("Has the value"), required=False)
        super().__init__(data, initial=initial)
        self.filters = list(filters)
        kind_field: Any = self.fields["kind"]
        kind_field.choices = [(kind.code, kind.title) for kind in kinds or [importer]]
        self.fields |= filters | importer.pickers(site)
        for name in self.OPTIONAL:
            if name in importer.asks:
                self.fields[name].label = importer.asks[name]
            else:
                del self.fields[name]

    def clean(self) -> None:
        for name in ("start", "until"):
            if (day := self.cleaned_data.get(name)) and not 1900 < day.year < 2200:
                self.add_error(name, _("Check the year."))

    def _answers(self) -> Iterator[list[str]]:
        for text in self.data.getlist("answer"):  # type: ignore[attr-defined]
            try:
                answer = json.loads(text)
            except ValueError:
                continue
            if isinstance(answer, list) and [type(part) for part in answer] == [str] * 3:
                yield answer

    @property
    def choices(self) -> Choices:
        given = self.cleaned_data
        former = self.shown.reading
        answers = {topic: dict(said) for topic, said in former.meanings.items()} | {
            "column": _said_of_columns(former)
        }
        for topic, subject, answer in self._answers():
            said = answers.setdefault(topic, {})
            before = {name: value for name, value in said.items() if name_key(name) == name_key(subject)}
            if list(before.values()) != [answer]:
                answers[topic] = {name: value for name, value in said.items() if name not in before} | {
                    subject: answer
                }
        columns = answers.pop("column")
        meanings = {
            topic: {code: said[code] for code in said if said[code]} for topic, said in answers.items()
        }
        pairs = zip(*[iter(given[name] for name in self.filters)] * 2, strict=True)
        sheets = [name for name in given["sheet"] or [] if name]
        unread = {field: "" for field, column in former.columns.items() if not column}
        named = {field: column for column, field in columns.items() if field in self.importer.fields}
        reading = ReadOptions(
            sheet=next(iter(sheets), None),
            more_sheets=tuple(sheets[1:]),
            columns=unread | named,
            ignored=tuple(column for column, field in columns.items() if field == UNUSED),
            meanings={topic: said for topic, said in meanings.items() if said},
            only=tuple((column, value) for column, value in pairs if column),
            **{name: given[name] for name in self.READING if given.get(name)},
        )
        picked: dict[str, Any] = {
            name: given[name].pk if given.get(name) else None for name in ("target", "parent")
        }
        return replace(
            self.shown,
            reading=reading,
            create_missing=given["create_missing"],
            skip_bad_rows=given["skip_bad_rows"],
            **picked,
            **self._switches(),
        )

    @property
    def is_as_previewed(self) -> bool:
        """Whether the preview that was shown still says what confirming would store."""
        choices = self.choices
        names = ("reading", "target", *self.SWITCHES)
        return all(getattr(choices, name) == getattr(self.shown, name) for name in names)

    def _switches(self) -> dict[str, Any]:
        switches = {name: getattr(self.shown, name) for name in self.SWITCHES}
        for button, value in (("turn_on", True), ("turn_off", False)):
            if (name := self.data.get(button)) in switches:
                switches[name] = value
        switches["update"] = switches["update"] and bool(self.importer.editors)
        switches["erase_empty"] = switches["erase_empty"] and switches["update"]
        switches["was_mistake"] = switches["was_mistake"] and switches["update"]
        return switches

    def offer(self, table: Table | None, plan: ImportPlan | None) -> None:
        self.table = table
        self.plan = plan
        names = table.names if table else []
        sheets = table.sheet_names if table else []
        sheets = sheets or self.shown.reading.sheets
        self.fields["sheet"].widget.choices = [(name, name) for name in sheets]
        filtered = dict.fromkeys([*names, *(column for column, _value in self.shown.reading.only)])
        for name in self.filters[::2]:
            self.fields[name].widget.choices = [
                ("", _("All rows")),
                *((column, column) for column in filtered),
            ]
        self.groups = [Group("", ["kind", *self.READING, "target"]), Group("", self.filters)]
        if len(sheets) > 1 or self.shown.reading.sheets:
            self.groups.append(Group("", ["sheet"]))
        asked = {
            "skip_bad_rows": bool(plan and plan.rows.rejected),
            **dict.fromkeys(
                ["create_missing", "parent"],
                bool(plan and plan.missing_assets) or not self.shown.create_missing,
            ),
        }
        self.decisions = [self[name] for name in asked if asked[name] and name in self.fields]
        self.undecided = [] if asked["create_missing"] else ["create_missing"]

    def _options(self, question: Question, said: dict[str, str]) -> list[tuple[str, object, bool]]:
        current = {name_key(subject): answer for subject, answer in said.items()}.get(
            name_key(question.subject), ""
        )
        answers = (
            {current: current} | dict(question.answers)
            if current not in dict(question.answers)
            else dict(question.answers)
        )
        return [
            (
                json.dumps([question.topic, question.subject, value], ensure_ascii=False),
                label,
                value == current,
            )
            for value, label in answers.items()
        ]

    @property
    def columns(self) -> list[dict[str, Any]]:
        """Every column of the file, so that one which was not understood is seen too."""
        if self.table is None:
            return []
        labels = {name: capfirst(field.label) for name, field in self.importer.fields.items()}
        found = {column: labels[field] for field, column in self.plan.columns.items()} if self.plan else {}
        for field, sources in self.plan.sources.items() if self.plan else ():
            found = dict.fromkeys(sources, labels[field]) | found
        said = _said_of_columns(self.shown.reading)
        rows = []
        for index, name in enumerate(self.table.names[:MOST_COLUMNS]):
            usual = AUTOMATIC[1] if name in said or not self.plan else found.get(name, _("Not used"))
            answers = [
                ("", usual),
                (UNUSED, _("Do not use it")),
                *sorted(labels.items(), key=lambda pair: name_key(str(pair[1]))),
            ]
            samples = dict.fromkeys(shorten(text_of(cell), 32) for cell in self.table.sample_of(index)[:20])
            options = self._options(Question("column", name, answers, ""), said)
            rows.append(
                {"name": name, "is_used": name in found, "samples": list(samples)[:3], "options": options}
            )
        return rows

    @property
    def questions(self) -> list[tuple[object, list[dict[str, Any]]]]:
        """With what was said earlier and is no longer asked, so that it can be taken back."""
        meanings = self.shown.reading.meanings
        asked = {(q.topic, name_key(q.subject)): q for q in (self.plan.questions if self.plan else [])}
        for topic, said in meanings.items():
            for subject in said:
                earlier = Question(topic, subject, [("", _("Forget this"))], _("Said earlier"))
                asked.setdefault((topic, name_key(subject)), earlier)
        titles = list(dict.fromkeys(str(question.title) for question in asked.values()))
        ordered = sorted(asked.values(), key=lambda question: titles.index(str(question.title)))
        return [
            (
                title,
                [
                    {
                        "subject": q.subject,
                        "hint": q.hint,
                        "options": self._options(q, meanings.get(q.topic, {})),
                    }
                    for q in list(group)[:MOST_QUESTIONS]
                ],
            )
            for title, group in groupby(ordered, lambda question: str(question.title))
        ]


def _said_of_columns(options: ReadOptions) -> dict[str, str]:
    named = {column: field for field, column in options.columns.items() if column}
    return named | dict.fromkeys(options.ignored, UNUSED)
