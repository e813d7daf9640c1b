import django_tables2 as tables
from django.utils.translation import gettext_lazy as _

from assets.models import Asset
from core.ui.figures import day
from core.ui.lists import Export, Table, text_column


class AssetTable(Table):
    name = text_column(_("Name"), linkify=True)
    code = text_column(_("Code"), order_by="code_key")
    parent = text_column(_("Part of"), accessor="parent__name")
    commissioned_on = tables.Column(_("Commissioned on"))
    retired_at = tables.Column(_("Retired on"))

    def render_commissioned_on(self, record: Asset) -> str:
        return day(record.commissioned_on)

    def render_retired_at(self, record: Asset) -> str:
        return day(record.retired_at)


EXPORT: Export[Asset] = [
    (_("Code"), lambda asset: asset.code),
    (_("Name"), lambda asset: asset.name),
    (_("Part of"), lambda asset: asset.parent.code if asset.parent else None),
    (_("Commissioned on"), lambda asset: asset.commissioned_on),
    (_("Retired on"), lambda asset: asset.retired_at),
    (_("Notes"), lambda asset: asset.notes),
]
