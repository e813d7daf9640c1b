from django.urls import include, path
from rest_framework.routers import SimpleRouter

from analytics.api import assets, coverage, damage, families, forecast, recommendations, records, sites

router = SimpleRouter(use_regex_path=False)
router.register("indicators", assets.IndicatorViewSet, "api-indicator")
router.register("studies", records.FrozenViewSet, "api-frozen")
router.register("plan-bases", records.BasisViewSet, "api-basis")
router.register("exclusions", records.ExclusionViewSet, "api-exclusion")
router.register("fmeca-lines", records.FmecaLineViewSet, "api-fmeca-line")
router.register("report-mailings", records.MailingViewSet, "api-mailing")
router.register("plan-links", coverage.PlanLinkViewSet, "api-plan-link")

of_site = [
    path("dashboard/", sites.DashboardRoute.as_view(), name="api-dashboard"),
    path("dashboard/list/", sites.DashboardList.as_view(), name="api-dashboard-records"),
    path("dashboard.pdf", sites.DashboardPdf.as_view(), name="api-dashboard-pdf"),
    path("follow-up.pdf", sites.FollowUpPdf.as_view(), name="api-follow-up-pdf"),
    path("study/", sites.PopulationStudy.as_view(), name="api-study"),
    path("study.pdf", sites.PopulationPdf.as_view(), name="api-study-pdf"),
    path("study/compare/", sites.ComparisonRoute.as_view(), name="api-study-compare"),
    path("study/calculator/", sites.Calculator.as_view(), name="api-study-calculator"),
    path("study/apply/", records.Apply.as_view(), name="api-study-apply"),
    path("recommendations/", recommendations.SiteRecommendations.as_view(), name="api-recommendations"),
    path("forecast/", forecast.ForecastRoute.as_view(), name="api-forecast"),
    path("quality/", sites.QualityRoute.as_view(), name="api-quality"),
    path("quality/damage/", damage.DamageRoute.as_view(), name="api-damage"),
    path("fmeca/", sites.Fmeca.as_view(), name="api-fmeca"),
    path("fmeca.pdf", sites.FmecaPdf.as_view(), name="api-fmeca-pdf"),
    path("coverage/", coverage.CoverageRoute.as_view(), name="api-coverage"),
    path("coverage/link/", coverage.CandidatesRoute.as_view(), name="api-coverage-link"),
    path("coverage/move/", coverage.MoveRoute.as_view(), name="api-coverage-move"),
    path("family-suggestions/", families.SuggestionsRoute.as_view(), name="api-family-suggestions"),
]
of_recommendation = [
    path("apply/", recommendations.ApplyRecommendation.as_view(), name="api-recommendation-apply"),
    path("put-off/", recommendations.PutOff.as_view(), name="api-recommendation-put-off"),
    path("dismiss/", recommendations.Dismiss.as_view(), name="api-recommendation-dismiss"),
    path("repeats/", recommendations.Repeats.as_view(), name="api-recommendation-repeats"),
]
urlpatterns = [
    *router.urls,
    *assets.urlpatterns,
    path("sites/<int:pk>/", include(of_site)),
    path("recommendations/<int:pk>/", include(of_recommendation)),
    path("decisions/<int:pk>/reopen/", recommendations.Reopen.as_view(), name="api-decision-reopen"),
    path(
        "pooled-studies/<int:pk>/costs/", recommendations.StateCosts.as_view(), name="api-pooled-study-costs"
    ),
    path("studies/<int:pk>/report.pdf", records.FrozenPdf.as_view(), name="api-frozen-pdf"),
]
