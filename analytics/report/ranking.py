"""The Pareto section: a sentence, the chart with its zones, and the table."""

from collections.abc import Callable, Sequence

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, ngettext

from analytics.report.blocks import Grid, GridLine, Section
from analytics.study.pareto import Guessed, Measure, Ranked, Tally, rank, total_of
from core import formats
from core.charts.description import Axis, Chart, ChartSeries, Tone

LETTERS_ACROSS_A_PHONE = 36
MOST_NAMED_BARS = 40
MOST_BARS = 400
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
    "mode": (gettext_lazy("Mode"), gettext_lazy("Pareto by mode")),
    "nature": (gettext_lazy("Nature"), gettext_lazy("Pareto by nature")),
    "crew": (gettext_lazy("Crew"), gettext_lazy("Pareto by crew")),
}

# The address of the records behind a dimension's label, if there is one.
LabelLink = Callable[[str, str | None], str]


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
    guessed: Guessed | None = None,
) -> Section:
    ranked = rank(tallies, measure)
    measured = [item for item in ranked if item.zone]
    title = str(DIMENSION_NAMES[dimension][1])
    urls = [link(dimension, item.label) for item in measured[:MOST_BARS]] if link else []
    lead = _lead(measured, measure)
    if guessed:
        lead += " " + _guessed_in_words(guessed, total_of(tallies), measure)
    return Section(
        key=f"pareto-{dimension}",
        title=title,
        lead=lead,
        charts=[_chart(title, measured, measure, currency, urls)] if len(measured) > 1 else [],
        grid=_grid(dimension, ranked, currency, link),
        folded=1 < len(measured) <= MOST_NAMED_BARS,
    )


def _guessed_in_words(guessed: Guessed, total: Tally, measure: Measure) -> str:
    suggested, unsure = guessed.shares(total, measure)
    message = _(
        "%(suggested)s of this chart rests on suggestions that nobody has confirmed, and %(unsure)s on unsure ones."
    )
    return message % {"suggested": formats.percent(suggested), "unsure": formats.percent(unsure)}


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
    return f"{first} {zone}" if len(measured) > 1 else first


def _chart(title: str, measured: Sequence[Ranked], measure: Measure, currency: str, urls: list[str]) -> Chart:
    # With more, names no longer fit under their bars: they are drawn by rank, and the table is unfolded.
    named = len(measured) <= MOST_NAMED_BARS
    shown = measured[:MOST_BARS]
    places = [float(place) for place in range(1, len(shown) + 1)]
    labels = [label_of(item) for item in shown]
    series = [
        ChartSeries(
            "bars",
            _("Zone %(zone)s") % {"zone": zone},
            [places[i] for i in members],
            [getattr(shown[i], measure) for i in members],
            tone,
            labels=[labels[i] for i in members],
            urls=[urls[i] for i in members] if urls else [],
        )
        for zone, tone in ZONE_TONES.items()
        if (members := [i for i, item in enumerate(shown) if item.zone == zone])
    ]
    shares = [100 * (item.cumulative_share or 0) for item in shown]
    series.append(
        ChartSeries(
            "marked_line",
            _("Cumulative share"),
            places,
            shares,
            "accent",
            labels=labels,
            on_y2=True,
            urls=urls,
        )
    )
    is_crowded = len(labels) > 2 and len(labels) * max(map(len, labels)) > LETTERS_ACROSS_A_PHONE
    unit = {"downtime": "h", "cost": formats.currency_sign(currency), "failures": ""}[measure]
    return Chart(
        title=title,
        x=Axis(ticks=list(zip(places, labels, strict=True)), slanted=is_crowded, is_named=True)
        if named
        else Axis(_("Rank")),
        y=Axis(f"{MEASURE_NAMES[measure]} ({unit})" if unit else str(MEASURE_NAMES[measure])),
        y2=Axis(
            limits=(0, 105),
            ticks=[(share, formats.percent(share / 100)) for share in (0, 20, 40, 60, 80, 100)],
        ),
        series=series,
    )


def abc_chart(tallies: Sequence[Tally], measure: Measure) -> Chart | None:
    """The share of the whole against the share of the items. The more it bulges, the more a few of them matter."""
    measured = [item for item in rank(tallies, measure) if item.zone]
    if len(measured) < 3:
        return None
    x = [100 * place / len(measured) for place in range(len(measured) + 1)]
    y = [0, *(100 * (item.cumulative_share or 0) for item in measured)]
    series = [ChartSeries("dashed", _("If all weighed the same"), [0, 100], [0, 100], "accent", hover=False)]
    for zone, tone in ZONE_TONES.items():
        if members := [place for place, item in enumerate(measured) if item.zone == zone]:
            shown = [*range(members[0], members[-1] + 1, 1 + len(members) // 100), members[-1] + 1]
            name = _("Zone %(zone)s") % {"zone": zone}
            series.append(
                ChartSeries("marked_line", name, [x[i] for i in shown], [y[i] for i in shown], tone)
            )
    ticks = [(float(share), formats.percent(share / 100)) for share in range(0, 101, 20)]
    x_axis, y_axis = (
        Axis(title, limits=(0, 103), ticks=ticks)
        for title in (_("Share of the items"), _("Cumulative share"))
    )
    return Chart(_("ABC curve"), x_axis, y_axis, series, small=True)


def _grid(dimension: str, ranked: Sequence[Ranked], currency: str, link: LabelLink | None) -> Grid:
    columns: dict[str, Callable[[Ranked], str]] = {
        "failures": lambda item: formats.number(item.failures),
        "downtime": lambda item: formats.hours(item.downtime),
        "cost": lambda item: formats.money(item.cost, currency),
    }
    present = [name for name in columns if any(getattr(item, name) is not None for item in ranked)]
    lines = [
        GridLine(
            [
                f"{place}. \u2068{label_of(item)}\u2069",
                *(columns[name](item) for name in present),
                formats.percent(item.cumulative_share, 1) if item.zone else formats.BLANK,
                item.zone or formats.BLANK,
            ],
            link(dimension, item.label) if link else "",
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
