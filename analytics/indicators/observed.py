"""The periods that each asset's study rests on, whether they are stored, current or assumed."""

from collections.abc import Iterator

from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from analytics.indicators.loading import load_nodes
from assets.models import Asset
from core.exports.workbook import Sheet
from core.records import chunks
from core.ui.facts import in_words
from core.ui.lists import Export
from failures.history.events import Period
from failures.importing.observation import PERIODS

EXPORT: Export[tuple[Asset, Period]] = [
    (_("Asset code"), lambda row: row[0].code),
    (_("From"), lambda row: row[1].start),
    (_("Until"), lambda row: row[1].end),
    (_("It may begin with a failure"), lambda row: in_words(row[1].opened_by_failure)),
]


def _periods(assets: list[Asset]) -> Iterator[tuple[Asset, Period]]:
    for some in chunks([asset.pk for asset in assets], 500):
        for node in load_nodes(some, timezone.now()):
            yield from ((node.asset, period) for period in node.periods)


SHEET = Sheet(
    22, PERIODS.title, lambda site: Asset.objects.filter(site=site).only("pk"), lambda: EXPORT, _periods
)
