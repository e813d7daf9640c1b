"""Whether a failure's times can be true."""

from datetime import datetime, timedelta
from typing import Any

from django.db.models import Q, QuerySet
from django.utils.translation import gettext_lazy as _

from assets.models import Fitting
from assets.tree import branch_ids
from core import formats
from core.records import check_past, refuse
from failures.history.doubts import CLOCK_PRECISION
from failures.models import Failure

# Each with the refusal of a later time that comes before it.
TIMES_IN_ORDER = {
    "stated_restart": _("This is before the previous restart, on %(moment)s."),
    "failed_at": _("This is before the failure, on %(moment)s."),
    "found_at": _("This is before the failure was found, on %(moment)s."),
    "repair_started_at": _("This is before the repair started, on %(moment)s."),
    "restored_at": "",
}


def has_end(values: dict[str, Any]) -> bool:
    return any(values.get(name) is not None for name in ("restored_at", "stated_downtime"))


def check_times(failure: Failure) -> None:
    bare = {"failed_at": failure.date_only, "restored_at": failure.end_date_only}
    previous: tuple[str, datetime] | None = None
    for name in TIMES_IN_ORDER:
        if (moment := getattr(failure, name)) is None:
            continue
        check_past(**{name: moment})
        moment = moment.astimezone(failure.site.zone)
        if previous and (
            moment.date() < previous[1].date()
            if bare.get(name)
            else moment.timestamp() < previous[1].timestamp()
        ):
            shown = formats.moment(previous[1], date_only=bare.get(previous[0], False))
            raise refuse(name, TIMES_IN_ORDER[previous[0]], moment=shown)
        previous = name, moment
    if failure.is_open and has_end(vars(failure)):
        raise refuse("is_open", _("A failure with a restoration time or a downtime is not still open."))


def check_in_service(failure: Failure) -> None:
    asset = failure.asset
    zone = failure.site.zone
    if asset.commissioned_on and failure.failed_at.astimezone(zone).date() < asset.commissioned_on:
        message = _("This is before the asset was commissioned, on %(date)s.")
        raise refuse("failed_at", message, date=formats.day(asset.commissioned_on))
    if asset.retired_at and (failure.failed_at > asset.retired_at or failure.is_open):
        message = _("The asset was retired on %(date)s: it cannot fail or stay down after that.")
        raise refuse("failed_at", message, date=formats.day(asset.retired_at.astimezone(zone)))
    # A bare date may be that of the return.
    latest = failure.failed_at + timedelta(days=1) if failure.date_only else failure.failed_at
    if away := asset.retirements.filter(start__lt=failure.failed_at, end__gt=latest).first():
        message = _("The asset was retired from %(start)s until %(end)s, and so cannot have failed then.")
        start, end = (formats.moment(moment.astimezone(zone)) for moment in (away.start, away.end))
        raise refuse("failed_at", message, start=start, end=end)


def check_repair_time(failure: Failure) -> None:
    is_exact = failure.stated_downtime is not None or not (failure.date_only or failure.end_date_only)
    repair = failure.stated_repair_time
    downtime = failure.downtime
    if is_exact and repair is not None and downtime is not None and repair > downtime + CLOCK_PRECISION:
        raise refuse("stated_repair_time", _("The repair cannot last longer than the downtime."))


def fitted_then(failure: Failure) -> QuerySet[Fitting]:
    """In the asset's branch when it failed: at any time of that day, if only the date is known."""
    start = failure.failed_at
    end = start + (timedelta(days=1) if failure.date_only else timedelta(minutes=1))
    still_there = Q(removed_at=None) | Q(removed_at__gte=start.replace(second=0, microsecond=0))
    return Fitting.objects.filter(still_there, fitted_at__lt=end, asset__in=branch_ids(failure.asset_id))
