from django.urls import path

from failures.models import ObservationPeriod, Renewal
from failures.views import coding, failures, observation, sheets

urlpatterns = [
    path("sites/<int:site_id>/failures/", failures.failure_list, name="failures"),
    path("sites/<int:site_id>/failures/new/", failures.create, name="failure-create"),
    path("failures/<int:pk>/", failures.detail, name="failure"),
    path("sites/<int:site_id>/failures/open/", failures.joinable_failures, name="failure-joinable"),
    path("sites/<int:site_id>/blank-sheet.pdf", failures.blank_pdf, name="failure-blank-pdf"),
    path("failures/<int:pk>/sheet.pdf", failures.sheet_pdf, name="failure-pdf"),
    path("failures/<int:pk>/edit/", sheets.edit, name="failure-edit"),
    path("failures/<int:pk>/repair/", sheets.repair, name="failure-repair"),
    path("failures/<int:pk>/diagnosis/", sheets.diagnose, name="failure-diagnosis"),
    path("failures/<int:pk>/validate/", sheets.validate, name="failure-validate"),
    path("failures/<int:pk>/send-back/", sheets.send_back, name="failure-send-back"),
    path("failures/<int:pk>/join/", sheets.join, name="failure-join"),
    path("failures/<int:pk>/separate/", sheets.separate, name="failure-separate"),
    path("failures/<int:pk>/void/", sheets.void, name="failure-void"),
    path("sites/<int:site_id>/failures/help/", coding.sheet_help, name="failure-help"),
    path("sites/<int:site_id>/coding/", coding.coding, name="coding"),
    path("sites/<int:site_id>/coding/switch/", coding.switch, name="coding-switch"),
    path("sites/<int:site_id>/coding/confirm/", coding.confirm, name="coding-confirm"),
    path("sites/<int:site_id>/coding/rename-cause/", coding.rename_cause, name="cause-rename"),
    path("coding-answers/<int:pk>/undo/", coding.undo, name="coding-undo"),
    path("component-types/<int:pk>/rename/", coding.rename, name="component-rename"),
    path("assets/<int:pk>/observation/", observation.observation, name="asset-observation"),
    path("assets/<int:pk>/periods/new/", observation.add_period, name="asset-period-add"),
    path("assets/<int:pk>/renewals/new/", observation.add_renewal, name="asset-renewal-add"),
    path("periods/<int:pk>/remove/", observation.remove, {"model": ObservationPeriod}, name="period-remove"),
    path("renewals/<int:pk>/remove/", observation.remove, {"model": Renewal}, name="renewal-remove"),
]
