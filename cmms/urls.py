from django.contrib.auth.decorators import login_required
from django.urls import include, path, re_path
from drf_spectacular.views import SpectacularAPIView, SpectacularSwaggerSplitView
from rest_framework.routers import SimpleRouter

from analytics import api as analytics_api
from assets.api import AssetViewSet
from core.access.api import SiteViewSet
from core.api.errors import UnknownRoute
from core.ui import views
from failures.api.failures import FailureViewSet
from failures.api.imports import ImportViewSet
from failures.api.observation import PeriodViewSet, RenewalViewSet

router = SimpleRouter(use_regex_path=False)
router.register("sites", SiteViewSet, "api-site")
router.register("assets", AssetViewSet, "api-asset")
router.register("failures", FailureViewSet, "api-failure")
router.register("periods", PeriodViewSet, "api-period")
router.register("renewals", RenewalViewSet, "api-renewal")
router.register("imports", ImportViewSet, "api-import")
router.register("indicators", analytics_api.IndicatorViewSet, "api-indicator")

urlpatterns = [
    path("", views.home, name="home"),
    path("menu/", views.menu, name="menu"),
    path("healthz", views.health, name="health"),
    path("", include("core.access.urls")),
    path("", include("core.audit.urls")),
    path("", include("assets.urls")),
    path("", include("failures.urls")),
    path("", include("analytics.urls")),
    path("api/v1/", include(router.urls)),
    path("api/v1/", include(analytics_api.urlpatterns)),
    re_path(r"^api/v1/(?:.*/)?$", UnknownRoute.as_view(), name="api-unknown"),
    path("api/schema/", SpectacularAPIView.as_view(), name="api-schema"),
    path(
        "api/docs/",
        login_required(SpectacularSwaggerSplitView.as_view(url_name="api-schema")),
        name="api-docs",
    ),
]
