from django.urls import path

from analytics.views import assets, sites, uploads

urlpatterns = [
    path("sites/<int:site_id>/dashboard/", sites.dashboard, name="dashboard"),
    path("sites/<int:site_id>/studies/", sites.indicator_list, name="indicators"),
    path("assets/<int:pk>/study/", assets.study, name="asset-study"),
    path("assets/<int:pk>/study.pdf", assets.study_pdf, name="asset-study-pdf"),
    path("assets/<int:pk>/history/", assets.history, name="asset-history"),
    path("assets/<int:pk>/history.pdf", assets.history_pdf, name="asset-history-pdf"),
    path("uploads/<uuid:pk>/study/", uploads.upload_study, name="upload-study"),
    path("uploads/<uuid:pk>/study.pdf", uploads.upload_study, {"as_pdf": True}, name="upload-study-pdf"),
]
