import time

from django.conf import settings
from django.utils.translation import gettext_lazy as _

from analytics.indicators import recompute
from analytics.indicators.claims import BATCH, claim_stale
from analytics.indicators.selectors import stale_assets
from analytics.models import Indicators
from core.jobs.backlogs import JobBacklog
from core.jobs.dispatch import wake
from core.jobs.running import beat, job_named

TURN_SECONDS = 10


def recompute_stale() -> None:
    """Under Celery, a worker that finds much to do calls another, and gives way after its turn."""
    began = time.monotonic()
    has_called = False
    batch = [0]
    while batch := claim_stale(after=batch[-1]):
        if settings.REDIS_URL and not has_called and len(batch) == BATCH:
            has_called = True
            wake(job_named("indicators"))
        recompute.recompute_each(batch)
        beat("indicators")
        if settings.REDIS_URL and time.monotonic() - began > TURN_SECONDS:
            wake(job_named("indicators"))
            return


BACKLOG = JobBacklog(
    _("Studies"),
    waiting=lambda: stale_assets().count(),
    failed=lambda: (
        Indicators.objects.exclude(last_error="").select_related("asset").only("asset", "last_error")
    ),
    retry=lambda failed: failed.update(claimed_until=None, last_error=""),
)
