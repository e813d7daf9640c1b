from typing import Any

from django.db import transaction
from django.utils.text import slugify
from django.utils.translation import gettext as _

from assets.models import Asset, Characteristic
from core.access.roles import Right
from core.access.scope import Actor, require
from core.catalogues.services import apply_names, store
from core.labels import check_relabelling
from core.records import locked, refuse
from core.text import tidy


@transaction.atomic
def save_characteristic(
    actor: Actor, characteristic: Characteristic, *, was_mistake: bool = False, **values: Any
) -> Characteristic:
    """`characteristic` is a stored one, or a new one that has only its family."""
    family = locked(characteristic.family)
    require(actor, Right.EDIT_ASSETS, family.site_id)
    item = locked(characteristic) if characteristic.pk else Characteristic(site=family.site, family=family)
    if "choices" in values:
        values["choices"] = "\n".join(dict.fromkeys(filter(None, map(tidy, values["choices"].splitlines()))))
    changes = apply_names(item, values, family.characteristics.all())
    for name in {"family", "kind", "code"} & changes.keys() if item.pk else ():
        raise refuse(
            name, _("This cannot change, as values depend on it. Add another characteristic instead.")
        )
    if item.pk:
        changes |= check_relabelling(
            changes, "unit", has_figures=lambda: _has_values(item), was_mistake=was_mistake
        )
    if item.kind == Characteristic.Kind.CHOICE and not item.options:
        raise refuse("choices", _("List the values to choose from."))
    taken = set(family.characteristics.exclude(pk=item.pk).values_list("code", flat=True))
    if item.code in taken:
        raise refuse("code", _("Another characteristic of this family has this code."))
    stem = slugify(item.name).replace("-", "_")[:50] or "value"
    item.code = item.code or next(
        code for code in (stem, *(f"{stem}_{n}" for n in range(2, len(taken) + 3))) if code not in taken
    )
    store(actor, item, changes)
    return item


def _has_values(characteristic: Characteristic) -> bool:
    key = str(characteristic.pk)
    assets = Asset.objects.filter(site=characteristic.site_id, characteristics__has_key=key)
    return any(values[key] is not None for values in assets.values_list("characteristics", flat=True))
