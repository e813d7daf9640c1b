"""What each kind of import provides, and what it is given."""

from collections.abc import Callable, Container, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from django import forms
from django.db.models import Model
from django.utils.translation import gettext as _

from core.access.models import Site
from core.access.roles import Right
from core.access.scope import Actor
from core.imports.editors import Editor
from core.imports.models import Import
from core.imports.signs import Signs
from core.imports.staging import Staged, Writes
from core.spreadsheets.cells import text_of
from core.spreadsheets.header_rows import Recognise
from core.spreadsheets.headers import Header
from core.spreadsheets.locate import Wanted
from core.spreadsheets.matching import Matching, recogniser
from core.spreadsheets.options import ReadOptions
from core.spreadsheets.problems import Finding, RowCounts
from core.spreadsheets.table import Table, in_each_language, row_on_sheet

SAMPLE_ROWS = 10
MOST_QUESTIONS = 60


@dataclass(frozen=True)
class WorkbookStep:
    """Sheets of a workbook that are loaded together. It is stored."""

    # Empty for a sheet that is not loaded, and `reason` then says why.
    kind: str
    sheets: tuple[str, ...]
    rows: int
    reason: str = ""
    # Whether it was recognised, and only the user's role keeps it from being loaded.
    is_refused: bool = False
    # The other kinds that it may well be.
    rivals: tuple[str, ...] = ()
    is_skipped: bool = False

    @property
    def title(self) -> object:
        return IMPORTERS[self.kind].title if self.kind else self.reason


@dataclass(frozen=True, kw_only=True)
class Choices:
    """All that a person says of a file. It is stored: give each new field a default."""

    reading: ReadOptions = field(default_factory=ReadOptions)
    # Ids: the asset of the rows that name none, and the one that new assets become part of.
    target: int | None = None
    parent: int | None = None
    create_missing: bool = True
    skip_bad_rows: bool = False
    remember: bool = False
    # Whether to start from how the site's last file with these headers was read.
    use_remembered: bool = False
    # Whether stored records are changed to match the file, and whether an empty cell then erases a value.
    update: bool = False
    erase_empty: bool = False
    # Whether a unit that an update changes was a mistake, so that its figures stay as they are.
    was_mistake: bool = False
    # Whether plans with no date are spread over their first interval.
    spread: bool = False
    # If Fanal chose the kind and is not sure of it: the others that the file may be.
    other_kinds: tuple[str, ...] = ()
    # For a workbook of several kinds: all its steps, and the place of this one.
    steps: tuple[WorkbookStep, ...] = ()
    step: int = 0
    # Ids: the import that must be stored before this one, and the upload that goes on after it.
    after: int | None = None
    next_upload: str = ""
    # Whether the later steps are stored too, until one needs a decision.
    goes_on: bool = False

    def with_step(self, **changes: Any) -> "Choices":
        """With the workbook's present step changed, if it has steps."""
        steps = [
            replace(step, **changes) if place == self.step else step for place, step in enumerate(self.steps)
        ]
        return replace(self, steps=tuple(steps))

    @property
    def settled(self) -> list[str]:
        """The fields for which no column is to be guessed."""
        return ["asset"] if self.target else []


@dataclass(frozen=True)
class Change:
    """In words."""

    record: str
    field: str
    old: str
    new: str


@dataclass(frozen=True)
class Question:
    """Its answer goes to the meanings of the reading options."""

    topic: str
    subject: str
    # The first is what is taken when nothing is said, and has no value.
    answers: Sequence[tuple[str, object]]
    title: object
    hint: str = ""


def slip_question(name: str, other: str) -> Question:
    answers = [("", _("Keep it apart")), (other, _("It is “%(name)s”") % {"name": other})]
    return Question("name", name, answers, _("Names that look alike"))


@dataclass(eq=False)
class ImportJob:
    site: Site
    actor: Actor
    importer: "Importer"
    name: str
    table: Table
    choices: Choices
    writes: Writes = field(default_factory=Writes)
    # Only once it is confirmed, so a plan reads it in its streams alone.
    source: Import = field(default_factory=Import)

    @property
    def options(self) -> ReadOptions:
        return self.choices.reading

    @cached_property
    def known(self) -> Mapping[str, Container[str]]:
        return self.importer.known(self.site)

    @property
    def settled(self) -> list[str]:
        return self.choices.settled


