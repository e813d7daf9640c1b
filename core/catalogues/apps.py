from django.apps import AppConfig
from django.utils.translation import gettext_lazy as _


class CataloguesConfig(AppConfig):
    name = "core.catalogues"

    def ready(self) -> None:
        from core.access.roles import Right
        from core.access.services.sites import WHEN_CREATED
        from core.catalogues.models import Company, CostAccount, Crew
        from core.catalogues.registry import Catalogue, register
        from core.catalogues.services import add_standard_entries
        from core.ui.navigation import MENU, MenuEntry

        MENU.append(
            MenuEntry(70, _("Catalogues"), "book-open", "catalogues", Right.EDIT_ASSETS, ("catalogue",))
        )
        WHEN_CREATED.append(add_standard_entries)
        register(
            Catalogue(
                "companies",
                Company,
                _("Suppliers and contractors"),
                _("Who sells to the site, or works for it."),
                ["is_supplier", "is_contractor", "contact"],
                Right.KEEP_STOCK,
            ),
            Catalogue(
                "cost-accounts",
                CostAccount,
                _("Cost accounts"),
                _("Where each asset's costs are charged."),
                ["code"],
            ),
            Catalogue("crews", Crew, _("Crews"), _("Teams and shifts.")),
        )
