"""A unit or a currency says what figures mean. Under figures, it changes only if it was a mistake."""

from collections.abc import Callable, Iterator
from typing import Any

from django.core.exceptions import ValidationError
from django.db.models import Max, QuerySet
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from core import formats
from core.access.models import Site
from core.audit.models import Entry
from core.records import Changes
from core.repairs.registry import Damage

# In an audit entry. Earlier versions changed a label without asking, and without this.
RELABELLED = gettext_noop("Existing figures were relabelled")


def check_relabelling(
    changes: Changes, name: str, *, has_figures: Callable[[], bool], was_mistake: bool
) -> Changes:
    """For a stored record whose field `name` is a label. It gives what the audit entry should add."""
    if name not in changes:
        return {}
    former, new = changes[name]
    is_relabelling = bool(former) and has_figures()
    if is_relabelling and not was_mistake:
        message = _(
            "Figures are already recorded in %(former)s. They would not be converted: 100 %(former)s would "
            "become 100 %(new)s. Change it only if “%(former)s” was a mistake, and confirm that it was."
        )
        raise ValidationError(
            {
                name: message % {"former": former, "new": new},
                "was_mistake": _("Confirm that the former label was a mistake."),
            }
        )
    return {RELABELLED: (None, is_relabelling)}


def unasked_relabellings(
    site: Site, records: QuerySet[Any], *, name: str, edit_route: str
) -> Iterator[Damage]:
    """Those that an earlier version made. `records` are the site's that have figures."""
    message = _(
        "It went from %(former)s to %(new)s on %(day)s, and no earlier figure was converted. "
        "Unless “%(former)s” was a mistake, change it back."
    )
    entries = Entry.objects.filter(site=site, record_type=records.model._meta.label_lower)
    by_record = entries.filter(changes__has_key=name).order_by().values("record_id")
    latest = Entry.objects.filter(pk__in=by_record.annotate(last=Max("pk")).values("last"))
    # The entry that adds a record has no former value.
    unasked = {
        entry.record_id: entry
        for entry in latest.exclude(changes__has_key=RELABELLED)
        if entry.changes[name][0]
    }
    for subject in records.filter(pk__in=list(unasked)).order_by("pk"):
        entry = unasked[subject.pk]
        former, new = entry.changes[name]
        words = {"former": former, "new": new, "day": formats.day(entry.at.astimezone(site.zone))}
        url = reverse(edit_route, args=[subject.pk])
        yield Damage(str(entry.pk), str(subject), url, message % words, fix_url=url)
