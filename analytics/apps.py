from django.apps import AppConfig
from django.utils.translation import gettext_lazy as _


class AnalyticsConfig(AppConfig):
    name = "analytics"

    def ready(self) -> None:
        from analytics.documents import HISTORY
        from analytics.spares import wear_of
        from assets.registries import OVERVIEW_PANELS, TABS
        from core.access.roles import Right
        from core.documents.kinds import register
        from core.ui.navigation import MENU, Entry
        from inventory.registries import WEAR_FORECASTS

        register(HISTORY)
        WEAR_FORECASTS.append(wear_of)
        MENU.append(Entry(10, _("Dashboard"), "gauge", "dashboard", Right.VIEW_STUDIES))
        MENU.append(Entry(40, _("Studies"), "chart-spline", "indicators", Right.VIEW_STUDIES))
        TABS.append(Entry(20, _("Study"), "", "asset-study", Right.VIEW_STUDIES))
        TABS.append(Entry(30, _("Historical file"), "", "asset-history", Right.VIEW_STUDIES))
        OVERVIEW_PANELS.append((90, "analytics/panel.html"))
