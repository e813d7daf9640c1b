from typing import Any

from django.http import HttpResponse
from django.urls import path
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.routers import SimpleRouter

from assets.models import Asset
from core.access.models import Site
from core.access.roles import Right
from core.api.views import RecordRoute
from core.documents.api import PDF, PDF_OR_LATER, pdf_or_location
from core.documents.kinds import DocumentKind
from workorders import documents
from workorders.api import orders, parts, plans, requests, settings
from workorders.models import Budget, Capacity, Rate, WorkOrder
from workorders.selectors import visible_requests


class RecordPdf(RecordRoute):
    @extend_schema(responses=PDF)
    def get(self, request: Request, pk: int, model: Any, draw: Any) -> HttpResponse:
        printed: HttpResponse = draw(self.open(model.objects.all(), pk, Right.VIEW_WORK))
        return printed


class RequestPdf(RecordRoute):
    @extend_schema(responses=PDF)
    def get(self, request: Request, pk: int) -> HttpResponse:
        return documents.request_pdf(self.open(visible_requests(self.user), pk, Right.REQUEST_WORK))


class SitePdf(RecordRoute):
    @extend_schema(responses=PDF_OR_LATER)
    def get(self, request: Request, pk: int, kind: DocumentKind) -> HttpResponse:
        """The yearly plan takes `year`, and the time sheet `since` and `until`."""
        site = self.open(Site.objects.all(), pk, kind.right)
        return pdf_or_location(*documents.site_document(self.user, site, kind, request.query_params))


router = SimpleRouter(use_regex_path=False)
router.register("requests", requests.RequestViewSet, "api-request")
router.register("work-orders", orders.OrderViewSet, "api-order")
router.register("steps", orders.StepViewSet, "api-step")
router.register("charges", orders.ChargeViewSet, "api-charge")
router.register("plans", plans.PlanViewSet, "api-plan")
router.register("plan-steps", plans.PlanStepViewSet, "api-plan-step")
router.register("occurrences", plans.OccurrenceViewSet, "api-occurrence")
for slug, model in {"rates": Rate, "capacities": Capacity, "budgets": Budget}.items():
    router.register(slug, settings.viewset_of(model), f"api-{slug}")

urlpatterns = [
    *router.urls,
    path("work-orders/<int:pk>/parts/", parts.OrderParts.as_view(), name="api-order-parts"),
    path("failures/<int:pk>/work-order/", orders.FailureOrder.as_view(), name="api-failure-order"),
    path("requests/<int:pk>/request.pdf", RequestPdf.as_view(), name="api-request-pdf"),
    path(
        "work-orders/<int:pk>/order.pdf",
        RecordPdf.as_view(),
        {"model": WorkOrder, "draw": documents.order_pdf},
        name="api-order-pdf",
    ),
    path(
        "work-orders/<int:pk>/report.pdf",
        RecordPdf.as_view(),
        {"model": WorkOrder, "draw": documents.report_pdf},
        name="api-order-report-pdf",
    ),
    path(
        "assets/<int:pk>/maintenance.pdf",
        RecordPdf.as_view(),
        {"model": Asset, "draw": documents.maintenance_sheet_pdf},
        name="api-asset-maintenance-pdf",
    ),
    path(
        "sites/<int:pk>/yearly-plan.pdf",
        SitePdf.as_view(),
        {"kind": documents.YEARLY_PLAN},
        name="api-plans-pdf",
    ),
    path(
        "sites/<int:pk>/time-sheet.pdf",
        SitePdf.as_view(),
        {"kind": documents.TIME_SHEET},
        name="api-time-sheet-pdf",
    ),
]
