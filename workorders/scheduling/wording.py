"""A plan's frequency, counting and members in words."""

from django.utils.translation import gettext as _

from core import formats
from workorders.asset_codes import write_codes
from workorders.models import Plan
from workorders.models.plans import Side, Trigger
from workorders.scheduling.recurrence import Interval

MOST_NAMED = 8


def frequency_of(plan: Plan) -> str:
    if plan.trigger == Trigger.CONDITION:
        return _("When %(limit)s") % {"limit": _limit_in_words(plan)}
    if plan.trigger == Trigger.PREDICTIVE:
        return _("Before the trend reaches: %(limit)s") % {"limit": _limit_in_words(plan)}
    amount = _amount_in_words(plan)
    if not plan.every:
        return intervals_in_words(None, amount)
    return intervals_in_words(plan.interval, amount)


def counting_of(plan: Plan) -> str:
    if plan.from_renewal:
        return _("From the last renewal, including a failure")
    if plan.from_completion:
        return _("From the last completion")
    return _("Fixed, however early or late it is done")


def members_of(plan: Plan) -> str:
    """Empty unless the plan is limited to some assets of its family."""
    listed = plan.only_assets.all()
    if not listed:
        return ""
    members = [asset for asset in listed if asset.family_id == plan.family_id and not asset.retired_at]
    if not members:
        return _("No asset: those listed have left the family or are retired")
    if len(members) > MOST_NAMED:
        return _("Only %(count)s of its assets") % {"count": len(members)}
    return _("Only %(codes)s") % {"codes": write_codes(members)}


def intervals_in_words(interval: Interval | None, amount: str) -> str:
    if interval is None:
        return _("At intervals of %(amount)s") % {"amount": amount}
    calendar = _calendar_in_words(interval)
    if not amount:
        return calendar
    return _("%(calendar)s or %(counter)s") % {"calendar": calendar, "counter": amount}


def _meter_name_and_unit(plan: Plan) -> tuple[str, str]:
    if plan.meter:
        return plan.meter.name, plan.meter.unit
    # A family's plan knows its meters by their name alone.
    return plan.meter_name, ""


def _limit_in_words(plan: Plan) -> str:
    name, unit = _meter_name_and_unit(plan)
    sign = "≥" if plan.limit_side == Side.ABOVE else "≤"
    return f"{name} {sign} {formats.exact(plan.limit, unit)}"


def _amount_in_words(plan: Plan) -> str:
    if not plan.meter_every:
        return ""
    name, unit = _meter_name_and_unit(plan)
    amount = formats.exact(plan.meter_every, unit)
    if unit:
        return amount
    return f"{amount} ({name})"


def _calendar_in_words(interval: Interval) -> str:
    once = {"day": _("Daily"), "week": _("Weekly"), "month": _("Monthly"), "year": _("Yearly")}
    several = {
        "day": _("Every %(count)s days"),
        "week": _("Every %(count)s weeks"),
        "month": _("Every %(count)s months"),
        "year": _("Every %(count)s years"),
    }
    if interval.every == 1:
        return once[interval.unit]
    return several[interval.unit] % {"count": interval.every}
