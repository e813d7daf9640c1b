from django.apps import AppConfig
from django.utils.translation import gettext_lazy as _


class AssetsConfig(AppConfig):
    name = "assets"

    def ready(self) -> None:
        from assets.history import site_history_changed
        from assets.registries import TABS
        from core.access.roles import Right
        from core.access.services.sites import WHEN_CLOCK_CHANGES
        from core.ui.navigation import MENU, Entry

        MENU.append(Entry(20, _("Assets"), "network", "assets", Right.VIEW_ASSETS, ("asset",)))
        TABS.append(Entry(10, _("Overview"), "", "asset", Right.VIEW_ASSETS))
        WHEN_CLOCK_CHANGES.append(site_history_changed)
