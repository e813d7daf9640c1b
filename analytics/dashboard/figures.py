"""The dashboard's figures, each against the previous period and linked to the list behind it."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
from django.urls import reverse
from django.utils.translation import gettext as _

from analytics.dashboard.board import Board
from analytics.dashboard.work import compliance_of
from analytics.report import figures
from analytics.report.blocks import Figure
from analytics.stats.fitting import FitOptions
from analytics.study.results import Mean
from core import formats


def _compared(
    figure: Figure, now: float | None, before: float | None, shown: Callable[[Any], str], url: str
) -> Figure:
    """The arrow gives the direction alone: with few failures, most changes are chance."""
    differs = now is not None and before is not None and shown(now) != shown(before)
    arrow = ""
    if differs:
        arrow = "↑ " if (now or 0) > (before or 0) else "↓ "
    return replace(figure, url=url, previous=arrow + _("Before: %(value)s") % {"value": shown(before)})


def _shown_against(board: Board, compared: list[Figure]) -> list[Figure]:
    return compared if board.has_previous else [replace(figure, previous="") for figure in compared]


def _weeks(value: float) -> str:
    return (
        f"<{formats.NO_BREAK_SPACE}{formats.number(0.1)}"
        if 0 < value < 0.1
        else formats.number(round(value, 1))
    )


def _plain(
    label: str, value: float | None, shown: Callable[[Any], str], reason: str, note: str = ""
) -> Figure:
    return figures.unknown(label, reason) if value is None else Figure(label, shown(value), note)


def main_figures(board: Board) -> list[Figure]:
    now = board.sums
    before = board.previous_sums
    stoppages, failures = (board.url("dashboard-list", list=kind) for kind in ("stoppages", "failures"))
    unseen = _("No records were kept in this period")

    def money(amount: float | None) -> str:
        return formats.money(amount, board.site.currency)

    availability = figures.observed_availability_figure(
        now.uptime if now.availability is not None else None, now.downtime, now.endless
    )
    repair = figures.repair_figure(None if now.mttr is None else Mean(now.mttr, now.repairs))
    if now.stoppages == 0:
        repair = replace(repair, note=_("No stoppage began in this period"))
    costed = _("Known for %(count)s of them") % {"count": formats.number(now.costed)} if now.costed else ""
    downtime = _plain(
        _("Downtime"),
        now.downtime,
        formats.hours,
        _("Not recorded") if now.endless else unseen,
        _("Shared time counts once"),
    )
    cost = _plain(
        _("Cost of failures"), now.cost, money, unseen if now.failures is None else _("Not recorded"), costed
    )
    mtbf = figures.mtbf_figure(now.uptime, now.counted, "h", FitOptions.confidence, now.stoppages)
    if mtbf.known and (count := np.unique(board.runs["asset"]).size) > 1:
        basis = _("For one asset out of %(count)s, sub-assets included") % {"count": formats.number(count)}
        mtbf = replace(mtbf, note=f"{basis} · {mtbf.note}")
    compared = [
        _compared(availability, now.availability, before.availability, formats.availability, stoppages),
        _compared(
            mtbf,
            now.mtbf,
            before.mtbf,
            formats.hours,
            stoppages,
        ),
        _compared(repair, now.mttr, before.mttr, formats.hours, stoppages),
        _compared(
            _plain(_("Failures"), now.failures, formats.number, unseen),
            now.failures,
            before.failures,
            formats.number,
            failures,
        ),
        _compared(downtime, now.downtime, before.downtime, formats.hours, stoppages),
        _compared(cost, now.cost, before.cost, money, failures),
    ]
    return _shown_against(board, compared)


def work_figures(board: Board) -> list[Figure]:
    done = board.done
    before = board.previous_done
    dues = board.dues
    backlog = board.work.backlog
    work = board.url("dashboard-list", list="work")
    counts = {"preventive": formats.number(done.preventive), "corrective": formats.number(done.corrective)}
    basis = _("Of the hours.") if done.is_by_hours else _("Of the orders.")
    note = f"{basis} {_('Preventive orders: %(preventive)s. Corrective: %(corrective)s.') % counts}"
    if done.unordered:
        note = _(
            "Preventive orders: %(preventive)s. Corrective: %(corrective)s. "
            "Failures with no finished order: %(failures)s."
        ) % (counts | {"failures": formats.number(done.unordered)})
    share = _plain(
        _("Preventive share"),
        done.preventive_share,
        formats.percent,
        _("No order was finished in this period"),
        note,
    )
    on_time = _("%(done)s on time out of %(due)s due") % {
        "done": sum(due.is_on_time for due in dues),
        "due": len(dues),
    }
    compliance = _plain(
        _("Preventive compliance"),
        compliance_of(dues),
        formats.percent,
        _("No preventive order fell due"),
        on_time,
    )

    def money(amount: float | None) -> str:
        return formats.money(amount, board.site.currency)

    cost = _plain(
        _("Cost of other work"),
        done.cost,
        money,
        _("Not recorded"),
        _("Other work orders, and parts issued with none"),
    )
    if cost.known and done.lacks_a_price:
        cost = replace(cost, value=f"≥ {cost.value}")
    left = _("Open orders: %(count)s, for %(hours)s.") % {
        "count": backlog.orders,
        "hours": formats.hours(backlog.hours),
    }
    if backlog.hours is None:
        left = _("Open orders: %(count)s, none with an estimate.") % {"count": backlog.orders}
    elif backlog.unestimated:
        left += " " + _("With no estimate: %(count)s.") % {"count": backlog.unestimated}
    lacking = "" if backlog.weekly_capacity else " " + _("No weekly capacity is set.")
    weeks = _plain(_("Backlog, in weeks"), backlog.weeks, _weeks, left + lacking, left)
    if not backlog.weekly_capacity:
        weeks = replace(weeks, remedy=(_("Set a capacity"), reverse("work-capacity", args=[board.site.pk])))
    compared = [
        _compared(share, done.preventive_share, before.preventive_share, formats.percent, work),
        _compared(
            compliance,
            compliance_of(dues),
            compliance_of(board.previous_dues),
            formats.percent,
            board.url("dashboard-list", list="dues"),
        ),
        _compared(cost, done.cost, before.cost, money, work),
        replace(weeks, url=board.url("dashboard-list", list="backlog")),
    ]
    return _shown_against(board, compared)
