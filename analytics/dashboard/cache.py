"""The dashboard of thousands of assets is shown as it was last computed, and renewed in the background."""

from datetime import timedelta
from typing import Any

from django.conf import settings
from django.db.models import QuerySet
from django.http import QueryDict
from django.utils import timezone, translation
from django.utils.translation import gettext_lazy as _

from analytics.dashboard.forms import BoardForm
from analytics.dashboard.fragments import parts_of
from analytics.indicators.recompute import refresh_if_small
from analytics.indicators.selection import Fleet
from analytics.indicators.selectors import Freshness, stale_assets
from analytics.models import KeptDashboard
from core.jobs.backlogs import JobBacklog
from core.jobs.dispatch import nudge
from core.jobs.retries import Round, setbacks_of
from core.jobs.running import beat, is_running
from core.records import CLOCK_DRIFT

COMPUTED_AT_EACH_VIEW = 2000  # assets
FRESH_FOR = timedelta(minutes=5)
SHOWN_FOR = timedelta(days=7)
# Raise it when the parts change in shape.
FORMAT = 3


def is_kept(fleet: Fleet) -> bool:
    return fleet.assets.order_by()[COMPUTED_AT_EACH_VIEW:].exists()


def _computed(form: BoardForm, may_plan: bool) -> dict[str, Any]:
    now = timezone.now()
    assets = form.fleet.assets
    refresh_if_small(assets)
    awaits_studies = (stale_assets() & assets.order_by()).exists()
    return {
        "parts": parts_of(form, may_plan),
        "computed_at": now,
        "is_wanted": awaits_studies,
        "format": FORMAT,
    }


def _usable() -> QuerySet[KeptDashboard]:
    now = timezone.now()
    return KeptDashboard.objects.filter(
        format=FORMAT, computed_at__range=(now - SHOWN_FOR, now + CLOCK_DRIFT)
    )


def kept_parts(form: BoardForm, may_plan: bool) -> tuple[dict[str, Any], Freshness]:
    key: dict[str, Any] = {
        "site": form.site,
        "query": form.query,
        "language": translation.get_language(),
        "may_plan": may_plan,
    }
    kept = _usable().filter(**key).first()
    if kept is None:
        kept = KeptDashboard.objects.update_or_create(_computed(form, may_plan), **key)[0]
    elif not kept.is_wanted and timezone.now() - kept.computed_at > FRESH_FOR:
        kept.is_wanted = bool(KeptDashboard.objects.filter(pk=kept.pk).update(is_wanted=True))
        nudge("dashboards")
    is_stalled = kept.is_wanted and not is_running("dashboards")
    return kept.parts, Freshness(kept.computed_at, kept.is_wanted, is_stalled, is_kept=True)


def _renew(kept: KeptDashboard) -> None:
    with translation.override(kept.language or settings.LANGUAGE_CODE), timezone.override(kept.site.zone):
        form = BoardForm(QueryDict(kept.query), site=kept.site)
        form.is_valid()
        KeptDashboard.objects.filter(pk=kept.pk).update(**_computed(form, kept.may_plan))
    beat("dashboards")


def renew_dashboards() -> None:
    KeptDashboard.objects.exclude(pk__in=_usable()).delete()
    attempts = Round("dashboards")
    for kept in KeptDashboard.objects.filter(is_wanted=True).defer("parts"):
        attempts.attempt(_renew, kept)


BACKLOG = JobBacklog(
    _("Large dashboards"),
    waiting=lambda: KeptDashboard.objects.filter(is_wanted=True).count(),
    failed=lambda: setbacks_of("dashboards"),
)
