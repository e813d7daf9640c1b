import django_tables2 as tables
from django.utils.translation import gettext_lazy as _

from core.imports.models import Import
from core.imports.plans import IMPORTERS
from core.ui.figures import moment
from core.ui.lists import Export, FigureColumn, IdFilter, ListTable, SearchFilters, text_column


class ImportFilters(SearchFilters):
    site = IdFilter()


class ImportTable(ListTable):
    file_name = text_column(_("File"), linkify=True)
    kind = tables.Column(_("What it holds"))
    created_at = tables.Column(_("When"))
    user = text_column(_("Who"))
    state = tables.Column(_("State"))
    stored = FigureColumn(_("Records stored"))

    def render_kind(self, value: str) -> str:
        return str(IMPORTERS[value].title)

    def render_created_at(self, record: Import) -> str:
        return moment(record.created_at)


EXPORT: Export[Import] = [
    (_("File"), lambda source: source.file_name),
    (_("What it holds"), lambda source: str(IMPORTERS[source.kind].title)),
    (_("When"), lambda source: source.created_at),
    (_("Who"), lambda source: str(source.user or "")),
    (_("State"), lambda source: source.get_state_display()),
    (_("Records stored"), lambda source: source.stored),
    (_("Assets added"), lambda source: source.assets_created),
]
