"""The columns of a file of assets."""

from typing import Any

from django.utils.translation import gettext_lazy as _

from assets.models import Asset, Criticality, Effect, Family
from core.catalogues.models import Company, CostAccount
from core.spreadsheets import lexicon, likeness
from core.spreadsheets.fields import Evidence, Field, Shape
from core.spreadsheets.naming import Names
from core.spreadsheets.profiles import Profile
from core.text import name_key

NOTES = Names(usual="note")
PATH_SIGNS = (" > ", "›", "»")


def _field(name: str, shape: Shape = "text", **options: Any) -> tuple[str, Field]:
    return name, Field(Asset._meta.get_field(name).verbose_name, shape, **options)  # type: ignore[union-attr]


def _parent_likeness(column: Profile, evidence: Evidence) -> float:
    """A parent's values are among the codes or the names."""
    own = [evidence.chosen[name] for name in ("code", "name") if name in evidence.chosen]
    if not own or column.is_counter or any(column.cells == other.cells for other in own):
        return 0.0
    if column.numeric > 0.5 and column.filled == 1:
        return 0.0
    in_site = evidence.known.get("code", ())
    keys = list(column.keys)[:200]
    found = sum(any(key in other.keys for other in own) or key in in_site for key in keys)
    is_own_row = any(
        sum(
            name_key(str(cell)) == name_key(str(same))
            for cell, same in zip(column.cells, other.cells, strict=True)
        )
        > len(column.values) / 2
        for other in own
    )
    return 0.9 if found >= 0.8 * len(keys) and not is_own_row else 0.0


def _path_likeness(column: Profile, _evidence: Evidence) -> float:
    return 0.9 if column.text_share(lambda text: any(sign in text for sign in PATH_SIGNS)) > 0.5 else 0.0


def _is_worded(column: Profile, _evidence: Evidence) -> bool:
    return column.yes_or_no < 0.9 or column.numeric > 0.5


PLACE = dict(
    [
        _field(
            "code",
            names=Names(
                usual="asset code|number|reference",
                also="code, reference",
                if_alike="asset, line, number",
                hints="item, serial, position",
                beside="number line item",
            ),
            likeness=likeness.unique_code,
            is_key=True,
        ),
        _field(
            "name",
            names=Names(
                usual="asset name|designation, name, asset description",
                also="designation, description",
                perhaps="asset",
                hints="line, component, item, part, model, type",
                beside="line item",
            ),
            likeness=likeness.own_name,
            is_key=True,
        ),
        _field(
            "parent",
            names=Names(usual="parent", beside="asset line code number name reference"),
            likeness=_parent_likeness,
            is_key=True,
        ),
        ("path", Field(_("Path"), names=Names(usual="path", beside="asset"), likeness=_path_likeness)),
    ]
)
DOSSIER = dict(
    [
        _field("family", "name", names=Names(usual="family", also="category", beside="asset name")),
        _field(
            "criticality",
            "choice",
            names=Names(usual="criticality", beside="asset category level code"),
            choices=Criticality.choices,
            words={value: lexicon.values(value).pattern for value in Criticality.values},
            accepts=_is_worded,
        ),
        _field("commissioned_on", "day", names=Names(usual="commissioned", beside="date")),
        _field("maker", names=Names(usual="maker", beside="name asset")),
        _field("type", names=Names(usual="type", beside="asset")),
        _field("model", names=Names(usual="model", beside="number asset")),
        _field("serial_number", names=Names(usual="serial", beside="number maker")),
        _field("function"),
        _field("location_code", names=Names(usual="location", beside="code name")),
        _field("effect", "choice", choices=Effect.choices),
        _field("redundancy_group"),
        _field("weekly_hours", "number"),
        _field("availability_target", "number"),
        _field("downtime_cost", "number"),
        _field("price_new", "number", names=Names(usual="price", beside="currency")),
        _field("supplier", "name", names=Names(usual="supplier", beside="name")),
        _field("order_number"),
        _field("cost_account", "name", names=Names(usual="account")),
        _field("made_on", "day", names=Names(usual="made date")),
        _field("warranty_until", "day", names=Names(usual="warranty end|due", beside="date")),
        _field("drawing_number"),
        _field("serves_production", "yes_no"),
        _field("is_unattended", "yes_no"),
        _field("latitude", "number", names=Names(usual="latitude")),
        _field("longitude", "number", names=Names(usual="longitude")),
        _field("retired_at", "moment"),
        _field("notes", "prose", names=NOTES),
        # Not "Caractéristiques", which in a plant's own file is free text.
        ("characteristic_values", Field(_("Values of the characteristics"), "prose")),
        _field("time_meter"),
        ("meter_unit", Field(_("Unit of the meter"))),
    ]
)
# The asset that a plan, a reading or a part belongs to.
ASSET_FIELD = Field(
    _("Asset code"),
    "name",
    names=Names(
        usual="asset code|number|reference, asset",
        also="asset name|designation|description",
        perhaps="line, line code|name|number, component",
        if_alike="code",
        hints="designation, name, place, location, item, code|reference",
    ),
    likeness=likeness.recurring_asset,
    is_key=True,
)
LINKS = {"family": Family, "supplier": Company, "cost_account": CostAccount}
APART = (*LINKS, "redundancy_group", "characteristic_values", "time_meter", "meter_unit")
PLAIN = ["code", "name", *(name for name in DOSSIER if name not in APART)]
