"""An asset's typed values, between how they are given, stored and shown."""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal, InvalidOperation
from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from assets.models import Asset, Characteristic, Family
from core.records import Changes
from core.text import tidy
from core.ui.facts import Fact, in_words

Kind = Characteristic.Kind
LONGEST_TEXT = 300


def field_name(code: str) -> str:
    """In a form, and in a refusal."""
    return f"characteristics.{code}"


def characteristics_of(family: Family | None) -> list[Characteristic]:
    return [item for item in family.characteristics.all() if not item.is_retired] if family else []


def value_of(asset: Asset, characteristic: Characteristic) -> Any:
    stored = asset.characteristics.get(str(characteristic.pk))
    if stored is None or characteristic.kind not in (Kind.NUMBER, Kind.DATE):
        return stored
    return Decimal(stored) if characteristic.kind == Kind.NUMBER else date.fromisoformat(stored)


def by_code(asset: Asset) -> dict[str, Any]:
    return {item.code: asset.characteristics.get(str(item.pk)) for item in characteristics_of(asset.family)}


def characteristic_facts(asset: Asset) -> list[Fact]:
    return [
        Fact(str(item), in_words(value_of(asset, item), item.unit))
        for item in characteristics_of(asset.family)
    ]


def set_characteristics(asset: Asset, given: Mapping[str, Any]) -> Changes:
    """Those not named keep their value, and None empties one."""
    known = {item.code: item for item in characteristics_of(asset.family)}
    changes = {}
    for code, value in given.items():
        if code not in known:
            message = _("Its family has no such characteristic. It has: %(codes)s.")
            raise ValidationError({field_name(code): message % {"codes": ", ".join(known) or "–"}})
        item = known[code]
        try:
            new = None if value is None or value == "" else _stored(item, value)
        except ValidationError as error:
            raise ValidationError({field_name(code): error.messages}) from None
        if new != (old := asset.characteristics.get(str(item.pk))):
            changes[item.name] = (old, new)
            asset.characteristics = {**asset.characteristics, str(item.pk): new}
    return changes


def _stored(item: Characteristic, value: Any) -> str | bool:
    if item.kind == Kind.YES_NO:
        if not isinstance(value, bool):
            raise ValidationError(_("Give true or false."))
        return value
    text = tidy(str(value))
    if item.kind == Kind.NUMBER:
        try:
            if abs(number := Decimal(text)) < 10**12:
                return f"{round(number, 6).normalize():f}"
        except (InvalidOperation, ArithmeticError):
            pass
        raise ValidationError(_("Give a number."))
    if item.kind == Kind.DATE:
        try:
            return date.fromisoformat(text).isoformat()
        except ValueError:
            raise ValidationError(_("Give a date such as 2024-01-31.")) from None
    if item.kind == Kind.CHOICE and text not in item.options:
        raise ValidationError(_("Give one of: %(values)s.") % {"values": ", ".join(item.options)})
    if not isinstance(value, str | int | float) or len(text) > LONGEST_TEXT:
        raise ValidationError(_("Give a text of %(limit)s characters at most.") % {"limit": LONGEST_TEXT})
    return text
