from django.urls import path

from core.imports.views import results, uploads

urlpatterns = [
    path("sites/<int:site_id>/imports/", results.import_list, name="imports"),
    path("sites/<int:site_id>/imports/new/", uploads.upload, name="upload"),
    path("imports/<int:pk>/", results.detail, name="import"),
    path("imports/<int:pk>/undo/", results.undo, name="import-undo"),
    path("uploads/<uuid:pk>/", uploads.preview, name="upload-preview"),
    path("uploads/<uuid:pk>/answer/", uploads.answer, name="upload-answer"),
    path("uploads/<uuid:pk>/skip/", uploads.skip, name="upload-skip"),
    path("uploads/<uuid:pk>/discard/", uploads.discard, name="upload-discard"),
]
