from django.apps import AppConfig
from django.utils.translation import gettext_lazy as _


class FailuresConfig(AppConfig):
    name = "failures"

    def ready(self) -> None:
        from assets.registries import OVERVIEW_PANELS, TABS, WHEN_RETIRED
        from core.access.roles import Right
        from core.ui.navigation import MENU, Entry
        from failures.services.failures import end_outages_of_retired

        MENU.append(Entry(30, _("Failures"), "triangle-alert", "failures", Right.VIEW_FAILURES, ("failure",)))
        MENU.append(Entry(60, _("Imports"), "upload", "imports", Right.IMPORT, ("import", "upload")))
        TABS.append(Entry(50, _("Observation"), "", "asset-observation", Right.VIEW_FAILURES))
        OVERVIEW_PANELS.append("failures/panel.html")
        WHEN_RETIRED.append(end_outages_of_retired)
