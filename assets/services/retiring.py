from datetime import datetime

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from assets.history import branch_history_changed
from assets.models import Asset
from assets.registries import WHEN_REINSTATED, WHEN_RETIRED
from assets.services.assets import lock_tree
from assets.state import refresh_states
from assets.tree import branch_ids
from core.access.roles import Right
from core.access.scope import Actor, require
from core.audit.trail import Action, record_each
from core.records import check_past

RETIRED = Action("asset.retired", _("Asset retired"))
REINSTATED = Action("asset.reinstated", _("Asset put back in service"))


@transaction.atomic
def retire_asset(actor: Actor, asset: Asset, at: datetime | None = None) -> Asset:
    """With its whole branch. Histories stay, and stop growing."""
    require(actor, Right.EDIT_ASSETS, asset.site_id)
    lock_tree(asset.site)
    check_past(retired_at=at)
    at = at or timezone.now()
    in_service = Asset.objects.filter(pk__in=branch_ids(asset.pk), retired_at=None)
    assets = list(in_service)
    if asset not in assets:
        raise ValidationError(_("This asset is already retired."))
    for react in WHEN_RETIRED:
        react(actor, assets, at)
    branch_history_changed(asset)
    in_service.update(retired_at=at)
    record_each(actor, RETIRED, assets, {"retired_at": (None, at)})
    asset = Asset.objects.get(pk=asset.pk)
    refresh_states([asset.parent_id])
    return asset


@transaction.atomic
def reinstate_asset(actor: Actor, asset: Asset) -> Asset:
    """Undo a retirement, for all that was retired with it."""
    require(actor, Right.EDIT_ASSETS, asset.site_id)
    lock_tree(asset.site)
    asset = Asset.objects.get(pk=asset.pk)
    if asset.retired_at is None:
        raise ValidationError(_("This asset is not retired."))
    if asset.parent and asset.parent.retired_at:
        raise ValidationError(_("Its parent is retired: put that back in service first."))
    together = Asset.objects.filter(pk__in=branch_ids(asset.pk), retired_at=asset.retired_at)
    assets = list(together)
    branch_history_changed(asset)
    together.update(retired_at=None)
    for react in WHEN_REINSTATED:
        react(actor, assets)
    refresh_states([asset.parent_id])
    record_each(actor, REINSTATED, assets)
    return Asset.objects.get(pk=asset.pk)
