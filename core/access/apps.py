from django.apps import AppConfig
from django.utils.translation import gettext_lazy as _


class AccessConfig(AppConfig):
    name = "core.access"

    def ready(self) -> None:
        from core.access.roles import Right
        from core.access.services.sites import CURRENCY_CHECK
        from core.repairs import registry as repairs
        from core.ui.navigation import MENU, MenuEntry

        MENU.append(
            MenuEntry(5, _("Today"), "house", "today", Right.RECORD_FAILURES, unless=Right.CURATE_HISTORY)
        )
        MENU.append(MenuEntry(80, _("People"), "users", "people", Right.MANAGE_SITE))
        MENU.append(MenuEntry(85, _("Site settings"), "settings", "site-edit", Right.MANAGE_SITE))
        repairs.register(CURRENCY_CHECK)
