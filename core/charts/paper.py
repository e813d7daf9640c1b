"""A chart as SVG for a PDF. Glyphs are drawn as paths: WeasyPrint would reverse Arabic in SVG text."""

import io
import threading
import warnings
from typing import TYPE_CHECKING

from core import formats
from core.charts.description import LONGEST_TICK, Axis, Chart, ChartSeries
from core.text import shorten

if TYPE_CHECKING:
    from matplotlib.axes import Axes

TONES = {"main": "#1d3a63", "medium": "#6f8db8", "faint": "#c9d5e6", "accent": "#d98a00"}
STYLE = {
    "font.size": 7.5,
    "text.parse_math": False,
    "svg.fonttype": "path",
    "axes.edgecolor": "#8a94a3",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "grid.color": "#e3e7ed",
    "legend.frameon": False,
    "legend.fontsize": 6.5,
    "legend.columnspacing": 1.0,
    "legend.handletextpad": 0.4,
}
# matplotlib's settings are global, and a server draws from several threads.
_drawing = threading.Lock()


def chart_svg(chart: Chart) -> bytes:
    import matplotlib
    from matplotlib.figure import Figure

    with _drawing, matplotlib.rc_context(STYLE), warnings.catch_warnings():  # type: ignore[arg-type]
        warnings.filterwarnings("ignore", message="Glyph .* missing from")
        height = 3.1 if chart.x.slanted else 2.6
        size = (3.45, 1.95) if chart.small else (7.0, height)
        figure = Figure(figsize=size, layout="constrained")
        axes = figure.add_subplot()
        second = axes.twinx() if chart.y2 else axes
        for series in chart.series:
            _draw(second if series.on_y2 else axes, series)
        _scale(axes, "x", chart.x)
        _scale(axes, "y", chart.y)
        if chart.y2:
            _scale(second, "y", chart.y2)
        axes.grid(axis="y" if chart.x.slanted or chart.x.is_named else "both")
        if len(chart.series) > 1:
            figure.legend(loc="outside upper right", ncols=4)
        output = io.BytesIO()
        figure.savefig(output, format="svg", metadata={"Date": None})
    return output.getvalue()


def _draw(axes: "Axes", series: ChartSeries) -> None:
    x, y = series.outline
    colour = TONES[series.tone]
    if series.kind == "bars":
        axes.bar(x, y, width=0.75, color=colour, label=series.name)
    elif series.kind in ("band", "area"):
        axes.fill(x, y, color=colour, alpha=0.6, linewidth=0, label=series.name)
    else:
        style = {"line": "-", "dashed": "--", "marked_line": "o-", "points": "o"}[series.kind]
        axes.plot(x, y, style, color=colour, linewidth=1.4, markersize=3, label=series.name)
    for place, caption in enumerate(series.captions):
        words = shorten(caption, LONGEST_TICK)
        axes.annotate(
            words, (x[place], y[place]), (0, 4), textcoords="offset points", ha="center", fontsize=6
        )


def _scale(axes: "Axes", name: str, axis: Axis) -> None:
    drawn = axes.xaxis if name == "x" else axes.yaxis
    axes.set(**{f"{name}label": axis.title})
    if axis.log:
        axes.set(**{f"{name}scale": "log"})
        drawn.set_ticks([], minor=True)
    if axis.ticks:
        labels = [shorten(label, LONGEST_TICK) for _value, label in axis.ticks]
        slant = {}
        if axis.slanted:
            rotation = 35 if len(labels) < 16 else 60
            slant = {"rotation": rotation, "fontsize": 6.5, "ha": "right", "rotation_mode": "anchor"}
        drawn.set_ticks([value for value, _label in axis.ticks], labels, **slant)  # type: ignore[arg-type]
    else:
        drawn.set_major_formatter(lambda value, _place: formats.number(round(value, 12), 7))
    if axis.limits or axis.from_zero:
        axes.set(**{f"{name}lim": axis.limits or (0, None)})
