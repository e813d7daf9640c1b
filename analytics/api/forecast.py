from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from analytics.api.sites import SCOPE
from analytics.indicators.recompute import refresh
from analytics.recommendations.forecast import Forecast
from analytics.recommendations.forecast_form import ForecastForm
from analytics.recommendations.forecast_json import forecast_json
from core.access.models import Site
from core.access.roles import Right
from core.access.scope import may
from core.api.views import RecordRoute
from core.ui.forms import checked


class ForecastRoute(RecordRoute):
    @extend_schema(parameters=SCOPE, responses=OpenApiTypes.OBJECT)
    def get(self, request: Request, pk: int) -> Response:
        """Failures, downtime, preventive hours, spare parts and cost over the next 365 days."""
        site = self.open(Site.objects.all(), pk, Right.VIEW_STUDIES)
        fleet = checked(ForecastForm(request.query_params, site=site)).fleet()
        refresh(fleet.assets)
        return Response(forecast_json(Forecast(fleet), with_budget=may(self.user, Right.PLAN_WORK, pk)))
