from django.apps import AppConfig
from django.utils.translation import gettext_lazy as _


class AuditConfig(AppConfig):
    name = "core.audit"

    def ready(self) -> None:
        from core.access.roles import Right
        from core.ui.navigation import MENU, MenuEntry

        MENU.append(MenuEntry(90, _("Audit trail"), "scroll-text", "audit", Right.MANAGE_SITE))
