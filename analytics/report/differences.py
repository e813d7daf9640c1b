"""The ratio of two failure rates, in words."""

from django.utils.translation import gettext as _

from analytics.report.blocks import Figure
from analytics.report.figures import bounds_note, unknown
from analytics.stats.comparison import ALPHA, RateRatio
from core import formats


def ratio_figures(ratio: RateRatio, label: str) -> list[Figure]:
    low, high = ("∞" if bound is None else formats.number(bound, 2) for bound in ratio.bounds)
    note = bounds_note(1 - ALPHA, low, high)
    p_value = ratio.p_value
    return [
        unknown(label, note) if ratio.ratio is None else Figure(label, formats.number(ratio.ratio, 2), note),
        Figure(
            _("Exact test"),
            f"p < {formats.number(0.0001)}" if p_value < 0.0001 else f"p = {formats.number(p_value)}",
            _("A difference is shown under %(limit)s") % {"limit": formats.number(ALPHA)},
        ),
    ]
