"""Recognising what each sheet of a file holds, so that one upload loads them all in the right order."""

from collections.abc import Container, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import PurePath

from django.utils.translation import gettext as _

from core.access.models import Site
from core.access.scope import Actor, may
from core.imports.plans import IMPORTERS, LOADING_ORDER, Choices, Importer, WorkbookStep
from core.spreadsheets import lexicon
from core.spreadsheets.joining import shared_headers
from core.spreadsheets.locate import JOINED_SHARE, Wanted, table_among
from core.spreadsheets.matching import match, recogniser
from core.spreadsheets.options import ReadOptions
from core.spreadsheets.problems import TableError
from core.spreadsheets.sheets import Sheet, WorkbookSheet, read_sheets
from core.spreadsheets.table import Table, in_each_language
from core.spreadsheets.wording import wording_of
from core.text import name_key

# A sheet among others must look this much like a kind. A file's only table is taken for the kind that it is most like.
RECOGNISED = 1.0
TITLE_WEIGHT = 1.0
TITLE_WORD_WEIGHT = 0.4
# A workbook with this many of the kinds' own titles is a site's export, whose other sheets are for reading only.
EXPORT_TITLES = 5


@dataclass(frozen=True)
class _Found:
    name: str
    table: Table | None
    kind: str = ""
    reason: str = ""
    is_refused: bool = False

    @property
    def rows(self) -> int:
        return len(self.table.rows) if self.table else 0

    @property
    def is_dated(self) -> bool:
        return self.table is not None and any(column.dated >= 0.5 for column in self.table.profiles[:100])


def _keys(*titles: object) -> set[str]:
    return {name_key(text) for title in titles for text in in_each_language(title)}


class _Recogniser:
    def __init__(self, site: Site, options: ReadOptions) -> None:
        self.known: dict[str, Mapping[str, Container[str]]] = {
            kind: importer.known(site) for kind, importer in IMPORTERS.items()
        }
        self.options = options
        recognisers = [recogniser(importer.fields, options) for importer in IMPORTERS.values()]
        self.wanted = Wanted(
            lambda headers: max(recognise(headers) for recognise in recognisers), joins=False
        )

    def table_of(self, sheets: Sequence[Sheet]) -> Table | None:
        try:
            return table_among(sheets, self.wanted)
        except TableError:
            return None

    def _score(self, importer: Importer, table: Table, title: str) -> float:
        options = _options_for(importer, table, self.options)
        score = importer.resemblance(
            table, match(table, importer.fields, options, known=self.known[importer.code])
        )
        if score and name_key(title) in _keys(importer.title, *importer.usual_sheets):
            return score + TITLE_WEIGHT
        return score + TITLE_WORD_WEIGHT if score and wording_of(title).says(importer.signs.words) else score

    def kind_of(self, table: Table, title: str, least: float) -> str:
        scores = {kind: self._score(importer, table, title) for kind, importer in IMPORTERS.items()}
        best = max(scores, key=lambda kind: scores[kind])
        return best if scores[best] > 0 and scores[best] >= least else ""


def _options_for(importer: Importer, table: Table, options: ReadOptions) -> ReadOptions:
    """Those of the user's options that are about this sheet."""
    columns = {
        field: column
        for field, column in options.columns.items()
        if field in importer.fields and (not column or table.indexes_of([column]))
    }
    return replace(
        options, columns=columns, only=tuple(pair for pair in options.only if table.indexes_of(pair[:1]))
    )


