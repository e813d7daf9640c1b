"""A chart as Plotly's JSON. Colours travel as the names of tones, which the page's theme fills in."""

import html
import math
from typing import Any

from babel.numbers import get_decimal_symbol, get_group_symbol

from core.charts.description import LONGEST_TICK, Axis, Chart, ChartSeries
from core.formats import current_locale
from core.text import shorten

Json = dict[str, Any]


def _plain(text: str) -> str:
    """Plotly reads labels as HTML."""
    return html.escape(text, quote=False)


def _short(values: list[float]) -> list[float | None]:
    return [float(f"{value:.6g}") if math.isfinite(value) else None for value in values]


def plotly_figure(chart: Chart) -> Json:
    locale = current_locale()
    layout = {
        "xaxis": _axis(chart.x) | {"showgrid": not (chart.x.slanted or chart.x.is_named)},
        "yaxis": _axis(chart.y),
        "showlegend": False,
        "barmode": "overlay",
        "separators": get_decimal_symbol(locale) + get_group_symbol(locale),
    }
    if chart.y2:
        layout["yaxis2"] = _axis(chart.y2) | {"overlaying": "y", "side": "right", "showgrid": False}
    return {"data": [_trace(series) for series in chart.series], "layout": layout}


def _axis(axis: Axis) -> Json:
    figure: Json = {
        "title": {"text": _plain(axis.title), "standoff": 8},
        "type": "log" if axis.log else "linear",
    }
    figure |= {"exponentformat": "none", "separatethousands": True}
    if axis.limits:
        figure["range"] = [math.log10(limit) if axis.log else limit for limit in axis.limits]
    if axis.from_zero:
        figure["rangemode"] = "tozero"
    if axis.ticks:
        figure["tickmode"] = "array"
        figure["tickvals"] = [value for value, _label in axis.ticks]
        figure["ticktext"] = [_plain(shorten(label, LONGEST_TICK)) for _value, label in axis.ticks]
    figure |= {"tickangle": -50, "ticklabeloverflow": "allow"} if axis.slanted else {"tickangle": 0}
    return figure


def _trace(series: ChartSeries) -> Json:
    x, y = series.outline
    trace: Json = {"name": _plain(series.name), "x": _short(x), "y": _short(y), "meta": series.tone}
    if series.on_y2:
        trace["yaxis"] = "y2"
    if series.kind in ("band", "area"):
        return trace | {"mode": "lines", "fill": "toself", "line": {"width": 0}, "hoverinfo": "skip"}
    if series.labels:
        trace["hovertext"] = [_plain(label) for label in series.labels]
    where = "%{hovertext}" if series.labels else "%{x:,.4~r}"
    if series.hover or series.labels:
        trace["hovertemplate"] = where + ("<br>%{y:,.4~r}" if series.hover else "") + "<extra></extra>"
    else:
        trace["hoverinfo"] = "skip"
    if series.urls:
        trace["customdata"] = series.urls
    if series.captions:
        captions = [_plain(shorten(caption, LONGEST_TICK)) for caption in series.captions]
        marker = {"mode": "markers+text", "marker": {"size": 8}, "cliponaxis": False}
        return trace | marker | {"text": captions, "textposition": "top center"}
    if series.kind == "bars":
        return trace | {"type": "bar", "width": 0.75}
    modes = {"points": "markers", "marked_line": "lines+markers"}
    dash = "dash" if series.kind == "dashed" else "solid"
    return trace | {
        "mode": modes.get(series.kind, "lines"),
        "line": {"width": 2, "dash": dash},
        "marker": {"size": 6},
    }
