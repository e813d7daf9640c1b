"""`{% chart %}` draws on screen or on paper, whichever the template is for."""

import base64
import json

from django import template
from django.utils.html import format_html, format_html_join

from core.charts.description import Chart
from core.charts.paper import chart_svg
from core.charts.screen import plotly_figure

register = template.Library()


@register.simple_tag(takes_context=True)
def chart(context: template.Context, drawing: Chart) -> str:
    if context.get("on_paper"):
        picture = base64.b64encode(chart_svg(drawing)).decode()
        return format_html(
            '<img class="chart" alt="{}" src="data:image/svg+xml;base64,{}">', drawing.title, picture
        )
    figure = json.dumps(plotly_figure(drawing), separators=(",", ":"), ensure_ascii=False)
    size = "small" if drawing.small else "tall" if drawing.x.slanted else "wide"
    # Plotly's own legend squeezes the plot on a phone; this one wraps like text.
    keys = ((series.kind, series.tone, series.name) for series in drawing.series if len(drawing.series) > 1)
    legend = format_html_join("", '<span><i class="key-{}" style="color: var(--tone-{})"></i>{}</span>', keys)
    plot = '<p class="legend">{}</p><div class="chart chart-{}" role="img" aria-label="{}" data-figure="{}"></div>'
    return format_html(plot, legend, size, drawing.title, figure)
