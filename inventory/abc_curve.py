"""The ABC curve: the share of the total that the leading parts make."""

import math
from collections.abc import Sequence

from django.utils.translation import gettext as _

from core import formats
from core.charts.description import Axis, Chart, ChartSeries, Tone
from inventory.analysis import Holding

TONES: dict[str, Tone] = {"A": "accent", "B": "main", "C": "medium"}
MOST_POINTS_A_CLASS = 100


def abc_curve(holdings: Sequence[Holding], *, by_price: bool = False) -> Chart | None:
    """`holdings` are ranked. Those with no value to rank are left out."""
    ranked = [holding for holding in holdings if holding.rank]
    if not ranked:
        return None
    x_title = _("Share of the ranked parts, in percent")
    y_title = (
        _("Share of the unit prices, in percent") if by_price else _("Share of the yearly value, in percent")
    )
    # Point n is where the first n parts lead to.
    shares = [0.0, *(100 * (holding.cumulative or 0) for holding in ranked)]
    names = ["", *(str(holding.part) for holding in ranked)]
    series = []
    table = [[_("Class"), _("Parts"), x_title, y_title]]
    start = 0
    for rank, tone in TONES.items():
        count = sum(holding.rank == rank for holding in ranked)
        if not count:
            continue
        end = start + count
        points = [*range(start, end, math.ceil(count / MOST_POINTS_A_CLASS)), end]
        series.append(
            ChartSeries(
                "marked_line",
                _("Class %(rank)s") % {"rank": rank},
                x=[round(100 * point / len(ranked), 2) for point in points],
                y=[round(shares[point], 2) for point in points],
                tone=tone,
                labels=[names[point] for point in points],
            )
        )
        share_of_value = (shares[end] - shares[start]) / 100
        table.append(
            [rank, str(count), formats.percent(count / len(ranked), 1), formats.percent(share_of_value, 1)]
        )
        start = end
    return Chart(
        _("ABC curve"),
        x=Axis(x_title, limits=(0, 102)),
        y=Axis(y_title, limits=(0, 105)),
        series=series,
        table=table,
    )
