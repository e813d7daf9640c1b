from inventory.models import Part
from workorders.models import Charge


def follow_unit(part: Part) -> None:
    """A charge keeps the unit that its part had when it was used."""
    Charge.objects.filter(movement__stock__part=part).update(unit=part.unit)
