from django.urls import include, path

from analytics.views import assets, dashboard, decisions, fmeca, quality, studies, uploads

of_site = [
    path("dashboard/", dashboard.dashboard, name="dashboard"),
    path("dashboard/list/", dashboard.listing, name="dashboard-list"),
    path("dashboard.pdf", dashboard.report, name="dashboard-pdf"),
    path("follow-up.pdf", dashboard.follow_up, name="dashboard-follow-up"),
    path("dashboard/reports/", dashboard.reports, name="dashboard-reports"),
    path("quality/", quality.quality, name="quality"),
    path("studies/", studies.indicator_list, name="indicators"),
    path("study/", studies.study, name="study"),
    path("study.pdf", studies.study_pdf, name="study-pdf"),
    path("study/compare/", studies.compare, name="study-compare"),
    path("study/calculator/", studies.calculator, name="study-calculator"),
    path("study/freeze/", decisions.freeze_study, name="study-freeze"),
    path("study/apply/", decisions.apply_study, name="study-apply"),
    path("studies/frozen/", studies.frozen_list, name="frozen-studies"),
    path("fmeca/", fmeca.table, name="fmeca"),
    path("fmeca.pdf", fmeca.pdf, name="fmeca-pdf"),
    path("fmeca/line/", fmeca.line, name="fmeca-line"),
]
urlpatterns = [
    path("sites/<int:site_id>/", include(of_site)),
    path("report-mailings/<int:pk>/remove/", dashboard.stop_mailing, name="mailing-remove"),
    path("studies/<int:pk>/", studies.frozen_study, name="frozen-study"),
    path("studies/<int:pk>/report.pdf", studies.frozen_pdf, name="frozen-study-pdf"),
    path("studies/<int:pk>/withdraw/", decisions.withdraw_study, name="frozen-study-withdraw"),
    path("fmeca-lines/<int:pk>/remove/", fmeca.remove, name="fmeca-line-remove"),
    path("failures/<int:pk>/leave-out/", decisions.leave_failure_out, name="failure-leave-out"),
    path("exclusions/<int:pk>/remove/", decisions.put_failure_back, name="exclusion-remove"),
    path("assets/<int:pk>/study/", assets.study, name="asset-study"),
    path("assets/<int:pk>/study.pdf", assets.study_pdf, name="asset-study-pdf"),
    path("assets/<int:pk>/history/", assets.history, name="asset-history"),
    path("assets/<int:pk>/history.pdf", assets.history_pdf, name="asset-history-pdf"),
    path("uploads/<uuid:pk>/study/", uploads.upload_study, name="upload-study"),
    path("uploads/<uuid:pk>/study.pdf", uploads.upload_study, {"as_pdf": True}, name="upload-study-pdf"),
]
