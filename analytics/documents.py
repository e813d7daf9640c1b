"""The studies' PDFs, for the page and the API alike. All but a frozen study's carry fresh figures."""

from collections.abc import Mapping, Sequence
from typing import Any

from django.http import HttpResponse
from django.urls import reverse
from django.utils.translation import gettext as _

from analytics.decisions.freezing import Record, thawed, thawed_records
from analytics.fmeca.forms import ScopeForm
from analytics.fmeca.table import fmeca_of
from analytics.historical_file.interventions import count_lines, historical_file, study_over
from analytics.indicators.recompute import fresh_indicators, refresh
from analytics.indicators.reports import population_report, report_of
from analytics.indicators.selection import DateRange, Fleet, SpanForm
from analytics.models import FrozenStudy
from analytics.populations.population import Population
from analytics.recommendations.recompute import refresh_family
from analytics.report.blocks import Grid, GridLine
from analytics.report.sections import Report
from analytics.study.outlook import USUAL_DAYS
from assets.dossier import identity_of
from assets.models import Asset
from assets.tree import ancestors_of
from core import formats
from core.access.models import Site, User
from core.access.roles import Right
from core.documents.kinds import DocumentKind, Options, Printout
from core.documents.models import Document
from core.documents.services import make_or_queue
from core.pdf.render import render_pdf
from core.pdf.responses import pdf_response
from core.ui.forms import checked
from failures.models.failures import reference_of


def _context(asset: Asset, prefix: str, span: DateRange, measure: str | None = None) -> dict[str, Any]:
    indicators = fresh_indicators(asset)
    site = asset.site
    return {
        "asset": asset,
        "site": site,
        "indicators": indicators,
        "source": indicators,
        "report": report_of(asset, indicators, measure, study_over(asset, span) if span else None),
        "reference": f"{prefix}-{site.code}-{asset.code}",
        "issued": site.now().date(),
    }


def study_pdf(asset: Asset, measure: str | None = None) -> HttpResponse:
    refresh_family(asset)
    content = render_pdf("analytics/pdf/study.html", _context(asset, "FMD", DateRange(), measure))
    return pdf_response(content, f"{_('Reliability study')} {asset.code}")


def population_pdf(population: Population, measure: str | None = None) -> HttpResponse:
    site = population.fleet.site
    context = {
        "site": site,
        "report": population_report(site, population.study, measure, population.days),
        "source": population,
        "reference": f"FMD-{site.code}",
        "issued": site.now().date(),
    }
    return pdf_response(
        render_pdf("analytics/pdf/study.html", context), f"{_('Reliability study')} {population.name}"
    )


def frozen_report(frozen: FrozenStudy, measure: str | None = None) -> Report:
    return population_report(
        frozen.site, thawed(frozen), measure, int(frozen.population.get("horizon", USUAL_DAYS))
    )


def records_grid(records: Sequence[Record], currency: str) -> Grid:
    def cells(each: Record) -> list[str]:
        figures = [
            (each.repair_time, formats.hours),
            (each.downtime, formats.hours),
            (each.cost, lambda cost: formats.money(cost, currency)),
        ]
        return [
            reference_of(each.failure),
            formats.moment(each.failed_at, date_only=each.date_only),
            *(text or formats.BLANK for text in (each.asset, each.component, each.cause or each.description)),
            *(formats.BLANK if value is None else shown(value) for value, shown in figures),
        ]

    headers = [
        _("Failure"),
        _("Date"),
        _("Asset"),
        _("Component"),
        _("Cause"),
        _("Repair time"),
        _("Downtime"),
        _("Cost"),
    ]
    return Grid(
        headers,
        [GridLine(cells(each), reverse("failure", args=[each.failure])) for each in records],
        tuple(range(5)),
    )


def _frozen(site: Site, options: Options) -> Printout:
    frozen = FrozenStudy.objects.get(site=site, pk=options["study"])
    context = {
        "frozen": frozen,
        "source": frozen,
        "report": frozen_report(frozen),
        "reference": frozen.reference,
    }
    return Printout("analytics/pdf/frozen.html", context, thawed_records(frozen))


def _fmeca(site: Site, options: Options) -> Printout:
    fleet = checked(ScopeForm(options, site=site)).fleet
    return Printout(
        "analytics/pdf/fmeca.html", {"fleet": fleet, "reference": f"AMDEC-{site.code}"}, fmeca_of(fleet)
    )


FROZEN = DocumentKind("frozen_study", Right.VIEW_STUDIES, _frozen, rows_a_part=300)
FMECA = DocumentKind("fmeca", Right.VIEW_STUDIES, _fmeca, landscape=True)


def frozen_document(user: User, frozen: FrozenStudy) -> tuple[bytes | Document, str]:
    name = f"{frozen.reference} {frozen.title}"
    return make_or_queue(
        user, frozen.site, FROZEN, {"study": frozen.pk}, name, len(thawed_records(frozen))
    ), name


def fmeca_document(user: User, fleet: Fleet) -> tuple[bytes | Document, str]:
    refresh(fleet.assets)
    name = f"{_('FMECA')} {fleet.name}"
    return make_or_queue(user, fleet.site, FMECA, fleet.query, name, len(fmeca_of(fleet))), name


def _span(asked: Mapping[str, Any]) -> DateRange:
    return DateRange(**checked(SpanForm(asked)).cleaned_data)


def _history(site: Site, options: Options) -> Printout:
    asset = Asset.objects.get(site=site, pk=options["asset"])
    span = _span(options)
    context = _context(asset, "HIST", span)
    file = historical_file(asset, context["report"].study, span)
    identity = [fact for fact in identity_of(asset, ancestors_of(asset)) if fact.value]
    return Printout(
        "analytics/pdf/history.html",
        context | {"file": file, "span": span, "identity": identity},
        file.interventions,
    )


HISTORY = DocumentKind("history", Right.VIEW_STUDIES, _history, rows_a_part=200)


def history_document(user: User, asset: Asset, asked: Mapping[str, Any]) -> tuple[bytes | Document, str]:
    span = _span(asked)
    name = f"{_('Historical file')} {asset.code}"
    options = {"asset": asset.pk, **{key: day.isoformat() for key, day in vars(span).items() if day}}
    return make_or_queue(user, asset.site, HISTORY, options, name, count_lines(asset, span)), name
