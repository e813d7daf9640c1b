"""An asset's PDFs, for the page and the API alike. They always carry fresh figures."""

from collections.abc import Mapping
from typing import Any

from django.core.exceptions import ValidationError
from django.http import HttpResponse
from django.utils.translation import gettext as _

from analytics.historical_file import Span, SpanForm, count_lines, historical_file, study_over
from analytics.records import report_of
from analytics.services import fresh_indicators
from assets.dossier import identity_of
from assets.models import Asset
from assets.tree import ancestors_of
from core.access.models import Site, User
from core.access.roles import Right
from core.documents.kinds import Kind, Options, Printout
from core.documents.models import Document
from core.documents.services import make_or_queue
from core.pdf.render import render_pdf
from core.pdf.responses import pdf_response


def _context(asset: Asset, prefix: str, span: Span, measure: str | None = None) -> dict[str, Any]:
    indicators, site = fresh_indicators(asset), asset.site
    return {
        "asset": asset,
        "site": site,
        "indicators": indicators,
        "report": report_of(asset, indicators, measure, study_over(asset, span) if span else None),
        "reference": f"{prefix}-{site.code}-{asset.code}",
        "issued": site.now().date(),
    }


def study_pdf(asset: Asset, measure: str | None = None) -> HttpResponse:
    content = render_pdf("analytics/pdf/study.html", _context(asset, "FMD", Span(), measure))
    return pdf_response(content, f"{_('Reliability study')} {asset.code}")


def _span(asked: Mapping[str, Any]) -> Span:
    form = SpanForm(asked)
    if not form.is_valid():
        raise ValidationError(dict(form.errors))
    return Span(**form.cleaned_data)


def _history(site: Site, options: Options) -> Printout:
    asset, span = Asset.objects.get(site=site, pk=options["asset"]), _span(options)
    context = _context(asset, "HIST", span)
    file = historical_file(asset, context["report"].study, span)
    identity = [fact for fact in identity_of(asset, ancestors_of(asset)) if fact.value]
    return Printout(
        "analytics/pdf/history.html",
        context | {"file": file, "span": span, "identity": identity},
        file.interventions,
    )


HISTORY = Kind("history", Right.VIEW_STUDIES, _history, rows_a_part=200)


def history_document(user: User, asset: Asset, asked: Mapping[str, Any]) -> tuple[bytes | Document, str]:
    span, name = _span(asked), f"{_('Historical file')} {asset.code}"
    options = {"asset": asset.pk, **{key: day.isoformat() for key, day in vars(span).items() if day}}
    return make_or_queue(user, asset.site, HISTORY, options, name, count_lines(asset, span)), name