@dataclass(eq=False, kw_only=True)
class ImportPlan:
    """What confirming would do. Making it writes nothing."""

    job: ImportJob
    columns: dict[str, str]
    rows: RowCounts
    findings: list[Finding]
    new: int = 0
    known: int = 0
    # How many stored records would change, and how. Those are not counted in `known`.
    updated: int = 0
    changes: list[Change] = field(default_factory=list)
    # How many plans have no date, and could be spread.
    undated: int = 0
    # Whether an update would change a unit.
    changes_labels: bool = False
    # By field, the columns that a layout made it from.
    sources: dict[str, list[str]] = field(default_factory=dict)
    missing_assets: list[str] = field(default_factory=list)
    # The other records that come with them, as a label and names.
    additions: list[tuple[object, list[str]]] = field(default_factory=list)
    questions: list[Question] = field(default_factory=list)
    totals: Sequence[tuple[object, str]] = field(default_factory=list)
    # Headers, then the first new rows in words.
    sample: list[list[str]] = field(default_factory=list)
    # Why it cannot be stored, though it could be read.
    obstacle: str = ""
    # Called in the transaction that stores it.
    finish: Callable[[Staged], None] | None = None
    # Called before it. It changes the stored records, and gives what `Import.changes` keeps.
    update: Callable[[Staged], list[dict[str, Any]]] | None = None
    # What the site's records were when it was made.
    stamp: int = 0

    @property
    def needs_a_decision(self) -> bool:
        """Whether a person should see its preview before it is stored."""
        is_unsure = any(finding.is_question for finding in self.findings)
        could_update = self.known and self.job.importer.editors
        return bool(is_unsure or could_update or self.obstacle or self.rows.rejected or self.undated)

    @property
    def sample_rows(self) -> list[list[tuple[str, str]]]:
        return [list(zip(self.sample[0], cells, strict=True)) for cells in self.sample[1:]]

    def rejected_rows(self) -> Iterator[list[str]]:
        """Under the file's own header, so that they can be put right and loaded in their turn."""
        table = self.job.table
        reasons = {(f.sheet, f.row): f.message for f in self.findings if f.code == "row_rejected"}
        width = len(table.headers)
        yield [*(header.text for header in table.headers), _("Rejected row"), _("Why it was rejected")]
        for row in table.rows:
            sheet = table.sheet_of(row.number) if table.joined else None
            if reason := reasons.get((sheet, row_on_sheet(row.number))):
                cells = [*map(text_of, row.cells), *[""] * width]
                beyond = cells[width - 1 : max(len(row.cells), width)]
                last = f"{table.separator or ' '}".join(beyond)
                yield [*cells[: width - 1], last, str(row_on_sheet(row.number)), reason]


class Importer:
    code: str
    title: Any
    summary: Any
    guide: Any
    right: Right
    # Anything with a `label`, by the name that `--map` takes.
    fields: Mapping[str, Any]
    # The options of the page that apply, besides those that always do.
    asks: Mapping[str, Any] = {}
    # What it is for, and what it would be wrong to keep without those.
    models: Sequence[type[Model]]
    # Records whose change would outdate a plan.
    watches: Sequence[type[Model]]
    # The site's list of them.
    route: str
    # For a file that can also be studied on the spot.
    study_route = ""
    # A template for the page of a finished import, which says what to do next.
    result_panel = ""

    # What plants call its sheet, in a workbook that holds several kinds of record.
    usual_sheets: Sequence[str] = ()
    # Whether its sheet is a dated log.
    is_dated = False
    # What a sheet of this kind is known by, among others.
    signs = Signs()
    # The titles of the sheets that are read with its own.
    companions: Sequence[Any] = ()
    # For a kind whose stored records a file can change.
    editors: Sequence[Editor] = ()

    def template(self) -> list[str]:
        return [str(field.label)[:1].upper() + str(field.label)[1:] for field in self.fields.values()]

    def recogniser(self, options: ReadOptions) -> Recognise:
        return recogniser(self.fields, options)

    def wanted(self, options: ReadOptions) -> Wanted:
        titles = [*in_each_language(self.title), *self.usual_sheets]
        return Wanted(self.recogniser(options), titles, self.is_dated, needs_sheet_name=self.needs_sheet_name)

    def needs_sheet_name(self, headers: Sequence[Header], sheets: Sequence[str]) -> bool:
        """Whether equal rows under these headers, on two sheets, are two records."""
        return False

    def resemblance(self, table: Table, matching: Matching) -> float:
        """How much the sheet looks like this kind. From 1 up it is taken for it, unless it is more like another."""
        return self.signs.score(table, matching)

    def known(self, site: Site) -> Mapping[str, Container[str]]:
        """By field, the keys of the site's own codes and names. A column that holds them needs no header."""
        return {}

    def pickers(self, site: Site) -> dict[str, forms.Field]:
        """For `target` and `parent`."""
        return {}

    def plan(self, job: ImportJob) -> ImportPlan:
        raise NotImplementedError

    def lock(self, site: Site) -> None:
        """Whatever else must be held, once the site is."""

    def landing(self, source: Import) -> str:
        """Where its result is best seen, if that is not the import's own page."""
        return ""

    @contextmanager
    def undoing(self, actor: Actor, source: Import) -> Iterator[None]:
        """Its records are removed inside the block."""
        yield


IMPORTERS: dict[str, Importer] = {}
AUTO = "auto"
# Each may need the records of those before it.
LOADING_ORDER = ("assets", "failures", "parts", "parts-lists", "movements", "readings", "plans")
ORDER = ("failures", "assets", "plans", "readings", "parts", "parts-lists", "movements")


def register(*importers: Importer) -> None:
    known = IMPORTERS | {importer.code: importer for importer in importers}
    IMPORTERS.clear()
    IMPORTERS.update((code, known[code]) for code in ORDER if code in known)
