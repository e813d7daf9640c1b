import logging

from core.access.models import Site
from core.jobs.running import beat
from inventory.models import Stock
from inventory.services.stores import recompute

logger = logging.getLogger(__name__)


def recompute_stocks(*, everything: bool = False) -> int:
    """Those that changed, and all of them once a night. Gives how many failed: one that does holds up no other."""
    failed = 0
    for site in Site.objects.all():
        stocks = Stock.objects.filter(site=site).select_related("part", "store")
        stale = stocks if everything else stocks.exclude(computed_on=site.now().date())
        for place, stock in enumerate(stale):
            try:
                recompute(stock)
            except Exception:
                logger.exception("The reorder point of stock %s failed", stock.pk)
                failed += 1
            if place % 200 == 199:
                beat("stock")
    return failed
