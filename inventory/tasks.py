from functools import partial

from django.utils.translation import gettext_lazy as _

from core.access.models import Site
from core.jobs.backlogs import JobBacklog
from core.jobs.retries import Round, setbacks_of
from core.jobs.running import beat
from inventory.models import Part, Stock
from inventory.services.revaluation import revalue
from inventory.services.stores import recompute


def recompute_stocks(*, everything: bool = False) -> int:
    """Those that changed, and all of them once a night. Gives how many failed: one that does holds up no other."""
    revaluing = Round("revaluation")
    for part in Part.objects.filter(awaits_revaluation=True):
        revaluing.attempt(partial(revalue, None), part)
        beat("stock")
    turn = Round("stock")
    for site in Site.objects.all():
        stocks = Stock.objects.filter(site=site).select_related("part", "store")
        stale = stocks if everything else stocks.exclude(computed_on=site.now().date())
        for place, stock in enumerate(stale):
            turn.attempt(recompute, stock)
            if place % 200 == 199:
                beat("stock")
    return revaluing.failed + turn.failed


BACKLOG = JobBacklog(
    _("Reorder points and alerts"),
    waiting=lambda: sum(
        Stock.objects.filter(site=site).exclude(computed_on=site.now().date()).count()
        for site in Site.objects.all()
    ),
    failed=lambda: setbacks_of("stock") | setbacks_of("revaluation"),
)
