"""Changing stored assets to match their rows."""

from collections.abc import Mapping
from copy import copy
from typing import Any

from django.db.models import Model
from django.utils.translation import gettext as _

from assets.characteristics import by_code
from assets.importing.characteristics import read_characteristics
from assets.importing.fields import LINKS, PLAIN
from assets.models import Asset, Effect, TimeBase
from assets.services.assets import update_asset
from core.access.scope import Actor
from core.imports.editors import Editor
from core.imports.entries import Entries
from core.imports.records import Line, fill
from core.imports.updates import Updates
from core.records import refuse

# An asset keeps its code, by which it is found. Retiring one, or putting it back, has checks of its own.
EDITED = [name for name in PLAIN if name not in ("code", "retired_at")]


class AssetEditor(Editor):
    """The service takes a redundancy group by its name, and characteristics by their codes."""

    def value(self, record: Any, name: str) -> Any:
        if name == "redundancy_group":
            return str(record.redundancy_group or "")
        if name == "characteristics":
            return {code: value for code, value in by_code(record).items() if value is not None}
        return super().value(record, name)

    def label(self, name: str) -> str:
        return _("Values of the characteristics") if name == "characteristics" else super().label(name)

    def in_words(self, name: str, value: Any) -> str:
        if name == "characteristics":
            return ", ".join(f"{code} = {each}" for code, each in value.items())
        return value if name == "redundancy_group" else super().in_words(name, value)

    def restored(self, name: str, stored: Any) -> Any:
        return stored if name in ("redundancy_group", "characteristics") else super().restored(name, stored)

    def save(self, actor: Actor, record: Model, values: Mapping[str, Any]) -> None:
        others = {name: value for name, value in values.items() if name != "characteristics"}
        asset = update_asset(actor, record, **others)  # type: ignore[arg-type]
        if "characteristics" in values:
            given = {code: values["characteristics"].get(code) for code in by_code(asset)}
            update_asset(actor, asset, characteristics=given)


EDITOR = AssetEditor(
    Asset,
    [*EDITED, *LINKS, "parent", "redundancy_group", "characteristics", "time_base", "time_meter"],
    update_asset,
)


def propose_update(
    updates: Updates, line: Line, asset: Asset, parent: Asset | None, entries: Mapping[str, Entries]
) -> None:
    """`parent` is the one that the row names, if it names any."""
    edited = copy(asset)
    fill(edited, line.values, EDITED)
    values = updates.emptied(
        line, EDITOR, {name: name for name in [*EDITED, *LINKS, "parent"] if name != "name"}
    )
    values |= {name: getattr(edited, name) for name in EDITED if name in line.values}
    values |= {name: entries[name].get(line.get(name)) for name in LINKS if name in line.values}
    if parent:
        values["parent"] = parent
    if group := line.get("redundancy_group"):
        values["redundancy_group"] = group
        values.setdefault("effect", Effect.REDUNDANT)
    if values.get("effect", asset.effect) != Effect.REDUNDANT:
        values.pop("redundancy_group", None)
    if values.get("weekly_hours", asset.weekly_hours) != asset.weekly_hours:
        values["time_base"] = TimeBase.WEEKLY if values["weekly_hours"] else TimeBase.CALENDAR
    if written := line.get("characteristic_values"):
        edited.family = values.get("family", asset.family)
        read_characteristics(edited, written)
        if edited.family and edited.family.pk > 0:
            values["characteristics"] = EDITOR.value(edited, "characteristics")
    if line.get("retired_at") and not asset.retired_at:
        raise refuse("retired_at", _("An import does not retire an asset. Do it from the asset's page."))
    updates.propose(line, EDITOR, asset, values)
