"""The PDFs of work, for the page and the API alike."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from typing import Any

from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.http import HttpResponse
from django.utils.translation import gettext as _

from assets.models import Asset
from core.access.models import Site, User
from core.access.roles import Right
from core.documents.kinds import DocumentKind, Options, Printout
from core.documents.models import Document
from core.documents.services import make_or_queue
from core.pdf.render import render_pdf
from core.pdf.responses import pdf_response
from core.ui.facts import FactSheet
from workorders import details
from workorders.forms.planning import PlanningPeriodForm, YearForm
from workorders.models import Charge, Occurrence, Plan, WorkOrder, WorkRequest
from workorders.models.orders import Status
from workorders.scheduling.outlook import forecasts, outlooks_on


def _pdf(subject: Any, template: str, title: str, reference: str, **context: Any) -> HttpResponse:
    site = subject.site
    context |= {
        "site": site,
        "kind": title,
        "reference": f"{site.code}-{reference}",
        "issued": site.now().date(),
    }
    return pdf_response(render_pdf(f"workorders/pdf/{template}.html", context), f"{title} {reference}")


def request_pdf(request: WorkRequest) -> HttpResponse:
    return _pdf(
        request,
        "request",
        _("Work request"),
        request.reference,
        record=request,
        facts=details.request_facts(request),
    )


def order_context(order: WorkOrder) -> dict[str, Any]:
    steps = order.steps.select_related("asset", "answered_by", "photo", "occurrence__plan").prefetch_related(
        "requests"
    )
    return {
        "order": order,
        "sheets": [
            FactSheet(_("The work"), details.order_facts(order)),
            FactSheet(_("Planning"), details.planning_facts(order)),
        ],
        "instructions": details.instruction_facts(order),
        "report": details.report_facts(order),
        "totals": details.total_facts(order),
        "steps": sorted(steps, key=lambda step: step.section),
        "parts": [
            line
            for line in order.parts.select_related("stock__part", "stock__store", "reservation")
            if line.reserved or line.used
        ],
        "charges": list(order.charges.select_related("person")),
        # Files follow the work, from where it was asked for.
        "sources": [
            *order.requests.all(),
            *filter(None, [order.failure]),
            *Plan.objects.filter(pk__in=order.occurrences.values("plan")),
        ],
    }


def order_pdf(order: WorkOrder) -> HttpResponse:
    return _pdf(order, "order", _("Work order"), order.reference, **order_context(order))


def report_pdf(order: WorkOrder) -> HttpResponse:
    return _pdf(
        order, "order", _("Intervention report"), f"RI-{order.number}", is_report=True, **order_context(order)
    )


def maintenance_sheet_pdf(asset: Asset) -> HttpResponse:
    return _pdf(
        asset,
        "maintenance_sheet",
        _("Maintenance sheet"),
        f"FE-{asset.code}",
        asset=asset,
        outlooks=outlooks_on(asset),
    )


def _valid(form: Any) -> dict[str, Any]:
    if not form.is_valid():
        raise ValidationError(dict(form.errors))
    return {name: str(value) for name, value in form.cleaned_data.items()}


def _yearly_plan(site: Site, options: Options) -> Printout:
    year = int(options["year"])
    months: dict[tuple[Plan, int], Counter[str]] = defaultdict(Counter)
    recorded = Occurrence.objects.filter(site=site, due_on__year=year).exclude(fate=Occurrence.Fate.ABSORBED)
    of_site = Plan.objects.filter(site=site).select_related("asset", "family", "meter")
    plans = of_site.prefetch_related("only_assets").in_bulk()
    for pk, day, status in recorded.order_by().values_list("plan", "due_on", "order__status").distinct():
        if status in (Status.DONE, Status.CLOSED):
            mark = "done"
        elif status in (None, Status.CANCELLED):
            mark = "missed"
        else:
            mark = "due"
        months[plans[pk], day.month][mark] += 1
    for forecast in forecasts(site, date(year, 1, 1), date(year, 12, 31)):
        months[forecast.plan, forecast.on.month]["due"] += 1
    shown = [
        plan
        for plan in plans.values()
        if plan.is_active or any((plan, month) in months for month in range(1, 13))
    ]
    shown.sort(key=lambda plan: (str(plan.asset or plan.family), plan.interval.days))
    rows = [(plan, [dict(months[plan, month]) for month in range(1, 13)]) for plan in shown]
    context = {
        "year": year,
        "months": [date(year, month, 1) for month in range(1, 13)],
        "reference": f"{site.code}-PM-{year}",
    }
    return Printout("workorders/pdf/yearly_plan.html", context, rows)


def _labour(site: Site, options: Options) -> QuerySet[Charge]:
    return Charge.objects.filter(
        site=site,
        kind=Charge.Kind.LABOUR,
        hours__isnull=False,
        day__range=(options["since"], options["until"]),
    )


def _time_sheet(site: Site, options: Options) -> Printout:
    rows = list(
        _labour(site, options)
        .select_related("person", "order__asset", "order__cost_account")
        .order_by("person__username", "day", "pk")
    )
    labels = {
        _("By person"): lambda charge: charge.person,
        _("By asset"): lambda charge: charge.order.asset or _("Rounds"),
        _("By cost account"): lambda charge: charge.order.cost_account or _("No cost account"),
    }
    summaries = []
    for title, label in labels.items():
        hours: dict[Any, Decimal] = defaultdict(Decimal)
        for charge in rows:
            hours[label(charge)] += charge.hours
        summaries.append((title, sorted(hours.items(), key=lambda item: -item[1])))
    context = {name: date.fromisoformat(options[name]) for name in ("since", "until")}
    total = sum((charge.hours for charge in rows), Decimal(0))
    return Printout(
        "workorders/pdf/time_sheet.html",
        {
            **context,
            "summaries": summaries,
            "total": total,
            "reference": f"{site.code}-FP-{options['since']}",
        },
        rows,
    )


YEARLY_PLAN = DocumentKind("yearly-plan", Right.VIEW_WORK, _yearly_plan, rows_a_part=150, landscape=True)
TIME_SHEET = DocumentKind("time-sheet", Right.PLAN_WORK, _time_sheet)


def site_document(
    user: User, site: Site, kind: DocumentKind, asked: Mapping[str, Any]
) -> tuple[bytes | Document, str]:
    if kind is YEARLY_PLAN:
        options = _valid(YearForm(asked, site=site))
        name = f"{_('Yearly plan')} {site.code} {options['year']}"
        rows = Plan.objects.filter(site=site).count()
    else:
        options = _valid(PlanningPeriodForm(asked, site=site))
        name = f"{_('Time sheet')} {site.code} {options['since']}"
        rows = _labour(site, options).count()
    return make_or_queue(user, site, kind, options, name, rows), name
