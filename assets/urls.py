from django.urls import path

from assets.documents import INVENTORY, LABELS
from assets.picker import AssetField, ItemField, MeterField
from assets.views import assets, families, items, merging, meters, tree

urlpatterns = [
    path("sites/<int:site_id>/assets/", tree.tree, name="assets"),
    path("sites/<int:site_id>/assets/list/", tree.asset_list, name="asset-list"),
    path(
        "sites/<int:site_id>/assets/suggestions/",
        tree.suggest,
        {"field": AssetField},
        name="asset-suggestions",
    ),
    path("sites/<int:site_id>/assets/new/", assets.create, name="asset-create"),
    path(
        "sites/<int:site_id>/assets/characteristics/",
        assets.characteristic_fields,
        name="asset-characteristics",
    ),
    path("sites/<int:site_id>/inventory.pdf", tree.printed, {"kind": INVENTORY}, name="inventory-pdf"),
    path("sites/<int:site_id>/labels.pdf", tree.printed, {"kind": LABELS}, name="labels-pdf"),
    path("assets/<int:pk>/", assets.overview, name="asset"),
    path("assets/<int:pk>/children/", tree.children, name="asset-children"),
    path("assets/<int:pk>/dossier/", assets.dossier, name="asset-dossier"),
    path("assets/<int:pk>/sheet.pdf", assets.sheet_pdf, name="asset-sheet-pdf"),
    path("assets/<int:pk>/edit/", assets.edit, name="asset-edit"),
    path("assets/<int:pk>/move/", assets.move, name="asset-move"),
    path("assets/<int:pk>/copy/", assets.copy, name="asset-copy"),
    path("assets/<int:pk>/merge/", merging.merge, name="asset-merge"),
    path("assets/<int:pk>/retire/", assets.retire, name="asset-retire"),
    path("assets/<int:pk>/reinstate/", assets.reinstate, name="asset-reinstate"),
    path("retirements/<int:pk>/remove/", assets.forget_retirement, name="asset-retirement-remove"),
    path("assets/<int:pk>/meters/new/", meters.create, name="asset-meter-add"),
    path("assets/<int:pk>/items/fit/", items.fit_on_asset, name="asset-item-fit"),
    path(
        "families/<int:pk>/characteristics/new/",
        families.add_characteristic,
        name="catalogue-characteristic-add",
    ),
    path("characteristics/<int:pk>/", families.edit_characteristic, name="catalogue-characteristic"),
    path(
        "sites/<int:site_id>/meters/suggestions/",
        tree.suggest,
        {"field": MeterField},
        name="meter-suggestions",
    ),
    path("sites/<int:site_id>/readings/new/", meters.read, name="reading-create"),
    path("meters/<int:pk>/", meters.detail, name="meter"),
    path("meters/<int:pk>/edit/", meters.edit, name="meter-edit"),
    path("readings/<int:pk>/void/", meters.void, name="reading-void"),
    path("sites/<int:site_id>/items/", items.item_list, name="items"),
    path(
        "sites/<int:site_id>/items/suggestions/", tree.suggest, {"field": ItemField}, name="item-suggestions"
    ),
    path("sites/<int:site_id>/items/new/", items.create, name="item-create"),
    path("items/<int:pk>/", items.detail, name="item"),
    path("items/<int:pk>/edit/", items.edit, name="item-edit"),
    path("items/<int:pk>/fit/", items.fit, name="item-fit"),
    path("items/<int:pk>/remove/", items.remove, name="item-remove"),
    path("items/<int:pk>/undo/", items.undo, name="item-undo"),
]
