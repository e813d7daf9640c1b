"""Meters and assets whose figures earlier versions may have left wrong."""

from collections.abc import Iterator

from django.utils.translation import gettext_lazy as _

from assets.models import Characteristic, Meter
from core.access.models import Site
from core.labels import unasked_relabellings
from core.repairs.registry import Damage, DamageCheck


def _relabelled_meters(site: Site) -> Iterator[Damage]:
    read = Meter.objects.filter(site=site).exclude(last_reading=None)
    return unasked_relabellings(site, read, name="unit", edit_route="meter-edit")


def _relabelled_characteristics(site: Site) -> Iterator[Damage]:
    items = Characteristic.objects.filter(site=site)
    return unasked_relabellings(site, items, name="unit", edit_route="catalogue-characteristic")


CHECKS = (
    DamageCheck("meter-units", _("Meters whose unit was changed without converting"), _relabelled_meters),
    DamageCheck(
        "characteristic-units",
        _("Characteristics whose unit was changed without converting"),
        _relabelled_characteristics,
    ),
)
