"""The dashboard's PDFs. They always carry fresh figures."""

from collections.abc import Mapping
from typing import Any

from django.utils.translation import gettext as _

from analytics.dashboard.board import USUAL_MONTHS, Board
from analytics.dashboard.follow_up import FollowUp, critical_assets
from analytics.dashboard.forms import BoardForm
from analytics.dashboard.layout import Dashboard
from analytics.dashboard.periods import Days, month_name
from analytics.dashboard.sections import months_section
from analytics.indicators.recompute import refresh
from analytics.recommendations import recompute as recommendations
from core.access.models import Site, User
from core.access.roles import Right
from core.documents.kinds import DocumentKind, Options, Printout
from core.documents.models import Document
from core.documents.services import make_or_queue
from core.pdf.render import render_pdf
from core.ui.forms import checked

PRINTED_RECOMMENDATIONS = 8


def fresh_board(site: Site, asked: Mapping[str, Any]) -> Board:
    form = checked(BoardForm(asked, site=site))
    refresh(form.fleet.assets)
    recommendations.refresh(site)
    return form.board


def report_pdf(board: Board) -> tuple[bytes, str]:
    """Over one whole month it is the monthly report, which sets that month among the twelve last."""
    days = board.days
    site = board.site
    dashboard = Dashboard(board, most_recommendations=PRINTED_RECOMMENDATIONS)
    is_monthly = days == Days.months(days.since)
    name = (
        f"{_('Monthly report')} {days.since:%Y-%m}"
        if is_monthly
        else f"{_('Dashboard')} {days.since} {days.until}"
    )
    context = {
        "site": site,
        "dashboard": dashboard,
        "board": board,
        "kind": f"{_('Monthly report')} · {month_name(days.since, 'MMMM y')}"
        if is_monthly
        else _("Dashboard"),
        "months": months_section(Board(board.fleet, Days.months(days.since, USUAL_MONTHS)))
        if is_monthly
        else dashboard.months,
        "reference": f"RM-{site.code}-{days.since:%Y-%m}" if is_monthly else f"TB-{site.code}",
        "issued": site.now().date(),
    }
    return render_pdf("analytics/pdf/dashboard.html", context), f"{name} {site.code}"


def _follow_up(site: Site, options: Options) -> Printout:
    board = fresh_board(site, options)
    rows = [FollowUp(asset, board.days) for asset in critical_assets(board.fleet).select_related("site")]
    return Printout("analytics/pdf/follow_up.html", {"board": board, "reference": f"SUIVI-{site.code}"}, rows)


FOLLOW_UP = DocumentKind("follow_up", Right.VIEW_STUDIES, _follow_up, rows_a_part=15)


def follow_up_document(user: User, site: Site, asked: Mapping[str, Any]) -> tuple[bytes | Document, str]:
    board = checked(BoardForm(asked, site=site)).board
    name = f"{_('Follow-up of the critical equipment')} {site.code}"
    options = {
        **board.fleet.query,
        "since": board.days.since.isoformat(),
        "until": board.days.until.isoformat(),
    }
    return make_or_queue(user, site, FOLLOW_UP, options, name, critical_assets(board.fleet).count()), name
