"""A plan's frequency in words."""

from django.utils.translation import gettext as _

from core import formats
from workorders.models import Plan
from workorders.models.plans import Side, Trigger
from workorders.scheduling.recurrence import Interval


def frequency_of(plan: Plan) -> str:
    unit, name = (plan.meter.unit, plan.meter.name) if plan.meter else ("", plan.meter_name)
    if plan.trigger in (Trigger.CONDITION, Trigger.PREDICTIVE):
        limit = f"{name} {'≥' if plan.limit_side == Side.ABOVE else '≤'} {formats.exact(plan.limit, unit)}"
        return (
            _("When %(limit)s")
            if plan.trigger == Trigger.CONDITION
            else _("Before the trend reaches: %(limit)s")
        ) % {"limit": limit}
    amount = (
        (formats.exact(plan.meter_every, unit) + ("" if unit else f" ({name})")) if plan.meter_every else ""
    )
    return intervals_in_words(plan.interval if plan.every else None, amount)


def intervals_in_words(interval: Interval | None, amount: str) -> str:
    if interval is None:
        return _("At intervals of %(amount)s") % {"amount": amount}
    once = {"day": _("Daily"), "week": _("Weekly"), "month": _("Monthly"), "year": _("Yearly")}
    several = {
        "day": _("Every %(count)s days"),
        "week": _("Every %(count)s weeks"),
        "month": _("Every %(count)s months"),
        "year": _("Every %(count)s years"),
    }
    calendar = (
        once[interval.unit] if interval.every == 1 else several[interval.unit] % {"count": interval.every}
    )
    return (
        _("%(calendar)s or %(counter)s") % {"calendar": calendar, "counter": amount} if amount else calendar
    )
