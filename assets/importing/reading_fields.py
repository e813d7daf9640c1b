"""The columns of a file of meter readings."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from itertools import pairwise

from django.utils.translation import gettext_lazy as _

from assets.importing.fields import ASSET_FIELD, NOTES
from assets.models import Reading
from core.spreadsheets import likeness
from core.spreadsheets.fields import Evidence, Field
from core.spreadsheets.header_rows import is_unit
from core.spreadsheets.naming import Names
from core.spreadsheets.profiles import Profile
from core.spreadsheets.table import Table

LONGEST_USUAL_STOP_HOURS = 200


def _value_likeness(column: Profile, _evidence: Evidence) -> float:
    if column.numeric < 0.9 or column.is_sheet or column.is_counter:
        return 0.0
    # A counter's readings look like the numbers of orders, and a level out of three like a shift.
    is_doubtful = column.is_identifier or (column.is_whole and len(column.keys) <= 3)
    return 0.61 if is_doubtful else 0.65


def _unit_likeness(column: Profile, _evidence: Evidence) -> float:
    return 0.8 if column.text_share(is_unit) >= 0.8 else 0.0


def _meter_likeness(column: Profile, evidence: Evidence) -> float:
    """Each name always has the same unit."""
    unit = evidence.chosen.get("unit")
    return (
        0.7 if unit and len(unit.keys) > 1 and column.is_text and likeness.go_together(column, unit) else 0.0
    )


def _asset_likeness(column: Profile, evidence: Evidence) -> float:
    """On a single round, each asset is read once."""
    if column.is_text and column.distinct == 1 and likeness.is_short(column) and not column.is_sheet:
        return 0.0 if likeness.is_something_else(column) else 0.6 + 0.2 * likeness.equipment_share(column)
    return likeness.recurring_asset(column, evidence)


def only_rises(table: Table, columns: Mapping[str, int]) -> bool:
    """As a counter does on each asset, whereas the hours of its stops go up and down."""
    if not {"at", "value"} <= columns.keys():
        return False
    days = table.profiles[columns["at"]].moments
    values = table.profiles[columns["value"]].amounts
    assets = table.profiles[columns["asset"]].cells if "asset" in columns else [""] * len(days)
    by_asset = defaultdict(list)
    for asset, day, value in zip(assets, days, values, strict=True):
        if day and value is not None:
            by_asset[asset].append((day, value))
    steps = [later[1] - earlier[1] for each in by_asset.values() for earlier, later in pairwise(sorted(each))]
    return (
        len(steps) >= 3
        and min(steps) >= 0
        and max(filter(None, values), default=0) > LONGEST_USUAL_STOP_HOURS
    )


FIELDS = {
    "asset": replace(ASSET_FIELD, likeness=_asset_likeness),
    "meter": Field(
        _("Meter"),
        "name",
        names=Names(usual="meter", also="reading, reading|meter type", beside="name description"),
        likeness=_meter_likeness,
        accepts=lambda column, evidence: (
            column.is_text or "reading" in evidence.meanings or "value" in evidence.meanings
        ),
    ),
    "at": Field(
        _("Date"),
        "moment",
        names=Names(usual="date", perhaps="day, time, month, reading", beside="time reading meter"),
        likeness=likeness.date,
        is_key=True,
    ),
    "time": Field(_("Time of day"), "time", names=Names(usual="time", beside="reading")),
    "value": Field(
        _("Value"),
        "number",
        names=Names(
            usual="value, reading",
            also="odometer, hours, running",
            perhaps="meter",
            beside="reading value meter odometer hours running time_unit total cumulative",
        ),
        likeness=_value_likeness,
        accepts=lambda column, _evidence: (
            column.numeric >= 0.5 or not column.is_text or column.wording.says("value")
        ),
        is_key=True,
    ),
    "unit": Field(_("Unit"), names=Names(usual="unit"), likeness=_unit_likeness),
    "change": Field(_("The counter was"), "choice", choices=Reading.Change.choices),
    "started_from": Field(_("The new counter started from"), "number"),
    "note": Field(_("Note"), names=NOTES),
    "year": Field(_("Year"), "number", names=Names(usual="year")),
    "month": Field(
        _("Month"),
        names=Names(usual="month"),
        is_strict=True,
        accepts=lambda column, _evidence: column.dated < 0.5,
    ),
    "day": Field(_("Day"), "number", names=Names(usual="day"), is_strict=True),
}
