from django.apps import AppConfig
from django.utils.translation import gettext_lazy as _


class AnalyticsConfig(AppConfig):
    name = "analytics"

    def ready(self) -> None:
        from analytics.dashboard.documents import FOLLOW_UP
        from analytics.dashboard.mailing import bring_back_mailings
        from analytics.decisions.exclusions import exclusion_facts
        from analytics.decisions.freezing import plans_resting_on
        from analytics.documents import FMECA, FROZEN, HISTORY
        from analytics.indicators.observed import SHEET
        from analytics.indicators.selectors import computed_indicators
        from analytics.recommendations.services import plans_recommended_from
        from analytics.recommendations.spares import wear_of
        from analytics.tables import EXPORT
        from assets.registries import OVERVIEW_PANELS, TABS
        from core.access.roles import Right
        from core.documents.kinds import register
        from core.exports.workbook import SHEETS, Sheet
        from core.imports.undoing import CAUTIONS
        from core.jobs.clock_watch import AFTERMATH_CHECKS, WAITS
        from core.ui.navigation import MENU, MenuEntry
        from failures.registries import SHEET_FOOTERS, SHEET_LINKS
        from inventory.registries import WEAR_FORECASTS
        from workorders.registries import PLAN_PANELS

        register(HISTORY, FROZEN, FMECA, FOLLOW_UP)
        SHEETS.append(
            Sheet(80, _("Studies"), lambda site: computed_indicators().filter(site=site), lambda: EXPORT)
        )
        SHEETS.append(SHEET)
        PLAN_PANELS.append("analytics/plan_basis.html")
        PLAN_PANELS.append("analytics/coverage/plan_panel.html")
        SHEET_FOOTERS.append("analytics/leave_out.html")
        SHEET_LINKS.append(exclusion_facts)
        WAITS.extend([("analytics.Indicators", "claimed_until"), ("analytics.PooledStudy", "claimed_until")])
        AFTERMATH_CHECKS.append(bring_back_mailings)
        WEAR_FORECASTS.append(wear_of)
        CAUTIONS.extend([plans_resting_on, plans_recommended_from])
        MENU.append(MenuEntry(10, _("Dashboard"), "gauge", "dashboard", Right.VIEW_STUDIES, ("dashboard",)))
        MENU.append(
            MenuEntry(
                40,
                _("Studies"),
                "chart-spline",
                "indicators",
                Right.VIEW_STUDIES,
                ("study", "frozen", "fmeca", "coverage", "family-suggestions"),
            )
        )
        MENU.append(
            MenuEntry(
                # After the four entries that a phone keeps at hand.
                31,
                _("Recommendations"),
                "lightbulb",
                "recommendations",
                Right.VIEW_STUDIES,
                ("recommendation", "pooled", "forecast"),
            )
        )
        TABS.append(MenuEntry(20, _("Study"), "", "asset-study", Right.VIEW_STUDIES))
        TABS.append(MenuEntry(30, _("Historical file"), "", "asset-history", Right.VIEW_STUDIES))
        OVERVIEW_PANELS.append((90, "analytics/panel.html"))
        self._add_merging()

    def _add_merging(self) -> None:
        from analytics.models import Indicators, PooledMember, PooledStudy
        from assets.registries import MERGE_RULES, MergeRule
        from assets.services.merging import dropping

        for cache in (Indicators, PooledStudy, PooledMember):
            MERGE_RULES[f"{cache._meta.label}.asset"] = dropping(cache)
        MERGE_RULES["analytics.StatedCosts.asset"] = MergeRule(twins_by=("component",))
