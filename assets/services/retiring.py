from datetime import datetime

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.utils.translation import gettext_noop

from assets.history import branch_history_changed, history_changed
from assets.models import Asset, Retirement
from assets.registries import WHEN_BACK_IN_SERVICE, WHEN_REINSTATED, WHEN_RETIRED
from assets.services.assets import lock_tree
from assets.state import refresh_states
from assets.tree import branch_ids
from core import formats
from core.access.roles import Right
from core.access.scope import Actor, require
from core.audit.trail import Action, record, record_each
from core.records import Changes, check_past, no_earlier_than, refuse

RETIRED = Action("asset.retired", _("Asset retired"))
REINSTATED = Action("asset.reinstated", _("Asset put back in service"))
RETIREMENT_REMOVED = Action("retirement.removed", _("Time out of service removed"))
# In an audit entry. Earlier versions put an asset back without asking, and without this.
WAS_MISTAKE = gettext_noop("Retiring it was a mistake")


@transaction.atomic
def retire_asset(actor: Actor, asset: Asset, at: datetime | None = None) -> Asset:
    """With its whole branch. Histories stay, and stop growing."""
    require(actor, Right.EDIT_ASSETS, asset.site_id)
    lock_tree(asset.site)
    check_past(retired_at=at)
    now = timezone.now()
    at = min(at or now, now)
    in_service = Asset.objects.filter(pk__in=branch_ids(asset.pk), retired_at=None)
    assets = list(in_service)
    if asset not in assets:
        raise ValidationError(_("This asset is already retired."))
    if earlier := Retirement.objects.filter(asset=asset, end__gt=at).last():
        moment = formats.moment(earlier.end.astimezone(asset.site.zone))
        raise refuse("retired_at", _("It was only put back in service on %(moment)s."), moment=moment)
    for react in WHEN_RETIRED:
        react(actor, assets, at)
    branch_history_changed(asset)
    in_service.update(retired_at=at)
    record_each(actor, RETIRED, assets, {"retired_at": (None, at)})
    asset = Asset.objects.get(pk=asset.pk)
    refresh_states([asset.parent_id])
    return asset


@transaction.atomic
def reinstate_asset(
    actor: Actor, asset: Asset, *, at: datetime | None = None, was_mistake: bool = False
) -> Asset:
    """With all that was retired with it. Unless that `was_mistake`, the time until `at` is not uptime."""
    require(actor, Right.EDIT_ASSETS, asset.site_id)
    lock_tree(asset.site)
    asset = Asset.objects.get(pk=asset.pk)
    if asset.retired_at is None:
        raise ValidationError(_("This asset is not retired."))
    if asset.parent and asset.parent.retired_at:
        raise ValidationError(_("Its parent is retired: put that back in service first."))
    if was_mistake and at:
        raise refuse("reinstated_at", _("An asset that was retired by mistake never left. Give no date."))
    retired_at = asset.retired_at
    at = _time_of_return(retired_at, at)
    together = Asset.objects.filter(pk__in=branch_ids(asset.pk), retired_at=retired_at)
    assets = list(together)
    branch_history_changed(asset)
    together.update(retired_at=None)
    changes: Changes = {WAS_MISTAKE: (None, was_mistake)}
    if was_mistake:
        for undo in WHEN_REINSTATED:
            undo(actor, assets)
    else:
        changes["When"] = (None, at)
        if retired_at < at:
            Retirement.objects.bulk_create(
                (Retirement(site=asset.site, asset=each, start=retired_at, end=at) for each in assets),
                batch_size=500,
            )
        for react in WHEN_BACK_IN_SERVICE:
            react(actor, assets, at)
    refresh_states([asset.parent_id])
    record_each(actor, REINSTATED, assets, changes)
    return Asset.objects.get(pk=asset.pk)


def _time_of_return(retired_at: datetime, given: datetime | None) -> datetime:
    check_past(reinstated_at=given)
    # A form gives minutes only, and a failure reported in this very minute must come after it.
    this_minute = timezone.now().replace(second=0, microsecond=0)
    if given is None:
        return max(this_minute, retired_at)
    if no_earlier_than(given, retired_at) < retired_at:
        raise refuse("reinstated_at", _("This is before it was retired."))
    return max(min(given, this_minute), retired_at)


@transaction.atomic
def remove_retirement(actor: Actor, retirement: Retirement) -> None:
    """For an asset that was in service all along."""
    require(actor, Right.EDIT_ASSETS, retirement.site_id)
    changes = {"start": (retirement.start, None), "end": (retirement.end, None)}
    record(actor, RETIREMENT_REMOVED, retirement, changes)
    retirement.delete()
    history_changed([retirement.asset_id])
