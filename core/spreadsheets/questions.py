"""What the matcher says when it is not sure of a column."""

from collections.abc import Sequence

from django.utils.text import capfirst
from django.utils.translation import gettext as _

from core.spreadsheets.fields import Field
from core.spreadsheets.problems import Finding
from core.spreadsheets.profiles import Profile
from core.spreadsheets.table import Table

MOST_OFFERED = 4


def _shown(table: Table, column: Profile) -> str:
    words = {"column": table.name_of(column.index), "examples": ", ".join(column.examples)}
    return _("“%(column)s” (%(examples)s)") % words


def _question(code: str, message: str, table: Table, name: str, columns: Sequence[Profile]) -> Finding:
    names = tuple(table.name_of(column.index) for column in columns[:MOST_OFFERED])
    return Finding(code, None, message, "map", field=name, columns=names)


def guessed(table: Table, name: str, field: Field, columns: Sequence[Profile]) -> Finding:
    """The first of the columns was taken."""
    words = {"field": capfirst(field.label), "column": _shown(table, columns[0])}
    message = (
        _("%(field)s: the column %(column)s was chosen from its values. Check that it is right.") % words
    )
    if others := [_shown(table, column) for column in columns[1:MOST_OFFERED]]:
        message += " " + _("It could also be: %(columns)s.") % {"columns": ", ".join(others)}
    return _question("column_guessed", message, table, name, columns)


def unread(table: Table, name: str, field: Field, columns: Sequence[Profile]) -> Finding:
    shown = ", ".join(_shown(table, column) for column in columns[:MOST_OFFERED])
    words = {"field": capfirst(field.label), "columns": shown}
    message = _("%(field)s: no column was read for it, but it could be %(columns)s.") % words
    return _question("column_unread", message, table, name, columns)


def assumed(table: Table, field: Field, column: Profile) -> Finding:
    words = {"field": capfirst(field.label), "column": _shown(table, column)}
    message = _("%(field)s: the column %(column)s was chosen from its values.") % words
    return Finding("column_assumed", None, message, "map")
