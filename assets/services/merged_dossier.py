"""What an asset takes from the dossier of its duplicate, and what it leaves."""

from typing import Any

from django.utils.translation import gettext as _

from assets.characteristics import characteristics_of, value_of
from assets.models import Asset
from core.records import refuse
from core.ui.facts import Fact, fact_of, in_words

# These say where it stands and how it is studied, and are set together, so the asset always keeps its own.
SETTINGS = [
    "parent",
    "effect",
    "redundancy_group",
    "time_base",
    "weekly_hours",
    "time_meter",
    "is_unattended",
]
NOT_FROM_THE_DOSSIER = [
    "id", "site", "code", "name", "notes", "characteristics", "recorded_since", "own_state", "state", "retired_at",
    "created_at", "history_version", "code_key", "search",
]  # fmt: skip
DOSSIER = [field.name for field in Asset._meta.fields if field.name not in SETTINGS + NOT_FROM_THE_DOSSIER]


def _is_empty(value: object) -> bool:
    return value is None or value == ""


def dossier_additions(asset: Asset, duplicate: Asset) -> dict[str, Any]:
    additions = {
        name: getattr(duplicate, name)
        for name in DOSSIER
        if _is_empty(getattr(asset, name)) and not _is_empty(getattr(duplicate, name))
    }
    if duplicate.notes not in asset.notes:
        additions["notes"] = f"{asset.notes}\n\n{duplicate.notes}".strip()
        if len(additions["notes"]) > (Asset._meta.get_field("notes").max_length or 0):
            raise refuse("duplicate", _("Together, their notes are too long. Shorten them first."))
    # The equipment has been watched since either was. None is since the site began recording.
    if asset.recorded_since and not (
        duplicate.recorded_since and duplicate.recorded_since > asset.recorded_since
    ):
        additions["recorded_since"] = duplicate.recorded_since
    return additions


def values_left_behind(asset: Asset, duplicate: Asset) -> list[Fact]:
    def differ(own: object, other: object) -> bool:
        return own != other and not _is_empty(own) and not _is_empty(other)

    names = [name for name in ("name", *DOSSIER) if differ(getattr(asset, name), getattr(duplicate, name))]
    names += [
        name
        for name in SETTINGS
        if getattr(duplicate, name) and getattr(duplicate, name) != getattr(asset, name)
    ]
    facts = [fact_of(duplicate, name) for name in names]
    for item in characteristics_of(duplicate.family):
        if differ(value_of(asset, item), value_of(duplicate, item)):
            facts.append(Fact(str(item), in_words(value_of(duplicate, item), item.unit)))
    return facts
