from django.apps import AppConfig
from django.utils.translation import gettext_lazy as _


class ImportsConfig(AppConfig):
    name = "core.imports"

    def ready(self) -> None:
        from core.access.roles import Right
        from core.documents.kinds import register
        from core.exports.workbook import WORKBOOK
        from core.ui.navigation import MENU, MenuEntry

        register(WORKBOOK)
        MENU.append(
            MenuEntry(
                60, _("Imports"), "upload", "imports", Right.IMPORT, ("import", "upload", "quality", "damage")
            )
        )
