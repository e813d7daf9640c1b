"""A family's characteristics in one cell, each on its line as `range = 12`."""

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from assets.characteristics import Kind, set_characteristics
from assets.models import Asset, Characteristic
from core.records import refuse
from core.spreadsheets.cells import is_yes_or_no, read_yes
from core.text import name_key


def read_characteristics(asset: Asset, text: str) -> list[str]:
    """Gives the names that its family lacks."""
    items: list[Characteristic] = []
    if asset.family and asset.family.pk > 0:
        items = list(asset.family.characteristics.all())
    known = {
        name_key(name): item for item in items if not item.is_retired for name in (item.code, *item.spellings)
    }
    unknown = []
    for line in filter(str.strip, text.splitlines()):
        name, equals, value = map(str.strip, line.partition("="))
        if not equals:
            raise refuse("characteristic_values", _("Write each on its own line, as “range = 12”."))
        if (item := known.get(name_key(name))) is None:
            unknown.append(name)
            continue
        try:
            set_characteristics(asset, {item.code: _typed(item, value)})
        except ValidationError as error:
            raise ValidationError({"characteristic_values": error.messages}) from None
    return unknown


def _typed(item: Characteristic, value: str) -> str | bool:
    return read_yes(value) if item.kind == Kind.YES_NO and is_yes_or_no(value) else value
