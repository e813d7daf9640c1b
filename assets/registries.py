"""Where higher apps hook into an asset. They add to these when they are ready."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date, datetime

from assets.models import Asset, Item, Meter
from core.access.scope import Actor
from core.ui.navigation import MenuEntry


@dataclass(frozen=True)
class MergeRule:
    """For one relation to `Asset`. One that has no rule is simply moved, which a unique constraint may forbid."""

    # What the preview calls its records. Left empty, they are bookkeeping and are not listed.
    title: object = ""
    # Called before anything is moved, with the asset that is kept and its duplicate. It removes what would clash.
    prepare: Callable[[Actor, Asset, Asset], None] | None = None
    # The other fields of a unique constraint. Where both assets have such a record, the duplicate's is dropped.
    twins_by: tuple[str, ...] | None = None


# By model and field, such as "failures.Failure.asset".
MERGE_RULES: dict[str, MergeRule] = {}
# Called with the asset that is kept, once it has all the records of its duplicate. Each gives cautions to show.
WHEN_MERGED: list[Callable[[Actor, Asset], list[str]]] = []
TABS: list[MenuEntry] = []
# Templates included on the overview, each with its place, which load what they show through their own app's tags.
OVERVIEW_PANELS: list[tuple[int, str]] = [(50, "assets/parts_panel.html")]
# Templates of the buttons at the top of every page of an asset, after "Report a failure".
HEAD_ACTIONS: list[str] = []
# Called in the transaction that changes these meters' readings.
WHEN_READ: list[Callable[[list[Meter]], None]] = []
# Called with the meter, once saved, and its former name.
WHEN_METER_RENAMED: list[Callable[[Meter, str], None]] = []
# Each says what would suffer if this meter were renamed, or no longer read.
METER_CAUTIONS: list[Callable[[Meter], list[str]]] = []
# Templates included on the page of a serialised component.
ITEM_PANELS: list[str] = []
# Each refuses to fit or scrap this component at this time, or to undo what happened to it then.
ITEM_MOVE_CHECKS: list[Callable[[Item, datetime], None]] = []
# Called with the id of each copy, by that of its original.
WHEN_COPIED: list[Callable[[Actor, dict[int, int]], None]] = []
# Called in the transaction that retires these assets at this time.
WHEN_RETIRED: list[Callable[[Actor, list[Asset], datetime], None]] = []
# Called when retiring them was a mistake. They still carry the time of that retirement.
WHEN_REINSTATED: list[Callable[[Actor, list[Asset]], None]] = []
# Called likewise when they really were retired, with the time of their return.
WHEN_BACK_IN_SERVICE: list[Callable[[Actor, list[Asset], datetime], None]] = []
# Called with the saved asset and, if its former family was a mistake, the time at which that was made.
WHEN_FAMILY_CHANGED: list[Callable[[Actor, Asset, datetime | None], None]] = []
# Each refuses a new date of commissioning that the asset's records contradict.
COMMISSIONING_CHECKS: list[Callable[[Asset, date], None]] = []
