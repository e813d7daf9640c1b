"""Lives and intervals in the unit that a person would use."""

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from analytics.study.lines import Schedule
from analytics.study.schedules import UNIT_DAYS
from core import formats

FEWEST_DAYS = 2
MOST_DAYS = 150


def days_in_words(days: float) -> str:
    if days < FEWEST_DAYS:
        return formats.hours(24 * days, 2)
    if days > MOST_DAYS:
        return _("%(count)s months") % {"count": formats.number(days / UNIT_DAYS["month"], 2)}
    return _("%(count)s days") % {"count": formats.number(days, 2)}


def length_in_words(length: float, unit: str, time_base: str) -> str:
    """Hours are kept for running time."""
    if time_base == "calendar" and unit == "h":
        return days_in_words(length / 24)
    return formats.quantity(length, unit)


def schedule_in_words(schedule: Schedule, unit: str) -> str:
    """`unit` is that of the counter, if it is on one."""
    count = schedule.every
    if schedule.unit == "count":
        return _("every %(amount)s") % {"amount": formats.quantity(count, unit, 9)}
    messages = {
        "day": ngettext("every day", "every %(count)s days", count),
        "week": ngettext("every week", "every %(count)s weeks", count),
        "month": ngettext("every month", "every %(count)s months", count),
        "year": ngettext("every year", "every %(count)s years", count),
    }
    return messages[schedule.unit] % {"count": count}
