"""The machine dossier, as its page and the technical sheet show it."""

from django.utils.translation import gettext as _

from assets.characteristics import characteristic_facts
from assets.models import Asset, TimeBase
from core import formats
from core.ui.facts import Fact, FactSheet, fact_of, facts_of, money_fact


def dossier_of(asset: Asset, ancestors: list[Asset]) -> list[FactSheet]:
    target = asset.availability_target
    sheets = [
        FactSheet(_("Identity"), identity_of(asset, ancestors)),
        FactSheet(_("Characteristics"), characteristic_facts(asset)),
        FactSheet(
            _("Purchase and costs"),
            [
                *facts_of(asset, ["supplier", "order_number", "warranty_until"]),
                money_fact(asset, "price_new"),
                money_fact(asset, "downtime_cost"),
                fact_of(asset, "cost_account"),
            ],
        ),
        FactSheet(
            _("Operation"),
            [
                *facts_of(asset, ["criticality", "serves_production", "is_unattended"]),
                fact_of(asset, "availability_target", formats.setting_percent(float(target or 0) / 100)),
                fact_of(asset, "time_base", _time_base(asset)),
                *([_effect(asset)] if ancestors else []),
                fact_of(asset, "location_code"),
                Fact(_("Coordinates"), _coordinates(asset)),
                fact_of(asset, "notes"),
            ],
        ),
    ]
    return [sheet for sheet in sheets if sheet.facts]


def identity_of(asset: Asset, ancestors: list[Asset]) -> list[Fact]:
    names = [
        "family",
        "function",
        "maker",
        "type",
        "model",
        "serial_number",
        "drawing_number",
        "made_on",
        "commissioned_on",
    ]
    path = " › ".join(f"\u2068{ancestor.name}\u2069" for ancestor in ancestors)
    return [
        fact_of(asset, "code"),
        *([Fact(_("Part of"), path)] if path else []),
        *facts_of(asset, names + ["retired_at"] * bool(asset.retired_at)),
    ]


def _effect(asset: Asset) -> Fact:
    group = f" (\u2068{asset.redundancy_group}\u2069)" if asset.redundancy_group else ""
    return fact_of(asset, "effect", asset.get_effect_display() + group)


def _time_base(asset: Asset) -> str | None:
    if asset.time_base == TimeBase.WEEKLY:
        return _("%(hours)s a week") % {"hours": formats.exact(asset.weekly_hours, "h")}
    return f"{asset.time_meter} ({asset.time_meter.unit})" if asset.time_meter else None


def _coordinates(asset: Asset) -> str:
    if asset.latitude is None:
        return ""
    north = _("%(degrees)s° N") if asset.latitude >= 0 else _("%(degrees)s° S")
    east = _("%(degrees)s° E") if asset.longitude >= 0 else _("%(degrees)s° W")
    return " · ".join(
        text % {"degrees": formats.exact(abs(value))}
        for text, value in ((north, asset.latitude), (east, asset.longitude))
    )
