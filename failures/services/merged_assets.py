"""How failures follow a duplicate asset that is merged."""

from django.db.models import Count
from django.utils.translation import gettext_lazy as _

from assets.models import Asset
from assets.registries import MergeRule
from core.access.scope import Actor
from core.records import refuse
from failures.models import Failure
from failures.services.failures import take_effect

RULES = {
    "failures.Failure.asset": MergeRule(_("Failures")),
    "failures.ObservationPeriod.asset": MergeRule(_("Observation periods")),
    "failures.Renewal.asset": MergeRule(_("Preventive replacements"), twins_by=("at",)),
}


def follow_merge(_actor: Actor, asset: Asset) -> list[str]:
    failures = Failure.objects.standing().filter(asset=asset).order_by()
    for away in asset.retirements.all():
        if failure := failures.filter(failed_at__gt=away.start, failed_at__lt=away.end).first():
            message = _(
                "Failure %(reference)s of one happened while the other was retired. "
                "Remove that time out of service first, in its dossier."
            )
            raise refuse("duplicate", message, reference=failure.reference)
    take_effect(asset.pk)
    repeated = failures.values("failed_at").annotate(times=Count("pk")).filter(times__gt=1).count()
    if not repeated:
        return []
    message = _("Times at which more than one failure begins: %(count)s. Void any that was recorded twice.")
    return [message % {"count": repeated}]
