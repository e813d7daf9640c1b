from dataclasses import replace

from django.apps import AppConfig
from django.utils.translation import gettext_lazy as _


class InventoryConfig(AppConfig):
    name = "inventory"

    def ready(self) -> None:
        from assets.registries import TABS, WHEN_COPIED
        from core.access.roles import Right
        from core.attachments.models import HOLDERS, Holder
        from core.catalogues.registry import CATALOGUES
        from core.documents.kinds import register
        from core.repairs import registry as repairs
        from core.ui.navigation import MENU, MenuEntry
        from core.ui.search import SEARCHABLE, Searchable
        from inventory import clock_damage, ledger_damage, purchase_damage
        from inventory.documents import LABELS
        from inventory.merging import twins
        from inventory.models import Part, Purchase
        from inventory.registries import TWIN_RULES
        from inventory.services.parts import copy_parts_lists
        from inventory.services.purchasing import index_suppliers

        MENU.append(
            MenuEntry(5, _("To order"), "shopping-cart", "shopping", Right.KEEP_STOCK, unless=Right.PLAN_WORK)
        )
        covers = ("part", "stock", "store", "purchase", "shopping", "movement", "spare")
        MENU.append(
            MenuEntry(7, _("Stores"), "package", "parts", Right.KEEP_STOCK, covers, unless=Right.PLAN_WORK)
        )
        MENU.append(
            MenuEntry(36, _("Stores"), "package", "parts", Right.DO_WORK, covers, unless=Right.KEEP_STOCK)
        )
        MENU.append(MenuEntry(36, _("Stores"), "package", "shopping", Right.PLAN_WORK, covers))
        TABS.append(MenuEntry(18, _("Parts list"), "", "asset-parts", Right.VIEW_STOCK))
        WHEN_COPIED.append(copy_parts_lists)
        SEARCHABLE.append(
            Searchable(
                30, _("Parts"), Right.VIEW_STOCK, lambda site: Part.objects.filter(site=site), "parts", "code"
            )
        )
        SEARCHABLE.append(
            Searchable(
                35,
                _("Purchase orders"),
                Right.VIEW_STOCK,
                lambda site: Purchase.objects.filter(site=site),
                "purchases",
                "reference",
            )
        )
        rights = (Right.VIEW_STOCK, Right.KEEP_STOCK, Right.KEEP_STOCK)
        HOLDERS["inventory.part"] = Holder(lambda _user: Part.objects.all(), *rights)
        HOLDERS["inventory.purchase"] = Holder(lambda _user: Purchase.objects.all(), *rights)
        register(LABELS)
        repairs.register(*ledger_damage.CHECKS)
        repairs.register(*purchase_damage.CHECKS)
        repairs.register(*clock_damage.CHECKS)
        CATALOGUES["companies"] = replace(CATALOGUES["companies"], when_renamed=index_suppliers)
        TWIN_RULES.update(twins.RULES)
        self._add_repairs()
        self._add_files()
        self._add_merging()
        self._add_offline_work()

    def _add_offline_work(self) -> None:
        from core.offline.entries import ENTRY_KINDS
        from core.offline.registries import FIELD_FORMS, KIT_PARTS, FieldForm
        from inventory.forms.offline import ShelfCountForm
        from inventory.offline import stock_kit

        KIT_PARTS.append(stock_kit)
        ENTRY_KINDS["count"] = ShelfCountForm
        FIELD_FORMS["count"] = FieldForm(
            40, ShelfCountForm.title, "offline-count", ShelfCountForm, ShelfCountForm.right, stays=True
        )

    def _add_merging(self) -> None:
        from assets.registries import MERGE_RULES, WHEN_MERGED
        from inventory.services import merged_assets

        MERGE_RULES.update(merged_assets.RULES)
        WHEN_MERGED.append(merged_assets.follow_merge)

    def _add_repairs(self) -> None:
        from assets.registries import ITEM_MOVE_CHECKS, ITEM_PANELS
        from core.exports.workbook import SHEETS, Sheet
        from inventory.models import SpareRepair
        from inventory.repair_lists import REPAIR_EXPORT
        from inventory.services.repair_items import check_not_away

        ITEM_PANELS.append("inventory/repairs/item_panel.html")
        ITEM_MOVE_CHECKS.append(check_not_away)
        related = ("stock__part", "stock__store", "item", "asset", "repairer")
        SHEETS.append(Sheet.of(72, _("Repairable spares"), SpareRepair, REPAIR_EXPORT, *related))

    def _add_files(self) -> None:
        from core.exports.workbook import SHEETS, Sheet
        from core.imports.plans import register
        from inventory import tables
        from inventory.importing.movements import MovementImporter
        from inventory.importing.parts import ListImporter, PartImporter
        from inventory.models import Movement, Offer, Part, PartsListLine, PurchaseLine, Stock

        register(PartImporter(), ListImporter(), MovementImporter())
        SHEETS.extend(
            [
                Sheet.of(60, _("Parts"), Part, tables.CATALOGUE_EXPORT, "component"),
                Sheet.of(62, _("Stock"), Stock, tables.STOCK_EXPORT, "part", "store"),
                Sheet.of(64, _("Suppliers' terms"), Offer, tables.OFFER_EXPORT, "part", "supplier"),
                Sheet.of(66, _("Parts lists"), PartsListLine, tables.LIST_EXPORT, "part", "asset"),
                Sheet.of(
                    68,
                    _("Stock movements"),
                    Movement,
                    tables.MOVEMENT_EXPORT,
                    "stock__part",
                    "stock__store",
                    "by",
                ),
                Sheet.of(
                    70,
                    _("Purchase orders"),
                    PurchaseLine,
                    tables.PURCHASE_LINE_EXPORT,
                    "purchase__supplier",
                    "purchase__site",
                    "stock__part",
                    "stock__store",
                ),
            ]
        )
