"""`{% chart %}` draws on screen or on paper, whichever the template is for."""

import base64
import json

from django import template
from django.template.loader import render_to_string
from django.utils.html import format_html, format_html_join
from django.utils.translation import gettext as _

from core.charts.description import Chart
from core.charts.paper import chart_svg
from core.charts.screen import plotly_figure

register = template.Library()

# As in charts.js.
BARS_ON_A_PHONE = 15


@register.simple_tag(takes_context=True)
def chart(context: template.Context, drawing: Chart) -> str:
    if context.get("on_paper"):
        picture = base64.b64encode(chart_svg(drawing)).decode()
        return format_html(
            '<img class="chart" alt="{}" src="data:image/svg+xml;base64,{}">', drawing.title, picture
        )
    figure = json.dumps(plotly_figure(drawing), separators=(",", ":"), ensure_ascii=False)
    size = "wide"
    if drawing.small:
        size = "small"
    elif drawing.x.slanted:
        size = "tall"
    # Plotly's own legend squeezes the plot on a phone; this one wraps like text.
    keys = ((series.kind, series.tone, series.name) for series in drawing.series if len(drawing.series) > 1)
    legend = format_html_join("", '<span><i class="key-{}" style="color: var(--tone-{})"></i>{}</span>', keys)
    plot = '<p class="legend">{}</p><div class="chart chart-{}" role="img" aria-label="{}" data-figure="{}"></div>'
    drawn = format_html(plot, legend, size, drawing.title, figure)
    if drawing.x.slanted and len(drawing.x.ticks) > BARS_ON_A_PHONE:
        note = _("This screen has room for the first %(count)s only. The table has them all.")
        drawn += format_html('<p class="hint cut-short" hidden>{}</p>', note % {"count": BARS_ON_A_PHONE})
    if drawing.table:
        drawn += render_to_string(
            "ui/chart_table.html", {"headers": drawing.table[0], "rows": drawing.table[1:]}
        )
    return drawn
