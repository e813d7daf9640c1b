"""The Pareto section: a sentence, the chart with its zones, and the table."""

from collections.abc import Callable, Sequence

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, ngettext

from analytics.report.blocks import Grid, Line, Section
from analytics.study.pareto import Measure, Ranked, Tally, rank
from core import formats
from core.charts.description import Axis, Chart, Series, Tone

MOST_NAMED_BARS = 40
MOST_LINES = 60
ZONE_TONES: dict[str, Tone] = {"A": "main", "B": "medium", "C": "faint"}
MEASURE_NAMES = {
    "downtime": gettext_lazy("Downtime"),
    "cost": gettext_lazy("Cost"),
    "failures": gettext_lazy("Failures"),
}
DIMENSION_NAMES = {
    "asset": (gettext_lazy("Asset"), gettext_lazy("Pareto by asset")),
    "component": (gettext_lazy("Component"), gettext_lazy("Pareto by component")),
    "cause": (gettext_lazy("Cause"), gettext_lazy("Pareto by cause")),
}

# The address of the records behind a dimension's label, if there is one.
LabelLink = Callable[[str, str], str]


def measures_of(total: Tally) -> dict[str, object]:
    return {name: label for name, label in MEASURE_NAMES.items() if getattr(total, name) is not None}


def label_of(tally: Tally) -> str:
    return tally.label or _("Not recorded")


def pareto_section(
    dimension: str,
    tallies: Sequence[Tally],
    measure: Measure,
    currency: str = "",
    link: LabelLink | None = None,
) -> Section:
    ranked = rank(tallies, measure)
    measured = [item for item in ranked if item.zone]
    title = str(DIMENSION_NAMES[dimension][1])
    return Section(
        key=f"pareto-{dimension}",
        title=title,
        lead=_lead(measured, measure),
        charts=[_chart(title, measured, measure, currency)] if len(measured) > 1 else [],
        grid=_grid(dimension, ranked, currency, link),
        folded=1 < len(measured) <= MOST_NAMED_BARS,
    )


def _lead(measured: Sequence[Ranked], measure: Measure) -> str:
    if not measured:
        return _("These failures have no such figure to rank them by.")
    zone_a = [item for item in measured if item.zone == "A"]
    whole = {"downtime": _("of the downtime"), "cost": _("of the cost"), "failures": _("of the failures")}
    first = _("“%(name)s” comes first, with %(share)s %(whole)s.") % {
        "name": label_of(measured[0]),
        "share": formats.percent(measured[0].cumulative_share),
        "whole": whole[measure],
    }
    zone = ngettext(
        "Zone A holds %(count)s item out of %(total)s, for %(share)s.",
        "Zone A holds %(count)s items out of %(total)s, for %(share)s.",
        len(zone_a),
    ) % {"count": len(zone_a), "total": len(measured), "share": formats.percent(zone_a[-1].cumulative_share)}
    return f"{first} {zone}"


def _chart(title: str, measured: Sequence[Ranked], measure: Measure, currency: str) -> Chart:
    # With more, names no longer fit under their bars: they are drawn by rank, and the table is unfolded.
    named = len(measured) <= MOST_NAMED_BARS
    shown = measured[:400]
    places = [float(place) for place in range(1, len(shown) + 1)]
    labels = [label_of(item) for item in shown]
    series = [
        Series(
            "bars",
            _("Zone %(zone)s") % {"zone": zone},
            [places[i] for i in members],
            [getattr(shown[i], measure) for i in members],
            tone,
            labels=[labels[i] for i in members],
        )
        for zone, tone in ZONE_TONES.items()
        if (members := [i for i, item in enumerate(shown) if item.zone == zone])
    ]
    shares = [100 * (item.cumulative_share or 0) for item in shown]
    series.append(
        Series("marked_line", _("Cumulative share"), places, shares, "accent", labels=labels, on_y2=True)
    )
    unit = {"downtime": "h", "cost": currency, "failures": ""}[measure]
    return Chart(
        title=title,
        x=Axis(ticks=list(zip(places, labels, strict=True)), slanted=True) if named else Axis(_("Rank")),
        y=Axis(f"{MEASURE_NAMES[measure]} ({unit})" if unit else str(MEASURE_NAMES[measure])),
        y2=Axis(
            limits=(0, 105),
            ticks=[(share, formats.percent(share / 100)) for share in (0, 20, 40, 60, 80, 100)],
        ),
        series=series,
    )


def _grid(dimension: str, ranked: Sequence[Ranked], currency: str, link: LabelLink | None) -> Grid:
    columns: dict[str, Callable[[Ranked], str]] = {
        "failures": lambda item: formats.number(item.failures),
        "downtime": lambda item: formats.hours(item.downtime),
        "cost": lambda item: formats.money(item.cost, currency),
    }
    present = [name for name in columns if any(getattr(item, name) is not None for item in ranked)]
    lines = [
        Line(
            [
                f"{place}. \u2068{label_of(item)}\u2069",
                *(columns[name](item) for name in present),
                formats.percent(item.cumulative_share, 1) if item.zone else formats.BLANK,
                item.zone or formats.BLANK,
            ],
            link(dimension, item.label) if link and item.label else "",
        )
        for place, item in enumerate(ranked[:MOST_LINES], 1)
    ]
    return Grid(
        [
            str(DIMENSION_NAMES[dimension][0]),
            *(str(MEASURE_NAMES[n]) for n in present),
            _("Cumulative"),
            _("Zone"),
        ],
        lines,
        total=len(ranked),
    )
