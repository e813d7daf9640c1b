"""All that a dashboard's page shows of its records, ready to be placed in it or to be kept."""

from typing import Any

from django.http import QueryDict
from django.template.loader import render_to_string

from analytics.dashboard.forms import BoardForm
from analytics.dashboard.layout import Dashboard
from analytics.recommendations.recompute import refresh_if_small
from assets.tree import ancestors_of


def parts_of(form: BoardForm, may_plan: bool) -> dict[str, Any]:
    board = form.board
    fleet = form.fleet
    refresh_if_small(board.site)
    dashboard = Dashboard(board, may_plan)
    context = {
        "board": board,
        "dashboard": dashboard,
        "query": QueryDict(form.query),
        "list_url": board.url("dashboard-list"),
        "may_plan": may_plan,
    }
    figures = ""
    if fleet.recorded:
        figures = render_to_string("analytics/dashboard_figures.html", context)
    elif board.work.backlog.orders or board.done.preventive_share is not None or board.done.cost:
        figures = render_to_string("analytics/figures.html", context | {"figures": dashboard.work_figures})
    above = ancestors_of(fleet.asset) if fleet.asset else []
    return {
        "has_assets": bool(fleet.places),
        "has_records": bool(fleet.recorded),
        "is_simulated": board.is_simulated,
        "days": str(board.days),
        "periods": dashboard.periods,
        "top_url": board.url(asset="", family=""),
        "crumbs": [(asset.name, board.url(asset=asset.pk, family="")) for asset in above],
        "attention": render_to_string("analytics/attention.html", context)
        if fleet.recorded or dashboard.concerns
        else "",
        "figures": figures,
    }
