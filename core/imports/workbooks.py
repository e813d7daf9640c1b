"""A file's sheets, gathered by kind and put in the order in which they must be loaded."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import PurePath

from django.utils.translation import gettext as _

from core.access.models import Site
from core.access.scope import Actor, may
from core.imports.plans import IMPORTERS, LOADING_ORDER, Choices, WorkbookStep
from core.imports.recognising import RECOGNISED, Recogniser, Recognition, options_for, title_keys
from core.spreadsheets import lexicon
from core.spreadsheets.joining import shared_headers
from core.spreadsheets.locate import JOINED_SHARE, table_among
from core.spreadsheets.options import ReadOptions
from core.spreadsheets.sheets import WorkbookSheet, read_sheets
from core.spreadsheets.table import Table
from core.text import name_key

# A workbook with this many of the kinds' own titles is a site's export, whose other sheets are for reading only.
EXPORT_TITLES = 5


@dataclass(frozen=True)
class _Found:
    name: str
    table: Table | None
    kind: str = ""
    reason: str = ""
    rivals: tuple[str, ...] = ()

    @property
    def rows(self) -> int:
        return len(self.table.rows) if self.table else 0

    @property
    def is_dated(self) -> bool:
        return self.table is not None and any(column.dated >= 0.5 for column in self.table.profiles[:100])


def steps_of(
    actor: Actor, site: Site, content: bytes, name: str, options: ReadOptions, *, use_remembered: bool = False
) -> list[WorkbookStep]:
    """Those to load, in their order, and then the sheets that are left."""
    sheets = read_sheets(content)
    recogniser = Recogniser(site, options, use_remembered=use_remembered)
    named = [sheet for sheet in sheets if isinstance(sheet, WorkbookSheet)]
    if options.sheets and named:
        # It refuses a name that no sheet has.
        for chosen in options.sheets:
            table_among(named, recogniser.wanted, [chosen])
        named = [sheet for sheet in named if name_key(sheet.name) in map(name_key, options.sheets)]
    if len(named) < 2:
        table = table_among(named or sheets, recogniser.wanted)
        title = f"{table.sheet or ''} {PurePath(name).stem}".strip()
        found = [_recognised(recogniser, table.sheet or "", table, title=title, least=0)]
    else:
        found = _without_summaries(_each_sheet(recogniser, named))
    steps = [_if_allowed(actor, site, _as_a_whole(recogniser, step, named)) for step in _steps(found)]
    return sorted(steps, key=lambda step: [*LOADING_ORDER, ""].index(step.kind))


def _recognised(recogniser: Recogniser, name: str, table: Table, *, title: str, least: float) -> _Found:
    recognition = recogniser.recognise(table, title, least=least)
    return _Found(name, table, recognition.kind, rivals=recognition.rivals)


def _as_a_whole(recogniser: Recogniser, step: WorkbookStep, sheets: Sequence[WorkbookSheet]) -> WorkbookStep:
    """Sheets that go together may name their machines or their frequencies, which no one of them shows."""
    if len(step.sheets) < 2:
        return step
    table = recogniser.table_of([sheet for sheet in sheets if sheet.name in step.sheets])
    whole = recogniser.recognise(table, step.sheets[0], least=RECOGNISED) if table else Recognition()
    return replace(step, kind=whole.kind, rivals=whole.rivals) if whole.kind else step


def _each_sheet(recogniser: Recogniser, sheets: Sequence[WorkbookSheet]) -> list[_Found]:
    titles = {key: kind for kind, importer in IMPORTERS.items() for key in title_keys(importer.title)}
    is_export = sum(name_key(sheet.name) in titles for sheet in sheets) >= EXPORT_TITLES
    found = []
    for sheet in sheets:
        table = recogniser.table_of([sheet])
        if table is None:
            found.append(_Found(sheet.name, None, reason=_("It holds no table")))
        elif is_export:
            found.append(_in_export(sheet.name, table, titles))
        else:
            found.append(_recognised(recogniser, sheet.name, table, title=sheet.name, least=RECOGNISED))
    largest = max(found, key=lambda each: each.rows)
    if largest.table and not any(each.kind for each in found):
        likeliest = _recognised(recogniser, largest.name, largest.table, title=largest.name, least=0)
        return [likeliest if each is largest else each for each in found]
    return found


def _in_export(name: str, table: Table, titles: Mapping[str, str]) -> _Found:
    # Rows that one sheet cannot hold go on in "Failures 2".
    if kind := titles.get(name_key(name).rstrip("0123456789")):
        return _Found(name, table, kind)
    for importer in IMPORTERS.values():
        if name_key(name) in title_keys(*importer.companions):
            return _Found(name, table, reason=_("Read with: %(kind)s") % {"kind": importer.title})
    return _Found(name, table, reason=_("For reading only"))


def _without_summaries(found: list[_Found]) -> list[_Found]:
    """Beside other sheets, totals by machine or by cause only sum up a log."""
    if sum(bool(each.kind) for each in found) < 2:
        return found

    def is_summary(each: _Found) -> bool:
        return not each.is_dated and (each.kind == "failures" or lexicon.values("summary").is_in(each.name))

    kept = [replace(each, kind="", reason=_("A summary")) if is_summary(each) else each for each in found]
    return kept if any(each.kind for each in kept) else found


def _if_allowed(actor: Actor, site: Site, step: WorkbookStep) -> WorkbookStep:
    def is_allowed(kind: str) -> bool:
        return may(actor, IMPORTERS[kind].right, site.pk)

    if not step.kind or is_allowed(step.kind):
        return replace(step, rivals=tuple(filter(is_allowed, step.rivals)))
    reason = _("%(kind)s, which your role cannot import") % {"kind": IMPORTERS[step.kind].title}
    return replace(step, kind="", rivals=(), reason=reason, is_refused=True)


def _go_together(one: _Found, other: _Found) -> bool:
    if not (one.table and other.table) or one.is_dated != other.is_dated:
        return False
    return shared_headers(one.table.headers, other.table.headers) >= JOINED_SHARE


def _steps(found: list[_Found]) -> list[WorkbookStep]:
    groups: list[list[_Found]] = []
    left = []
    # A month with one row may be too short to be recognised, and goes with the months that are.
    for each in sorted(found, key=lambda each: (not each.kind, -each.rows)):
        alike = (
            group for group in groups if each.kind in ("", group[0].kind) and _go_together(group[0], each)
        )
        if not each.reason and (group := next(alike, None)):
            group.append(each)
        elif each.kind:
            groups.append([each])
        else:
            reason = each.reason or _("Not recognised")
            left.append(WorkbookStep("", (each.name,), each.rows, reason=reason))
    steps = []
    for group in groups:
        names = tuple(each.name for each in found if each.name and any(each is member for member in group))
        rows = sum(each.rows for each in group)
        steps.append(WorkbookStep(group[0].kind, names, rows, rivals=group[0].rivals))
    return steps + left


def loaded(steps: Sequence[WorkbookStep]) -> list[WorkbookStep]:
    return [step for step in steps if step.kind]


def choices_for(steps: Sequence[WorkbookStep], place: int, choices: Choices, content: bytes) -> Choices:
    """For one step, from what was said of the whole file."""
    step = steps[place]
    importer = IMPORTERS[step.kind]
    choices = replace(choices, other_kinds=step.rivals)
    reading = replace(choices.reading, sheet=next(iter(step.sheets), None), more_sheets=step.sheets[1:])
    if len(steps) == 1 and len(step.sheets) == 1 and not choices.reading.sheets:
        return choices
    if len(loaded(steps)) == 1:
        return replace(choices, reading=reading)
    if reading.columns or reading.only:
        table = table_among(read_sheets(content), importer.wanted(reading), reading.sheets)
        reading = options_for(importer, table, reading)
    can_update = bool(importer.editors)
    return replace(
        choices,
        reading=reading,
        update=choices.update and can_update,
        erase_empty=choices.erase_empty and can_update,
        was_mistake=choices.was_mistake and can_update,
        steps=tuple(steps),
        step=place,
    )
