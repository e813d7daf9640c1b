"""The fields of a history, and the meanings by which their headers are known.

The words are in `core/spreadsheets/words/`.
"""

from dataclasses import replace

from django.utils.translation import gettext_lazy as _

from core.spreadsheets import likeness as usual
from core.spreadsheets.fields import Field
from core.spreadsheets.naming import Names
from failures.reading import likeness

FAULT = "failure|stop|downtime"
WORK = "repair|work|maintenance"
SPAN = "duration|time|time_unit"
EVENT = "failure stop repair work report order"
WHEN = "date time time_unit day asset"

ASSET = Names(
    usual="asset, asset name|designation, asset description",
    also="asset code|number|reference",
    if_alike="code",
    perhaps="line, line name|designation, line code|number|reference",
    hints="designation, name, item, place, location, code|reference, description, model",
    beside="failure stop line item",
)
FAILED_AT = Names(
    usual=f"{FAULT} start, {FAULT}",
    also="start",
    perhaps="report|created, report created, order, date, time, day, repair|work",
    hints="closed, end, due, estimated",
    beside=f"{WHEN} {EVENT}",
)
FAILED_TIME = Names(
    usual=f"{FAULT} start, failure|stop time",
    also="start, report|created time",
    perhaps="report|created, time",
    beside=f"{WHEN} failure stop report order",
)
RESTORED_AT = Names(
    usual=f"{FAULT} end, restored",
    also="end, repair|work end, repair date",
    perhaps="closed, repair",
    beside=f"{WHEN} {EVENT}",
)
RESTORED_TIME = replace(RESTORED_AT, also="end, repair|work end", perhaps="closed, restart, repair time")
DOWNTIME = Names(
    usual=f"downtime, {FAULT} {SPAN}",
    also=f"{FAULT}",
    perhaps="duration, minutes|hours, time time_unit",
    hints=f"time, total {SPAN}, time_unit",
    beside="total asset line production failure stop duration time time_unit corrective",
)

FIELDS = {
    "asset": Field(
        _("Asset"), names=ASSET, likeness=likeness.asset, accepts=likeness.may_be_asset, is_key=True
    ),
    # No header names it: a forklift that serves two lines is still one machine, so the user must say.
    "within": Field(_("Line that tells machines of one name apart")),
    "family": Field(
        _("Family"),
        names=Names(usual="family, asset family", also="asset type|category"),
        accepts=likeness.may_be_family,
    ),
    "component": Field(
        _("Component"),
        names=Names(
            usual="component", also="component code", perhaps="failure part", beside="failure name asset"
        ),
    ),
    "cause": Field(
        _("Cause"),
        names=Names(
            usual="cause",
            also=f"{FAULT} mode, {FAULT} type|nature|category, {FAULT}|symptom code, symptom type|category",
            beside="failure stop downtime code description type category",
        ),
        accepts=likeness.may_be_cause,
    ),
    "kind": Field(
        _("Kind of work"),
        patterns="is(?:pm|planned|preventive|corrective) (?:type|nature)ot",
        names=Names(
            usual=f"type|nature {WORK}|order|report",
            if_alike="nature",
            also="preventive|corrective",
            perhaps="type, category, category maintenance|work|order",
            hints="maintenance, work, repair",
            beside="work order",
        ),
        likeness=likeness.kind,
    ),
    "description": Field(
        _("Description"),
        names=Names(
            usual="description",
            also="symptom, designation failure|symptom",
            if_alike="designation, task, work",
            perhaps="failure, note",
            beside=f"{EVENT} symptom downtime",
        ),
        likeness=usual.prose,
        accepts=likeness.may_be_description,
    ),
    "action": Field(
        _("Action"),
        names=Names(usual="action", also="work, repair|work actual", beside="corrective description repair"),
        accepts=likeness.is_words,
    ),
    "started_at": Field(
        _("Restart before the failure"),
        "date",
        names=Names(usual="restart", also="running start", beside=WHEN),
    ),
    "repair_started_at": Field(
        _("Repair started"), "date", names=Names(usual="repair|work|maintenance|actual start", beside=WHEN)
    ),
    "failed_at": Field(_("Failure date"), "date", names=FAILED_AT, likeness=likeness.start, is_key=True),
    "failed_time": Field(
        _("Failure time of day"),
        "time",
        names=FAILED_TIME,
        likeness=likeness.start_time,
        accepts=likeness.may_be_time,
        is_key=True,
    ),
    "restored_at": Field(
        _("Restoration date"), "date", names=RESTORED_AT, likeness=likeness.end, is_key=True
    ),
    "restored_time": Field(
        _("Restoration time of day"),
        "time",
        names=RESTORED_TIME,
        likeness=likeness.end_time,
        accepts=likeness.may_be_time,
        is_key=True,
    ),
    "downtime": Field(
        _("Downtime"),
        "duration",
        names=DOWNTIME,
        likeness=likeness.downtime,
        accepts=likeness.may_be_downtime,
        is_key=True,
    ),
    "repair_time": Field(
        _("Repair time"),
        "duration",
        names=Names(
            usual=f"repair_time, repair {SPAN}, work duration",
            also="repair",
            beside="total duration time time_unit",
        ),
    ),
    "uptime": Field(
        _("Uptime (a life)"),
        "duration",
        names=Names(
            usual=f"uptime, life, running {SPAN}", also="running", beside="duration time time_unit odometer"
        ),
    ),
    "age": Field(
        _("Age (cumulative running time)"),
        "duration",
        names=Names(
            usual=f"age, cumulative uptime|running|{SPAN}",
            also="cumulative",
            beside="duration time time_unit odometer running cumulative",
        ),
    ),
    "state": Field(
        _("Failure or suspension"),
        "state",
        names=Names(usual="state", also="report|symptom"),
        accepts=likeness.may_be_state,
    ),
    "stopped": Field(_("It stopped the asset"), "yes_no"),
    "was_down": Field(
        _("The asset was down while the order was open"),
        "yes_no",
        names=Names(also=FAULT, beside="asset"),
        accepts=likeness.is_flag,
    ),
    "count": Field(
        _("Number of failures"),
        "number",
        patterns="failures|pannes|defaillances|fallas|averias|falhas|storungen|guasti",
        names=Names(
            usual=f"count|number|quantity {FAULT}|repair", perhaps="count, frequency", beside="total"
        ),
        accepts=likeness.may_be_count,
    ),
    "cost": Field(
        _("Cost"),
        "number",
        names=Names(
            usual="total cost, cost",
            also=f"cost {FAULT}|repair|work|order|asset, amount",
            beside="total currency",
        ),
        likeness=usual.money,
    ),
    "year": Field(_("Year"), "number", names=Names(usual="year")),
    "month": Field(_("Month"), names=Names(usual="month")),
    "day": Field(_("Day"), "number", names=Names(usual="day"), accepts=likeness.may_be_day),
}
# A history is read with whatever it has, so a column that cannot be read is left, and rejects no row.
FIELDS = {name: replace(field, is_strict=True) for name, field in FIELDS.items()}
