"""The columns that files of parts, parts lists and movements have in common."""

from dataclasses import replace

from django.utils.translation import gettext_lazy as _

from core.spreadsheets import lexicon, likeness
from core.spreadsheets.fields import Evidence, Field
from core.spreadsheets.naming import Names
from core.spreadsheets.profiles import Profile
from core.spreadsheets.wording import wording_of

PART = "part|item|material"
NOTES = Names(usual="note")


def _is_a_material(column: Profile, evidence: Evidence) -> bool:
    """In SAP, "Material" is the part's code, and in a stock list it is often its name."""
    others = [other.wording for other in evidence.columns[:100] if other is not column]
    if any(other.says("material") and other.says("description designation") for other in others):
        return False
    has_code = any(other.says("code reference part item") for other in others)
    has_name = any(other.says("name designation description part item") for other in others)
    is_code = column.coded > 0.7 and (column.numeric > 0.5 or column.distinct > 0.7)
    return has_code or (has_name and not is_code)


def names_a_store(sheet: str) -> bool:
    return wording_of(sheet).says("store place")


def _store_likeness(column: Profile, _evidence: Evidence) -> float:
    """A workbook may have a sheet for each store."""
    if not column.is_sheet:
        return 0.0
    return 0.7 if column.text_share(names_a_store) >= 0.5 else 0.0


def _unit_likeness(column: Profile, _evidence: Evidence) -> float:
    return 0.7 if column.text_share(lexicon.values("stock_unit").is_all_of) >= 0.8 else 0.0


CODE = Field(
    _("Code"),
    patterns="sku",
    names=Names(
        usual=f"{PART} code|number|reference",
        also="code, reference",
        if_alike=PART,
        hints="number",
        beside="stock code number",
    ),
    likeness=likeness.unique_code,
    is_key=True,
)
NAME = Field(
    _("Name"),
    names=Names(
        usual=f"designation, name, {PART} name|description|designation",
        also="description",
        perhaps=PART,
        hints="component, model, type",
        beside="part item material",
    ),
    likeness=likeness.own_name,
    is_key=True,
)
RECURRING_CODE = replace(CODE, likeness=likeness.recurring_code)
MATERIAL = Field(_("Material"), names=Names(usual="material"), accepts=_is_a_material)
UNIT = Field(_("Unit"), names=Names(usual="unit"), likeness=_unit_likeness)
STORE = Field(_("Store"), "name", names=Names(usual="store", beside="name code"), likeness=_store_likeness)
PRICE = Field(
    _("Unit price"),
    "number",
    names=Names(usual="price, unit price|cost", perhaps="cost", beside="unit mean currency part item last"),
    likeness=likeness.money,
)
ON_HAND = Names(usual="stock", beside="quantity total opening unit")
# The fields of a part that a column gives as they are.
PLAIN = [
    "material",
    "maker_reference",
    "unit",
    "price",
    "yearly_usage",
    "is_serialised",
    "is_retired",
    "notes",
    "service_level",
    "order_cost",
    "holding_rate",
]
