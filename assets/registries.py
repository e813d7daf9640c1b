"""Where higher apps hook into an asset. They add to these when they are ready."""

from collections.abc import Callable
from datetime import datetime

from assets.models import Asset
from core.access.scope import Actor
from core.ui.navigation import Entry

TABS: list[Entry] = []
# Templates included on the overview, which load what they show through their own app's tags.
OVERVIEW_PANELS: list[str] = []
# Called in the transaction that retires these assets at this time.
WHEN_RETIRED: list[Callable[[Actor, list[Asset], datetime], None]] = []
