from django.apps import AppConfig
from django.utils.translation import gettext_lazy as _


class AssetsConfig(AppConfig):
    name = "assets"

    def ready(self) -> None:
        from assets import damage
        from assets.documents import INVENTORY, LABELS
        from assets.forms.meters import ReadingForm
        from assets.history import site_history_changed
        from assets.models import Asset, ComponentType, Family
        from assets.offline import asset_kit
        from assets.registries import MERGE_RULES, TABS, WHEN_REINSTATED, WHEN_RETIRED
        from assets.selectors import items_of
        from assets.services import merge_rules
        from assets.services.items import refit_items_of_reinstated, remove_items_of_retired
        from assets.standard_families import FAMILIES, add_standard_characteristics
        from core.access.roles import Right
        from core.access.services.sites import WHEN_CLOCK_CHANGES, WHEN_CREATED
        from core.attachments.models import HOLDERS, Holder
        from core.catalogues import registry as catalogues
        from core.documents import kinds as documents
        from core.offline.registries import FIELD_FORMS, KIT_PARTS, FieldForm
        from core.repairs import registry as repairs
        from core.ui.navigation import MENU, MenuEntry
        from core.ui.search import SEARCHABLE, Searchable

        MENU.append(
            MenuEntry(
                20, _("Assets"), "network", "assets", Right.VIEW_ASSETS, ("asset", "meter", "reading", "item")
            )
        )
        TABS.append(MenuEntry(10, _("Overview"), "", "asset", Right.VIEW_ASSETS))
        TABS.append(MenuEntry(15, _("Dossier"), "", "asset-dossier", Right.VIEW_ASSETS))
        WHEN_CLOCK_CHANGES.append(site_history_changed)
        WHEN_CREATED.append(add_standard_characteristics)
        WHEN_RETIRED.append(remove_items_of_retired)
        WHEN_REINSTATED.append(refit_items_of_reinstated)
        HOLDERS["assets.asset"] = Holder(
            lambda _user: Asset.objects.all(), Right.VIEW_ASSETS, Right.MAINTAIN_ASSETS, Right.EDIT_ASSETS
        )
        KIT_PARTS.append(asset_kit)
        SEARCHABLE.append(
            Searchable(
                10,
                _("Assets"),
                Right.VIEW_ASSETS,
                lambda site: Asset.objects.filter(site=site),
                "asset-list",
                "code",
            )
        )
        SEARCHABLE.append(
            Searchable(40, _("Serialised components"), Right.VIEW_ASSETS, items_of, "items", "serial_number")
        )
        FIELD_FORMS["reading"] = FieldForm(20, _("Record a reading"), "reading-create", ReadingForm)
        documents.register(INVENTORY, LABELS)
        MERGE_RULES.update(merge_rules.RULES)
        repairs.register(*damage.CHECKS)
        self._add_files()
        catalogues.register(
            catalogues.Catalogue(
                "families",
                Family,
                _("Families"),
                _("Kinds of asset, each with its own characteristics."),
                standard=[{"name": name} for name in FAMILIES],
                panel="assets/family_panel.html",
            ),
            catalogues.Catalogue(
                "component-types",
                ComponentType,
                _("Kinds of component"),
                _("Battery, lamp, bearing: a name typed on a failure sheet is added here."),
                when_renamed=site_history_changed,
            ),
        )

    def _add_files(self) -> None:
        from assets import selectors, tables
        from assets.importing.assets import AssetImporter
        from assets.importing.readings import ReadingImporter
        from assets.models import Reading
        from core.exports.workbook import SHEETS, Sheet
        from core.imports.plans import register

        register(AssetImporter(), ReadingImporter())
        readings = Reading.objects.filter(voided_at=None).select_related("meter__asset", "taken_by")
        SHEETS.append(Sheet(10, _("Assets"), selectors.listed_assets, tables.asset_export))
        SHEETS.append(
            Sheet(
                50,
                _("Meter readings"),
                lambda site: readings.filter(site=site),
                lambda: tables.READING_EXPORT,
            )
        )
        SHEETS.append(Sheet(55, _("Serialised components"), selectors.items_of, lambda: tables.ITEM_EXPORT))
