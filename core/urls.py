from django.urls import include, path

from core.backup.views import backups
from core.documents import views as documents
from core.exports import views as workbook
from core.jobs.views import clock_is_right, jobs
from core.notifications import views as notifications
from core.offline import receiving, settling
from core.offline import views as offline
from core.ui import scanning, search, views

urlpatterns = [
    path("", views.home, name="home"),
    path("menu/", views.menu, name="menu"),
    path("jobs/", jobs, name="jobs"),
    path("backups/", backups, name="backups"),
    path("clock/confirm/", clock_is_right, name="clock-confirm"),
    path("healthz", views.health, name="health"),
    path("sites/<int:site_id>/today/", views.today, name="today"),
    *(
        path("", include(f"core.{part}.urls"))
        for part in ("access", "audit", "attachments", "catalogues", "imports")
    ),
    path("sites/<int:site_id>/export.xlsx", workbook.export_site, name="site-export"),
    path("sites/<int:site_id>/search/", search.search, name="search"),
    path("notifications/", notifications.inbox, name="notifications"),
    path("notifications/<int:pk>/", notifications.follow, name="notification"),
    path("documents/<int:pk>/", documents.progress, name="document"),
    path("documents/<int:pk>.pdf", documents.download, name="document-pdf"),
    path("offline/", offline.shell, name="offline"),
    path("sites/<int:site_id>/kit.json", offline.kit, name="offline-kit"),
    path("scan/", scanning.scan, name="scan"),
    path("offline/photos/<str:kind>/<int:pk>/", receiving.photo, name="offline-photo"),
    path("sites/<int:site_id>/held-entries/", settling.held_entries, name="held-entries"),
    path("held-entries/<int:pk>/", settling.held_entry, name="held-entry"),
    path("service-worker.js", offline.service_worker, name="service-worker"),
    path("manifest.webmanifest", offline.manifest, name="manifest"),
    *(
        path(f"icon-{size}.png", offline.icon, {"size": size}, name=f"icon-{size}")
        for size in offline.ICON_SIZES
    ),
]
