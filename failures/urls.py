from django.urls import path

from failures.models import ObservationPeriod, Renewal
from failures.views import failures, imports, observation

urlpatterns = [
    path("sites/<int:site_id>/failures/", failures.failure_list, name="failures"),
    path("sites/<int:site_id>/failures/new/", failures.create, name="failure-create"),
    path("failures/<int:pk>/", failures.detail, name="failure"),
    path("failures/<int:pk>/edit/", failures.edit, name="failure-edit"),
    path("failures/<int:pk>/void/", failures.void, name="failure-void"),
    path("assets/<int:pk>/observation/", observation.observation, name="asset-observation"),
    path("assets/<int:pk>/periods/new/", observation.add_period, name="asset-period-add"),
    path("assets/<int:pk>/renewals/new/", observation.add_renewal, name="asset-renewal-add"),
    path("periods/<int:pk>/remove/", observation.remove, {"model": ObservationPeriod}, name="period-remove"),
    path("renewals/<int:pk>/remove/", observation.remove, {"model": Renewal}, name="renewal-remove"),
    path("sites/<int:site_id>/imports/", imports.import_list, name="imports"),
    path("sites/<int:site_id>/imports/new/", imports.upload, name="upload"),
    path("imports/<int:pk>/", imports.import_detail, name="import"),
    path("uploads/<uuid:pk>/", imports.preview, name="upload-preview"),
    path("uploads/<uuid:pk>/discard/", imports.discard, name="upload-discard"),
]
