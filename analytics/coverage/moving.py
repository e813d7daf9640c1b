"""Moving failures onto the asset that their cause names, and measuring what that does to the asset they leave."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from analytics.coverage.misfiled import offer_between
from analytics.indicators.loading import load_nodes
from analytics.stats.fitting import FitOptions
from analytics.study.engine import study_histories
from assets.models import Asset, Effect
from assets.services.assets import lock_tree
from assets.tree import ancestors_of
from core import formats
from core.access.roles import Right
from core.access.scope import Actor, require
from core.records import refuse
from failures.models import Failure
from failures.services.failures import update_failure
from failures.services.observation import add_period

# One transaction moves them all, and holds up every other writer on SQLite.
MOST_MOVED = 200


@dataclass(frozen=True)
class Figures:
    mtbf: float | None
    # Of the MTBF. Downtime is always in hours.
    unit: str
    downtime: float | None


@dataclass(frozen=True)
class Impact:
    """On the asset that the failures leave."""

    before: Figures
    after: Figures

    @property
    def changes_figures(self) -> bool:
        return not (
            _same(self.before.mtbf, self.after.mtbf) and _same(self.before.downtime, self.after.downtime)
        )

    @property
    def summary(self) -> str:
        values = {
            "mtbf": formats.quantity(self.before.mtbf, self.before.unit),
            "new_mtbf": formats.quantity(self.after.mtbf, self.after.unit),
            "downtime": formats.hours(self.before.downtime),
            "new_downtime": formats.hours(self.after.downtime),
        }
        if not self.changes_figures:
            return _("Its MTBF (%(mtbf)s) and its downtime (%(downtime)s) do not change.") % values
        return (
            _(
                "Its MTBF goes from %(mtbf)s to %(new_mtbf)s, and its downtime from %(downtime)s to %(new_downtime)s."
            )
            % values
        )


def _same(one: float | None, other: float | None) -> bool:
    if one is None or other is None:
        return one is other
    return math.isclose(one, other, abs_tol=1e-6)


@transaction.atomic
def move_failures(
    actor: Actor, *, source: Asset, target: Asset, failures: Sequence[int], is_confirmed: bool = True
) -> Impact:
    """All or nothing. Unless `is_confirmed`, it refuses a move that changes the source's MTBF or downtime."""
    require(actor, Right.CURATE_HISTORY, source.site_id)
    lock_tree(source.site)
    chosen = _checked(source=source, target=target, ids=set(failures))
    now = timezone.now()
    before = _figures_of(source, now)
    for failure in chosen:
        _file_by_dates(actor, failure, target)
    if not _stops_with(source=source, target=target):
        for failure in _followers(source, chosen):
            _file_by_dates(actor, failure, source)
    _share_periods(actor, source=source, target=target, moved=chosen)
    impact = Impact(before=before, after=_figures_of(source, now))
    if impact.changes_figures and not is_confirmed:
        message = _("This changes the figures of “%(asset)s”. %(summary)s Confirm it to go on.")
        raise refuse("is_confirmed", message, asset=source.name, summary=impact.summary)
    return impact


@transaction.atomic
def preview_move(actor: Actor, *, source: Asset, target: Asset, failures: Sequence[int]) -> Impact:
    """It makes the move and takes it back, so that its figures and its refusals are the real ones."""
    impact = move_failures(actor, source=source, target=target, failures=failures)
    transaction.set_rollback(True)
    return impact


def reason_for_change(*, source: Asset, target: Asset) -> str:
    """Why the source's figures would change, for a move that does change them."""
    path = [*ancestors_of(target), target]
    if source not in path:
        message = _("“%(part)s” is not part of “%(asset)s”, which will no longer count these failures.")
        return message % {"part": target.name, "asset": source.name}
    for part in path[path.index(source) + 1 :]:
        if part.effect != Effect.NEEDED:
            message = _("“%(part)s” can stop without stopping “%(asset)s”. Check its effect on its parent.")
            return message % {"part": part.name, "asset": source.name}
    return _("The uptimes stated on these failures give way to their dates, or the observed period changes.")


def _checked(*, source: Asset, target: Asset, ids: set[int]) -> list[Failure]:
    if not ids:
        raise refuse("failures", _("Tick at least one failure."))
    if len(ids) > MOST_MOVED:
        raise refuse("failures", _("Move at most %(count)s failures at a time."), count=MOST_MOVED)
    offer = offer_between(source=source, target=target)
    if offer is None or not ids <= set(offer.failures):
        message = _("Some of these failures are not on “%(asset)s”, or their cause does not name “%(part)s”.")
        raise refuse("failures", message, asset=source.name, part=target.name)
    return list(Failure.objects.filter(pk__in=ids).order_by("pk"))


def _stops_with(*, source: Asset, target: Asset) -> bool:
    path = [*ancestors_of(target), target]
    return source in path and all(part.effect == Effect.NEEDED for part in path[path.index(source) + 1 :])


def _followers(source: Asset, moved: list[Failure]) -> list[Failure]:
    """The source's next stoppage after each that it loses, whose stated uptime began at that one's end."""
    stoppages = Failure.objects.standing().filter(asset=source, stopped=True)
    following = {stoppages.filter(failed_at__gt=each.failed_at).last() for each in moved if each.stopped}
    return sorted(filter(None, following), key=lambda failure: failure.pk)


def _file_by_dates(actor: Actor, failure: Failure, asset: Asset) -> None:
    """Its stated uptime or restart counts from a stoppage that is no longer the previous one of its asset."""
    from_dates = failure.uptime_from_dates or failure.stated_uptime is not None
    try:
        update_failure(actor, failure, asset=asset, stated_restart=None, uptime_from_dates=from_dates)
    except ValidationError as error:
        message = _("Failure %(reference)s cannot be moved, so none was. %(reason)s")
        raise refuse(
            "failures", message, reference=failure.reference, reason=" ".join(error.messages)
        ) from None


def _share_periods(actor: Actor, *, source: Asset, target: Asset, moved: list[Failure]) -> None:
    """The log that recorded these failures was watching the target. With no period, it would have no MTBF."""
    for period in source.periods.all():
        holds_one = any(period.start <= failure.failed_at <= period.end for failure in moved)
        is_known = target.periods.filter(start__lte=period.start, end__gte=period.end).exists()
        if holds_one and not is_known and period.start < period.end:
            shared = add_period(actor, target, start=period.start, end=period.end)
            # The source merges its parts' periods with its own, and would otherwise count one more failure.
            shared.opened_by_failure = period.opened_by_failure
            shared.save(update_fields=["opened_by_failure"])


def _figures_of(asset: Asset, now: datetime) -> Figures:
    (node,) = load_nodes([asset.pk], now)
    (study,) = study_histories([node.history], FitOptions())
    return Figures(mtbf=study.mtbf, unit=study.unit, downtime=study.downtime)
