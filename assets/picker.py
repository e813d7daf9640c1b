"""The fields that pick a record by searching as one types. No page lists every asset."""

from typing import Any

from django.utils.translation import gettext_lazy as _

from assets.models import Asset, Item, Meter
from assets.selectors import asset_by_code, items_of, meters_in_use, suggestions
from core import formats
from core.access.models import Site
from core.records import matching
from core.ui.figures import day
from core.ui.picker import MOST_SUGGESTIONS, PickerField


class AssetField(PickerField):
    records = Asset.objects.all()
    route = "asset-suggestions"
    kept = "assets"
    placeholder = _("Code or name")

    @classmethod
    def suggestions(cls, site: Site, words: str) -> list[Asset]:
        return suggestions(site, words, MOST_SUGGESTIONS)

    @classmethod
    def option(cls, record: Asset) -> tuple[str, str]:
        return str(record), record.parent.name if record.parent else ""

    def exactly(self, site: Site, text: str) -> Any:
        return asset_by_code(site, text)


class MeterField(PickerField):
    records = Meter.objects.all()
    route = "meter-suggestions"
    kept = "meters"
    placeholder = _("Asset or meter")

    @classmethod
    def suggestions(cls, site: Site, words: str) -> list[Meter]:
        return list(meters_in_use(site).filter(matching(words, "search", "asset__search"))[:MOST_SUGGESTIONS])

    @classmethod
    def option(cls, record: Meter) -> tuple[str, str]:
        last = record.last_reading
        hint = f"{formats.exact(last.value, record.unit)} · {day(last.at)}" if last else ""
        return f"{record.asset} · {record.name} ({record.unit})", hint


class ItemField(PickerField):
    records = Item.objects.all()
    route = "item-suggestions"
    placeholder = _("Serial number or kind")

    @classmethod
    def suggestions(cls, site: Site, words: str) -> list[Item]:
        found = items_of(site).filter(matching(words, "search", "component__search"), scrapped_at=None)
        return list(found[:MOST_SUGGESTIONS])

    @classmethod
    def option(cls, record: Item) -> tuple[str, str]:
        return str(record), str(record.asset or _("Not fitted"))
