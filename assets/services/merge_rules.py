"""How the records of this app follow a duplicate asset that is merged."""

from itertools import pairwise

from django.core.exceptions import ValidationError
from django.utils.translation import gettext_lazy as _

from assets.models import Asset, Meter, Reading, RedundancyGroup
from assets.registries import MergeRule
from assets.services.meters import date_change_by, settle_meter
from core.access.scope import Actor
from core.attachments.models import Attachment
from core.records import locked, refuse
from core.text import name_key


def _join_groups(_actor: Actor, asset: Asset, duplicate: Asset) -> None:
    own = {group.key: group for group in RedundancyGroup.objects.filter(parent=asset)}
    for group in RedundancyGroup.objects.filter(parent=duplicate, key__in=list(own)):
        group.members.update(redundancy_group=own[group.key])
        group.delete()


def _join_meters(actor: Actor, asset: Asset, duplicate: Asset) -> None:
    """Plans and checklists find a meter by its name, so two of one name become one."""
    own = {name_key(meter.name): meter for meter in asset.meters.all()}
    for other in duplicate.meters.all():
        if meter := own.get(name_key(other.name)):
            _join_meter(actor, locked(meter), locked(other))


def _join_meter(actor: Actor, meter: Meter, other: Meter) -> None:
    if (meter.kind, meter.unit) != (other.kind, other.unit):
        message = _("Both have a meter “%(name)s”, but not of the same kind and unit. Rename one first.")
        raise refuse("duplicate", message, name=meter.name)
    origins = dict(Reading.objects.filter(meter__in=[meter, other]).values_list("pk", "meter"))
    for relation in Meter._meta.get_fields(include_hidden=True):
        if relation.auto_created and relation.one_to_many:
            name = relation.field.name  # type: ignore[union-attr]
            relation.related_model._base_manager.filter(**{name: other}).update(**{name: meter})  # type: ignore[union-attr]
    meter.rolls_over_at = meter.rolls_over_at or other.rolls_over_at
    meter.is_retired = meter.is_retired and other.is_retired
    meter.save()
    other.delete()
    try:
        # Each may have told the same replacement.
        for reading, following in pairwise(meter.readings.filter(voided_at=None).exclude(change="")):
            if origins[reading.pk] != origins[following.pk]:
                date_change_by(actor, locked(reading))
        settle_meter(meter, None, "value")
    except ValidationError as error:
        message = _("The readings of their two meters “%(name)s” do not fit one counter. %(reason)s")
        raise refuse("duplicate", message, name=meter.name, reason=" ".join(error.messages)) from None


def _keep_shared_files(_actor: Actor, asset: Asset, duplicate: Asset) -> None:
    """One that was removed from the asset comes back if the duplicate still has it."""
    files = Attachment.objects.filter(record_type=Asset._meta.label_lower)
    shown = files.filter(record_id=duplicate.pk, removed_at=None).values("digest")
    files.filter(record_id=asset.pk, digest__in=shown).update(removed_at=None)


RULES = {
    "assets.Asset.parent": MergeRule(_("Sub-assemblies")),
    "assets.RedundancyGroup.parent": MergeRule(prepare=_join_groups),
    "assets.Meter.asset": MergeRule(_("Meters"), _join_meters),
    "assets.Item.asset": MergeRule(_("Serialised components")),
    "assets.Fitting.asset": MergeRule(),
    "assets.Retirement.asset": MergeRule(_("Time out of service"), twins_by=("start", "end")),
    "assets.MergedAsset.asset": MergeRule(),
    "attachments.Attachment.record_id": MergeRule(_("Files"), _keep_shared_files, twins_by=("digest",)),
}
