"""Correcting a part's unit."""

from core.labels import check_relabelling
from core.records import Changes
from inventory.models import Movement, Part, PurchaseLine
from inventory.registries import WHEN_UNIT_CHANGED


def change_unit(part: Part, changes: Changes, *, was_mistake: bool) -> Changes:
    """A part that had no unit can be given one unasked. It gives what the audit entry should add."""
    if not part.pk or "unit" not in changes:
        return {}
    noted = check_relabelling(
        changes, "unit", has_figures=lambda: _has_figures(part, changes), was_mistake=was_mistake
    )
    for react in WHEN_UNIT_CHANGED:
        react(part)
    return noted


def _has_figures(part: Part, changes: Changes) -> bool:
    """A price or a usage that is changed along with the unit is taken to be in the new one."""
    if any(getattr(part, name) and name not in changes for name in ("price", "yearly_usage")):
        return True
    related = (
        Movement.objects.filter(stock__part=part),
        PurchaseLine.objects.filter(stock__part=part),
        part.stocks.exclude(manual_point=None, manual_quantity=None),
        part.offers.exclude(price=None, pack_size=1),
        part.uses.all(),
    )
    return any(records.exists() for records in related)
