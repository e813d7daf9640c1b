from django.urls import path
from rest_framework.routers import SimpleRouter

from inventory.api import parts, purchases, repairs, sites, stock

router = SimpleRouter(use_regex_path=False)
router.register("parts", parts.PartViewSet, "api-part")
router.register("stores", parts.StoreViewSet, "api-store")
router.register("offers", parts.OfferViewSet, "api-offer")
router.register("parts-lists", parts.ListLineViewSet, "api-list-line")
router.register("stock", stock.StockViewSet, "api-stock")
router.register("stock-movements", stock.MovementViewSet, "api-movement")
router.register("counts", stock.CountViewSet, "api-count")
router.register("spare-repairs", repairs.SpareRepairViewSet, "api-spare-repair")
router.register("alerts", stock.AlertViewSet, "api-alert")
router.register("purchase-orders", purchases.PurchaseViewSet, "api-purchase")

urlpatterns = [
    *router.urls,
    path("purchase-orders/<int:pk>/order.pdf", purchases.PurchasePdf.as_view(), name="api-purchase-pdf"),
    path("sites/<int:pk>/stock-settings/", sites.Settings.as_view(), name="api-stock-settings"),
    path("sites/<int:pk>/stock-analysis/", sites.StockAnalysis.as_view(), name="api-stock-analysis"),
    path("sites/<int:pk>/stock-value/", sites.PastValue.as_view(), name="api-stock-value"),
    path("sites/<int:pk>/backtest/", sites.Backtest.as_view(), name="api-stock-backtest"),
    path("sites/<int:pk>/bin-labels.pdf", sites.Labels.as_view(), name="api-part-labels"),
]
