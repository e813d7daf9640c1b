"""The lists behind the dashboard's figures. Their columns add up to those figures."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any

import numpy as np
from django import forms
from django.db.models import Sum
from django.urls import reverse
from django.utils.translation import gettext as _

from analytics.dashboard.board import Board
from analytics.dashboard.work import DueWork
from analytics.indicators.arrays import FactArray, begins_within, hours_within
from analytics.indicators.ranking import DIMENSIONS, keys_of
from analytics.indicators.selection import names_of
from analytics.report.blocks import Grid, GridLine
from analytics.study.pareto import total_of
from core import formats
from core.records import chunks
from core.text import shorten
from core.ui.figures import day, moment
from failures.coding.suggested import SUGGESTIONS, suggested
from failures.models import Coding, Failure
from failures.models.failures import reference_of
from failures.selectors import listed_failures
from workorders.models import WorkOrder
from workorders.spending import Issue, issues_among

KINDS = ("failures", "stoppages", "work", "dues", "backlog")
# By the keys of its columns, and "url".
Row = dict[str, Any]


class ListingForm(forms.Form):
    list = forms.ChoiceField(choices=[(kind, kind) for kind in KINDS], required=False)
    dimension = forms.ChoiceField(choices=[(name, name) for name in DIMENSIONS], required=False)
    key = forms.RegexField(r"^-?\d{1,18}(,-?\d{1,18})*$", required=False)


@dataclass(frozen=True)
class Column:
    key: str
    label: str
    shown: Callable[[Any], str] = str
    is_figure: bool = False
    # Ones and zeros, which a row shows as yes and no, and the total counts.
    is_tally: bool = False

    def cell(self, row: Row, *, is_total: bool) -> str:
        if is_total and self.key not in row:
            return ""
        if (value := row.get(self.key)) in (None, ""):
            return formats.BLANK
        if isinstance(value, datetime) and row.get("date_only"):
            return day(value)
        if self.is_tally and not is_total:
            return _("Yes") if value else _("No")
        return self.shown(value)


@dataclass(frozen=True)
class Listing:
    title: str
    lead: str
    columns: list[Column]
    # Anything that can be sliced, and the function that gives the rows of a slice.
    items: Any
    describe: Callable[[Any], list[Row]]
    totals: Row

    def rows(self) -> Iterator[Row]:
        return (row for some in chunks(self.items) for row in self.describe(some))

    def grid(self, some: Any, *, with_totals: bool = True) -> Grid:
        def cells(row: Row) -> list[str]:
            return [column.cell(row, is_total=row is self.totals) for column in self.columns]

        lines = [GridLine(cells(row), row["url"]) for row in self.describe(some)]
        words = tuple(place for place, column in enumerate(self.columns) if not column.is_figure)
        totals = [_("In all"), *cells(self.totals)[1:]] if with_totals else []
        return Grid([column.label for column in self.columns], lines, words, totals=totals)


def listing_of(board: Board, asked: dict[str, Any]) -> Listing:
    if (kind := asked.get("list") or "failures") == "failures":
        keys = (
            [int(key) for key in asked["key"].split(",")]
            if asked.get("key") and asked.get("dimension")
            else []
        )
        return failures_listing(board, asked.get("dimension", ""), keys)
    return {"stoppages": _stoppages, "work": _work, "dues": _dues, "backlog": _backlog}[kind](board)


def _number(value: float) -> float | None:
    return None if math.isnan(value) else round(value, 6)


def _unbroken(at: datetime) -> str:
    return moment(at).replace(" ", "\u00a0")


def _latest_first(table: FactArray) -> FactArray:
    return np.asarray(table[np.argsort(-table["start"], kind="stable")])


def _money(board: Board, label: str) -> Column:
    return Column("cost", label, lambda amount: formats.money(amount, board.site.currency), True)


def _state_in_words(failure: Failure) -> str:
    if failure.is_open:
        return _("Not yet restored")
    return "" if failure.stopped else _("Degraded")


def _what_was_seen(failure: Failure) -> str:
    text = failure.description or failure.named_cause or failure.action or str(failure.component or "")
    return shorten(text, 90)


def failures_listing(board: Board, dimension: str = "", keys: Sequence[int] = ()) -> Listing:
    faults = board.faults
    start = board.start
    end = board.end
    title = _("Failures")
    total = total_of([group.tally for group in board.groups("asset")])
    if keys:
        faults = faults[np.isin(keys_of(board.fleet, faults, dimension), keys)]
        chosen = [group.tally for group in board.groups(dimension) if set(group.keys) <= set(keys)]
        total = total_of(chosen)
        title = " · ".join([title, *(tally.label or _("Not recorded") for tally in chosen)])

    has_suggestions = Coding.objects.filter(site=board.site, field=dimension, is_on=True).exists()
    listed = listed_failures().prefetch_related(*SUGGESTIONS) if has_suggestions else listed_failures()

    def describe(some: FactArray) -> list[Row]:
        failures = listed.in_bulk(some["failure"].tolist())
        return [
            {
                "url": failure.get_absolute_url(),
                "id": failure.pk,
                "reference": failure.reference,
                "failed_at": failure.failed_at.astimezone(board.site.zone),
                "date_only": failure.date_only,
                "asset": failure.asset.name,
                "description": _what_was_seen(failure),
                "suggested": str(suggested(failure, dimension) or "") if has_suggestions else "",
                "state": _state_in_words(failure),
                "failures": int(fault["count"]) if begins else 0,
                "downtime": _number(hours) if fault["known"] else None,
                "cost": _number(float(fault["cost"])) if begins else None,
            }
            for fault, begins, hours in zip(
                some, begins_within(some, start, end), hours_within(some, start, end).tolist(), strict=True
            )
            if (failure := failures.get(int(fault["failure"])))
        ]

    columns = [
        Column("reference", _("Failure")),
        Column("failed_at", _("Failed"), _unbroken),
        Column("asset", _("Asset")),
        Column("description", _("What was seen")),
        *([Column("suggested", _("Not yet confirmed"))] if has_suggestions else []),
        Column("state", _("State")),
        Column("failures", _("Counted"), formats.number, True),
        Column("downtime", _("Downtime in the period (h)"), formats.number, True),
        _money(board, _("Cost")),
    ]
    lead = _(
        "A failure counts and costs in the period where it begins. Each has its own downtime here, as in the "
        "Pareto chart, "
        "even if it overlaps another or a standby took over."
    )
    totals = {"failures": total.failures, "downtime": total.downtime, "cost": total.cost}
    return Listing(title, lead, columns, _latest_first(faults), describe, totals)


def _stoppages(board: Board) -> Listing:
    start = board.start
    end = board.end
    sums = board.sums

    def describe(some: FactArray) -> list[Row]:
        names = names_of(some["asset"].tolist())
        begun = some["begins"] & begins_within(some, start, end)
        firsts = Failure.objects.filter(pk__in=some["failure"].tolist())
        untimed = set(firsts.filter(date_only=True).values_list("pk", flat=True))
        return [
            {
                "url": reverse("failure", args=[stop["failure"]]),
                "id": int(stop["failure"]),
                "reference": reference_of(int(stop["failure"])),
                "asset": names[stop["asset"]],
                "date_only": stop["failure"] in untimed,
                "from": board.fleet.moment(stop["start"]),
                "until": board.fleet.moment(stop["end"])
                if stop["known"] and stop["end"] < math.inf
                else None,
                "state": _("Not yet restored") if stop["end"] == math.inf else "",
                "stoppages": int(begins and stop["counted"]),
                "downtime": _number(hours) if stop["known"] else None,
                "repair_time": _number(float(stop["repair"])) if begins else None,
            }
            for stop, begins, hours in zip(some, begun, hours_within(some, start, end).tolist(), strict=True)
        ]

    columns = [
        Column("reference", _("First failure")),
        Column("asset", _("Asset")),
        Column("from", _("From"), _unbroken),
        Column("until", _("Until"), _unbroken),
        Column("state", _("State")),
        Column("stoppages", _("Counted in the MTBF"), formats.number, True, is_tally=True),
        Column("downtime", _("Downtime in the period (h)"), formats.number, True),
        Column("repair_time", _("Repair time (h)"), formats.number, True),
    ]
    lead = _(
        "Failures that overlap are one stoppage. One that began earlier, or that opens the records, is not "
        "counted in the MTBF. "
        "Uptime in the period: %(uptime)s."
    ) % {"uptime": formats.hours(sums.uptime)}
    totals = {
        "stoppages": sums.counted,
        "downtime": sums.downtime,
        "repair_time": sums.mttr and sums.mttr * sums.repairs,
    }
    return Listing(_("Stoppages"), lead, columns, _latest_first(board.stops), describe, totals)


def _orders(ids: Sequence[int], more: Callable[[WorkOrder], Row]) -> list[Row]:
    orders = WorkOrder.objects.in_bulk(ids)
    return [
        {
            "url": o.get_absolute_url(),
            "id": o.pk,
            "reference": o.reference,
            "title": o.title,
            "kind": o.get_kind_display(),
            **more(o),
        }
        for o in map(orders.__getitem__, ids)
    ]


def _order_columns() -> list[Column]:
    return [
        Column("reference", _("Work order")),
        Column("title", _("Title")),
        Column("kind", _("Kind of maintenance")),
    ]


def _issue_row(board: Board, issue: Issue) -> Row:
    movement = issue.movement
    return {
        "url": movement.stock.get_absolute_url(),
        "id": None,
        "reference": movement.stock.part.code,
        "title": issue.parts,
        "kind": str(issue.label),
        "ended_at": movement.at.astimezone(board.site.zone),
        "hours": None,
        "cost": None if issue.cost is None else float(issue.cost),
    }


def _work(board: Board) -> Listing:
    work = board.work
    spent = dict(work.charges(board.days).values_list("order").annotate(Sum("amount")))
    finished = list(work.finished(board.days).order_by("-ended_at").values_list("pk", flat=True))

    def more(order: WorkOrder) -> Row:
        share = work.shares.get(order.pk, 1)
        amounts = {"hours": order.hours, "cost": spent.get(order.pk)}
        shared = {
            name: None if amount is None else round(float(amount) * share, 3)
            for name, amount in amounts.items()
        }
        ended_at = order.ended_at.astimezone(board.site.zone) if order.is_finished else None
        return {"status": order.get_status_display(), "ended_at": ended_at, **shared}

    def describe(some: Sequence[tuple[str, int]]) -> list[Row]:
        orders = [pk for kind, pk in some if kind == "order"]
        issues = issues_among([pk for kind, pk in some if kind == "issue"])
        return _orders(orders, more) + [_issue_row(board, issue) | {"status": ""} for issue in issues]

    columns = [
        *_order_columns(),
        Column("ended_at", _("Ended"), _unbroken),
        Column("hours", _("Labour (h)"), formats.number, True),
        _money(board, _("Cost of other work")),
        Column("status", _("Status")),
    ]
    lead = _(
        "The cost of a finished order that answers a failure is counted with that failure. Other spending counts "
        "on its own date. A round is shared among its assets."
    )
    others = sorted(spent.keys() - set(finished), reverse=True)
    issued = work.parts(board.days).filter(revalues=None).order_by("-at", "-pk").values_list("pk", flat=True)
    items = [("order", pk) for pk in finished + others] + [("issue", pk) for pk in issued]
    return Listing(
        _("Finished orders and other spending"), lead, columns, items, describe, {"cost": board.done.cost}
    )


def _dues(board: Board) -> Listing:
    def describe(some: Sequence[DueWork]) -> list[Row]:
        return [
            {
                "url": reverse("order", args=[due.order]) if due.order else due.plan.get_absolute_url(),
                "id": due.order,
                "title": due.plan.title,
                **{name: getattr(due, name) for name in ("due_on", "latest", "done_on")},
                "on_time": int(due.is_on_time),
            }
            for due in some
        ]

    columns = [
        Column("title", _("Plan")),
        Column("due_on", _("Due on"), day),
        Column("latest", _("At the latest"), day),
        Column("done_on", _("Done on"), day),
        Column("on_time", _("On time"), formats.number, True, is_tally=True),
    ]
    lead = _(
        "An order is on time if it is done at most a tenth of its interval late. One that still can be is "
        "not counted yet."
    )
    totals = {"on_time": sum(due.is_on_time for due in board.dues)}
    return Listing(_("Preventive orders due"), lead, columns, board.dues[::-1], describe, totals)


def _backlog(board: Board) -> Listing:
    def more(order: WorkOrder) -> Row:
        return {
            "status": order.get_status_display(),
            "hours": board.work.hours_left(order.pk, order.planned_hours, order.hours),
        }

    columns = [
        *_order_columns(),
        Column("status", _("Status")),
        Column("hours", _("Hours left"), formats.number, True),
    ]
    backlog = board.work.backlog
    ids = list(board.work.unfinished.values_list("pk", flat=True))
    lead = _("As of now. The site's weekly capacity: %(hours)s.") % {
        "hours": formats.hours(backlog.weekly_capacity)
    }
    return Listing(
        _("Backlog"), lead, columns, ids, lambda some: _orders(some, more), {"hours": backlog.hours}
    )
