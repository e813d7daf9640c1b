from datetime import timedelta
from decimal import Decimal

import numpy as np
from django.utils.translation import gettext as _

from core import formats
from core.charts.description import Axis, Chart, ChartSeries
from inventory.models import Stock
from inventory.reordering.calculation import ReorderCalculation

SHOWN_DAYS = 730


def stock_curve(stock: Stock) -> Chart | None:
    now = stock.site.now()
    level = float(stock.on_hand)
    points = [(0.0, level)]
    recent = stock.movements.standing().filter(at__gte=now - timedelta(SHOWN_DAYS))
    for at, change in recent.order_by("-at", "-pk").values_list("at", "change")[:1000]:
        day = round((at - now) / timedelta(1), 3)
        points += [(day, level), (day, level := round(level - float(change), 3))]
    if (start := points[-1][0]) > -1:
        return None
    x, y = (list(values) for values in zip(*reversed(points), strict=True))
    series = [
        ChartSeries(
            "line", _("On hand"), x, y, "main", labels=[formats.day(now + timedelta(day)) for day in x]
        )
    ]
    if stock.reorder_point is not None:
        name = _("Level to fill up to") if stock.is_dated else _("Today's reorder point")
        series.append(ChartSeries("dashed", name, [start, 0], [float(stock.reorder_point)] * 2, "accent"))
    ticks = [(start * share, formats.day(now + timedelta(start * share))) for share in (0.85, 0.5, 0.15)]
    by_day = {
        formats.day(now + timedelta(day)): stock.units(Decimal(str(held)))
        for day, held in zip(x, y, strict=True)
    }
    table = [[_("Date"), _("On hand")], *map(list, reversed(by_day.items()))]
    return Chart(
        _("Stock curve"),
        Axis(ticks=ticks),
        Axis(stock.part.unit, from_zero=True),
        series,
        small=True,
        table=table,
    )


def cost_curve(stock: Stock, workings: ReorderCalculation) -> Chart | None:
    if not ((best := workings.economic_quantity) and workings.price):
        return None
    sizes = np.linspace(best / 4, 3 * best, 45)
    holding = workings.holding_rate * workings.price / 2
    # At the economic quantity, ordering costs as much as holding.
    ordering = holding * best**2 / sizes
    x = sizes.round(3).tolist()
    series = [
        ChartSeries("line", _("In all"), x, (ordering + holding * sizes).round(2).tolist(), "main"),
        ChartSeries("dashed", _("Ordering"), x, ordering.round(2).tolist(), "medium"),
        ChartSeries("dashed", _("Holding"), x, (holding * sizes).round(2).tolist(), "faint"),
        ChartSeries(
            "points", _("Economic quantity"), [round(best, 3)], [round(2 * holding * best, 2)], "accent"
        ),
    ]
    axes = (
        Axis(_("Quantity ordered at a time")),
        Axis(formats.currency_sign(stock.site.currency), from_zero=True),
    )
    rows = list(zip(x, *(line.y for line in series[:3]), strict=True))[::4]
    table = [
        [_("Quantity"), *(line.name for line in series[:3])],
        *(list(map(formats.number, row)) for row in rows),
    ]
    return Chart(_("Yearly cost"), *axes, series, small=True, table=table)