def steps_of(actor: Actor, site: Site, content: bytes, name: str, options: ReadOptions) -> list[WorkbookStep]:
    """Those to load, in their order, and then the sheets that are left."""
    sheets = read_sheets(content)
    recognise = _Recogniser(site, options)
    named = [sheet for sheet in sheets if isinstance(sheet, WorkbookSheet)]
    if options.sheets and named:
        # It refuses a name that no sheet has.
        for chosen in options.sheets:
            table_among(named, recognise.wanted, [chosen])
        named = [sheet for sheet in named if name_key(sheet.name) in map(name_key, options.sheets)]
    if len(named) < 2:
        table = table_among(named or sheets, recognise.wanted)
        kind = recognise.kind_of(table, f"{table.sheet or ''} {PurePath(name).stem}".strip(), 0)
        found = [_Found(table.sheet or "", table, kind)]
    else:
        found = _without_summaries(_each_sheet(recognise, named))
    return _in_order([_if_allowed(actor, site, each) for each in found])


def _each_sheet(recognise: _Recogniser, sheets: Sequence[WorkbookSheet]) -> list[_Found]:
    titles = {key: kind for kind, importer in IMPORTERS.items() for key in _keys(importer.title)}
    is_export = sum(name_key(sheet.name) in titles for sheet in sheets) >= EXPORT_TITLES
    found = []
    for sheet in sheets:
        table = recognise.table_of([sheet])
        if table is None:
            found.append(_Found(sheet.name, None, reason=_("It has no rows")))
        elif is_export:
            found.append(_in_export(sheet.name, table, titles))
        else:
            found.append(_Found(sheet.name, table, recognise.kind_of(table, sheet.name, RECOGNISED)))
    if not any(each.kind for each in found):
        largest = max(found, key=lambda each: each.rows)
        kind = recognise.kind_of(largest.table, largest.name, 0) if largest.table else ""
        found = [replace(each, kind=kind) if each is largest else each for each in found]
    return found


def _in_export(name: str, table: Table, titles: Mapping[str, str]) -> _Found:
    # Rows that one sheet cannot hold go on in "Failures 2".
    if kind := titles.get(name_key(name).rstrip("0123456789")):
        return _Found(name, table, kind)
    for importer in IMPORTERS.values():
        if name_key(name) in _keys(*importer.companions):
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


def _if_allowed(actor: Actor, site: Site, found: _Found) -> _Found:
    if not found.kind or may(actor, IMPORTERS[found.kind].right, site.pk):
        return found
    reason = _("%(kind)s, which your role cannot import") % {"kind": IMPORTERS[found.kind].title}
    return replace(found, kind="", reason=reason, is_refused=True)


def _go_together(one: _Found, other: _Found) -> bool:
    if not (one.table and other.table) or one.is_dated != other.is_dated:
        return False
    return shared_headers(one.table.headers, other.table.headers) >= JOINED_SHARE


def _in_order(found: list[_Found]) -> list[WorkbookStep]:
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
            left.append(WorkbookStep("", (each.name,), each.rows, reason=reason, is_refused=each.is_refused))
    groups.sort(key=lambda group: LOADING_ORDER.index(group[0].kind))
    steps = []
    for group in groups:
        names = tuple(each.name for each in found if each.name and any(each is member for member in group))
        steps.append(WorkbookStep(group[0].kind, names, sum(each.rows for each in group)))
    return steps + left


def loaded(steps: Sequence[WorkbookStep]) -> list[WorkbookStep]:
    return [step for step in steps if step.kind]


def choices_for(steps: Sequence[WorkbookStep], place: int, choices: Choices, content: bytes) -> Choices:
    """For one step, from what was said of the whole file."""
    step = steps[place]
    importer = IMPORTERS[step.kind]
    reading = replace(choices.reading, sheet=next(iter(step.sheets), None), more_sheets=step.sheets[1:])
    if len(steps) == 1 and len(step.sheets) == 1 and not choices.reading.sheets:
        return choices
    if len(loaded(steps)) == 1:
        return replace(choices, reading=reading)
    if reading.columns or reading.only:
        table = table_among(read_sheets(content), importer.wanted(reading), reading.sheets)
        reading = _options_for(importer, table, reading)
    can_update = bool(importer.editors)
    return replace(
        choices,
        reading=reading,
        update=choices.update and can_update,
        erase_empty=choices.erase_empty and can_update,
        steps=tuple(steps),
        step=place,
    )
