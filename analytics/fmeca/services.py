from typing import Any

from django.db import transaction
from django.utils.translation import gettext_lazy as _

from analytics.fmeca.table import key_of, stored_lines
from analytics.indicators.selection import Fleet
from analytics.models import FmecaLine
from core.access.models import Site
from core.access.roles import Right
from core.access.scope import Actor, require
from core.audit.trail import Action, record
from core.records import assign, check_same_site, locked, refuse
from core.text import tidy

RATED = Action("fmeca.rated", _("FMECA line rated"))
REMOVED = Action("fmeca.removed", _("FMECA rating removed"))
IDENTITY = ("asset", "family", "component", "mode", "cause_type", "cause")


@transaction.atomic
def rate_line(actor: Actor, site: Site, *, is_confirmed: bool = True, **values: Any) -> FmecaLine:
    """The line of the same component, mode and cause is changed if there is one.

    Unless `is_confirmed`, it refuses a line that names none of the three.
    """
    require(actor, Right.PLAN_WORK, site.pk)
    locked(site)
    line = FmecaLine(site=site, **{name: values.pop(name) for name in IDENTITY if name in values})
    line.cause = "" if line.cause_type else tidy(line.cause)
    if bool(line.asset) == bool(line.family):
        raise refuse("asset", _("Choose one asset or one family."))
    check_same_site(line, *IDENTITY[:-1])
    if not is_confirmed:
        _check_names_something(line)
    line = next(
        (old for old in stored_lines(Fleet(site, line.asset, line.family)) if key_of(old) == key_of(line)),
        line,
    )
    changes = assign(line, values)
    check_same_site(line, "plan")
    line.clean_fields()
    if changes or not line.pk:
        line.save()
        record(actor, RATED, line, changes)
    return line


def _check_names_something(line: FmecaLine) -> None:
    """A line that names nothing only serves to rate the failure sheets that name nothing."""
    if not (line.component or line.mode or line.cause_type or line.cause):
        raise refuse("component", _("Give a component, a mode or a cause."))


@transaction.atomic
def correct_line(actor: Actor, line: FmecaLine, *, is_confirmed: bool = True, **values: Any) -> FmecaLine:
    """For one that no sheet stands behind, whose component, mode or cause may have been a slip."""
    others = set(stored_lines(Fleet(line.site, line.asset, line.family)).exclude(pk=line.pk))
    corrected = rate_line(
        actor, line.site, asset=line.asset, family=line.family, is_confirmed=is_confirmed, **values
    )
    if corrected in others:
        raise refuse("component", _("Another line has this component, mode and cause."))
    if corrected != line:
        remove_line(actor, line)
    return corrected


@transaction.atomic
def remove_line(actor: Actor, line: FmecaLine) -> None:
    """What the failure sheets say of it stays."""
    require(actor, Right.PLAN_WORK, line.site_id)
    record(actor, REMOVED, line)
    line.delete()
