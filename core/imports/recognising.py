"""Which kind of record a table holds."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from core.access.models import Site
from core.imports.plans import IMPORTERS, Importer
from core.imports.saved_mappings import is_remembered
from core.spreadsheets.headers import Header
from core.spreadsheets.locate import Wanted, table_among
from core.spreadsheets.matching import match, recogniser
from core.spreadsheets.options import ReadOptions
from core.spreadsheets.problems import TableError
from core.spreadsheets.sheets import Sheet
from core.spreadsheets.table import Table, in_each_language
from core.spreadsheets.wording import wording_of
from core.text import name_key

# A sheet among others must look this much like a kind. A file's only table is taken for the kind that it is most like.
RECOGNISED = 1.0
TITLE_WEIGHT = 1.0
TITLE_WORD_WEIGHT = 0.4
REMEMBERED_WEIGHT = 5.0
# Another kind that scores within this of the best is offered to the user.
CLOSE = 0.25
MOST_RIVALS = 3


@dataclass(frozen=True)
class Recognition:
    # Empty if it is none.
    kind: str = ""
    # The other kinds that it may well be.
    rivals: tuple[str, ...] = ()


def title_keys(*titles: object) -> set[str]:
    return {name_key(text) for title in titles for text in in_each_language(title)}


def options_for(importer: Importer, table: Table, options: ReadOptions) -> ReadOptions:
    """Those of the user's options that are about this sheet."""
    columns = {
        field: column
        for field, column in options.columns.items()
        if field in importer.fields and (not column or table.indexes_of([column]))
    }
    only = tuple((column, value) for column, value in options.only if table.indexes_of([column]))
    return replace(options, columns=columns, only=only)


class Recogniser:
    def __init__(self, site: Site, options: ReadOptions, *, use_remembered: bool) -> None:
        self.site = site
        self.options = options
        self.use_remembered = use_remembered
        self.known = {kind: importer.known(site) for kind, importer in IMPORTERS.items()}
        self._recognisers = [recogniser(importer.fields, options) for importer in IMPORTERS.values()]
        self.wanted = Wanted(
            self._known_headers, joins=False, needs_sheet_name=lambda _headers, _sheets: True
        )

    def _known_headers(self, headers: Sequence[Header]) -> int:
        return max(recognise(headers) for recognise in self._recognisers)

    def table_of(self, sheets: Sequence[Sheet]) -> Table | None:
        """All of them, as one."""
        try:
            return table_among(sheets, self.wanted, [sheet.name for sheet in sheets if sheet.name])
        except TableError:
            return None

    def _score(self, importer: Importer, table: Table, title: str) -> float:
        if self.use_remembered and is_remembered(self.site, importer.code, table):
            return REMEMBERED_WEIGHT
        options = options_for(importer, table, self.options)
        matching = match(table, importer.fields, options, known=self.known[importer.code])
        score = importer.resemblance(table, matching)
        if not score:
            return 0.0
        if name_key(title) in title_keys(importer.title, *importer.usual_sheets):
            return score + TITLE_WEIGHT
        if wording_of(title).says(importer.signs.words):
            return score + TITLE_WORD_WEIGHT
        return score

    def recognise(self, table: Table, title: str, *, least: float) -> Recognition:
        scores = {kind: self._score(importer, table, title) for kind, importer in IMPORTERS.items()}
        ranked = sorted((kind for kind in scores if scores[kind]), key=lambda kind: -scores[kind])
        if not ranked or scores[ranked[0]] < least:
            return Recognition()
        best, *others = ranked
        rivals = [kind for kind in others if scores[best] < RECOGNISED or scores[best] - scores[kind] < CLOSE]
        return Recognition(best, tuple(rivals[:MOST_RIVALS]))
