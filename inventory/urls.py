from django.urls import include, path

from core.offline import receiving
from inventory.models import Movement
from inventory.views import (
    count_approvals,
    merging,
    movements,
    parts,
    purchase_changes,
    purchases,
    repairs,
    stores,
)

Kind = Movement.Kind
in_site = [
    path("shopping/", purchases.shopping, name="shopping"),
    path("shopping/draft/", purchases.draft, name="shopping-draft"),
    path("parts/", parts.part_list, name="parts"),
    path("parts/new/", parts.create, name="part-create"),
    path("parts/suggestions/", parts.suggestions, name="part-suggestions"),
    path("parts/labels.pdf", parts.labels, name="part-labels"),
    path("movements/", movements.movement_list, name="movements"),
    *(
        path(f"movements/{kind}/", movements.move, {"kind": kind}, name=f"movement-{kind}")
        for kind in (Kind.RECEIPT, Kind.ISSUE, Kind.RETURN, Kind.TRANSFER)
    ),
    path("stock/counts/", movements.counts, name="stock-counts"),
    path("offline/count/", receiving.entry, {"kind": "count"}, name="offline-count"),
    path("stock/counts/approve/", count_approvals.approve, name="stock-counts-approve"),
    path("spare-repairs/", repairs.repair_list, name="spare-repairs"),
    path("spare-repairs/new/", repairs.remove, name="spare-remove"),
    path("stock/analysis/", stores.analysis, name="stock-analysis"),
    path("stock/value/", movements.past_value, name="stock-value"),
    path("stock/backtest/", stores.backtest, name="stock-backtest"),
    path("stock/settings/", stores.edit_settings, name="stock-settings"),
    path("stores/", stores.store_list, name="stores"),
    path("stores/edit/", stores.edit_store, name="store-edit"),
    path("purchases/", purchases.purchase_list, name="purchases"),
    path("purchases/new/", purchases.create, name="purchase-create"),
]
on_part = [
    path("", parts.detail, name="part"),
    path("edit/", parts.edit, name="part-edit"),
    path("merge/", merging.merge, name="part-merge"),
    path("substitutes/", parts.substitutes, name="part-substitutes"),
    path("reordering/", parts.reordering, name="part-reordering"),
    path("supplier/", parts.offer, name="part-offer"),
]
on_repair = [
    path("", repairs.detail, name="spare-repair"),
    path("send/", repairs.send, name="spare-send"),
    path("return/", repairs.take_back, name="spare-return"),
    path("scrap/", repairs.scrap, name="spare-scrap"),
    path("correct/", repairs.correct, name="spare-correct"),
    path("undo/", repairs.undo, name="spare-undo"),
]
on_purchase = [
    path("", purchases.detail, name="purchase"),
    path("edit/", purchases.edit, name="purchase-edit"),
    path("line/", purchases.line, name="purchase-line"),
    path("approve/", purchases.approve, name="purchase-approve"),
    path("send-back/", purchases.send_back, name="purchase-send-back"),
    path("cancel/", purchases.cancel, name="purchase-cancel"),
    path("receive/", purchases.receive, name="purchase-receive"),
    path("line/close/", purchase_changes.close_line, name="purchase-line-close"),
    path("line/reopen/", purchase_changes.reopen_line, name="purchase-line-reopen"),
    path("line/price/", purchase_changes.line_price, name="purchase-line-price"),
    path("withdraw/", purchase_changes.withdraw, name="purchase-withdraw"),
    path("reinstate/", purchase_changes.reinstate, name="purchase-reinstate"),
    path("order.pdf", purchases.printed, name="purchase-pdf"),
]
urlpatterns = [
    path("sites/<int:site_id>/", include(in_site)),
    path("parts/<int:pk>/", include(on_part)),
    path("spare-repairs/<int:pk>/", include(on_repair)),
    path("purchases/<int:pk>/", include(on_purchase)),
    path("assets/<int:pk>/parts/", parts.parts_list, name="asset-parts"),
    path("assets/<int:pk>/parts/line/", parts.list_line, name="asset-parts-line"),
    path("movements/<int:pk>/reverse/", movements.take_back, name="movement-reverse"),
    path("movements/<int:pk>/price/", movements.reprice, name="movement-price"),
    path("movements/<int:pk>/return/", purchase_changes.return_to_supplier, name="movement-supplier-return"),
    path("counts/<int:pk>/decide/", movements.decide, name="stock-count-decide"),
]
