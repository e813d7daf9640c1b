"""An asset's PDFs, for the page and the API alike. They always carry fresh figures."""

from typing import Any

from django.http import HttpResponse
from django.utils.translation import gettext as _

from analytics.historical_file import historical_file
from analytics.records import report_of
from analytics.services import fresh_indicators
from assets.models import Asset
from assets.tree import ancestors_of
from core.pdf.render import render_pdf
from core.pdf.responses import pdf_response


def _context(asset: Asset, prefix: str, measure: str | None = None) -> dict[str, Any]:
    indicators, site = fresh_indicators(asset), asset.site
    return {
        "asset": asset,
        "ancestors": ancestors_of(asset),
        "site": site,
        "indicators": indicators,
        "report": report_of(asset, indicators, measure),
        "reference": f"{prefix}-{site.code}-{asset.code}",
        "issued": site.now().date(),
    }


def study_pdf(asset: Asset, measure: str | None = None) -> HttpResponse:
    content = render_pdf("analytics/pdf/study.html", _context(asset, "FMD", measure))
    return pdf_response(content, f"{_('Reliability study')} {asset.code}")


def history_pdf(asset: Asset) -> HttpResponse:
    context = _context(asset, "HIST")
    context["file"] = historical_file(asset, context["report"].study)
    return pdf_response(
        render_pdf("analytics/pdf/history.html", context), f"{_('Historical file')} {asset.code}"
    )
