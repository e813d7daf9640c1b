from django.contrib.auth.decorators import login_required
from django.urls import include, path, re_path
from drf_spectacular.views import SpectacularAPIView, SpectacularSwaggerSplitView
from rest_framework.routers import SimpleRouter

from analytics.api import urls as analytics
from assets.api import assets, items, meters
from core.access.api import SiteViewSet
from core.api.errors import UnknownRoute
from core.attachments.api import AttachmentContent
from core.backup.views import BackupsRoute
from core.catalogues.api import viewset_of
from core.catalogues.registry import CATALOGUES
from core.documents.api import DocumentPdf
from core.exports.views import SiteExport
from core.imports.api import ImportViewSet
from core.jobs.views import ClockRoute, JobsRoute, RetryRoute
from core.notifications.api import NotificationViewSet
from core.offline.api import HeldEntryViewSet
from failures.api import coding, failures, observation
from inventory.api import urls as stores
from workorders.api import urls as work

router = SimpleRouter(use_regex_path=False)
router.register("sites", SiteViewSet, "api-site")
router.register("notifications", NotificationViewSet, "api-notification")
router.register("held-entries", HeldEntryViewSet, "api-held-entry")
router.register("assets", assets.AssetViewSet, "api-asset")
router.register("characteristics", assets.CharacteristicViewSet, "api-characteristic")
router.register("retirements", assets.RetirementViewSet, "api-retirement")
router.register("meters", meters.MeterViewSet, "api-meter")
router.register("readings", meters.ReadingViewSet, "api-reading")
router.register("items", items.ItemViewSet, "api-item")
router.register("failures", failures.FailureViewSet, "api-failure")
router.register("periods", observation.PeriodViewSet, "api-period")
router.register("renewals", observation.RenewalViewSet, "api-renewal")
router.register("imports", ImportViewSet, "api-import")
for slug, catalogue in CATALOGUES.items():
    router.register(slug, viewset_of(catalogue), f"api-{slug}")

api = [
    *router.urls,
    *assets.urlpatterns,
    *failures.urlpatterns,
    *coding.urlpatterns,
    *stores.urlpatterns,
    *work.urlpatterns,
    *analytics.urlpatterns,
    path("sites/<int:pk>/export.xlsx", SiteExport.as_view(), name="api-site-export"),
    path("jobs/", JobsRoute.as_view(), name="api-jobs"),
    path("jobs/<slug:name>/retry/", RetryRoute.as_view(), name="api-job-retry"),
    path("backups/", BackupsRoute.as_view(), name="api-backups"),
    path("clock/", ClockRoute.as_view(), name="api-clock"),
    path("attachments/<int:pk>/", AttachmentContent.as_view(), name="api-attachment"),
    path("documents/<int:pk>.pdf", DocumentPdf.as_view(), name="api-document"),
]

urlpatterns = [
    *(
        path("", include(f"{app}.urls"))
        for app in ("core", "assets", "failures", "inventory", "workorders", "analytics")
    ),
    path("api/v1/", include(api)),
    re_path(r"^api/v1/(?:.*/)?$", UnknownRoute.as_view(), name="api-unknown"),
    path("api/schema/", SpectacularAPIView.as_view(), name="api-schema"),
    path(
        "api/docs/",
        login_required(SpectacularSwaggerSplitView.as_view(url_name="api-schema")),
        name="api-docs",
    ),
]
handler400 = "core.middleware.outages.bad_request"
handler500 = "core.middleware.outages.server_error"
