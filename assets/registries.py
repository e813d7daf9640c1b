"""Where higher apps hook into an asset. They add to these when they are ready."""

from collections.abc import Callable
from datetime import datetime

from assets.models import Asset
from core.access.scope import Actor
from core.ui.navigation import Entry

TABS: list[Entry] = []
# Templates included on the overview, each with its place, which load what they show through their own app's tags.
OVERVIEW_PANELS: list[tuple[int, str]] = [(50, "assets/parts_panel.html")]
# Likewise on the page of a serialised component.
ITEM_PANELS: list[str] = []
# Called with the id of each copy, by that of its original.
WHEN_COPIED: list[Callable[[Actor, dict[int, int]], None]] = []
# Called in the transaction that retires these assets at this time.
WHEN_RETIRED: list[Callable[[Actor, list[Asset], datetime], None]] = []
