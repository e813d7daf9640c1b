"""A part may have several rows in one store: one for each bin, or for each unit."""

from collections.abc import Hashable
from decimal import Decimal

from django.utils.translation import gettext as _

from core import formats
from core.imports.records import Line, Records
from core.records import refuse
from core.spreadsheets.cells import text_of
from core.spreadsheets.problems import Finding
from core.text import name_key, shorten
from inventory.models import Stock

LONGEST_BIN = Stock._meta.get_field("bin").max_length or 0


def one_line_a_stock(records: Records) -> list[Line]:
    """The first of a part's rows in a store takes the others' quantities and bins."""
    serials = next((c.index for c in records.table.profiles[:100] if c.wording.says("serial")), None)
    counts_rows = records.matches.keys().isdisjoint({"is_serialised", "on_hand"})
    firsts: dict[Hashable, Line] = {}
    lines = []
    for line in records.lines:
        with records.checking(line):
            _open_at_zero_if_negative(records, line)
            if counts_rows and serials is not None and text_of(line.row[serials]):
                line.values["on_hand"] = Decimal(1)
            first = firsts.setdefault(_identity(line), line)
            if first is line or not _is_same_part(records, first, line, has_serials=serials is not None):
                lines.append(line)
            else:
                _add(records, first, line)
    return lines


def _identity(line: Line) -> Hashable:
    store = name_key(line.get("store", ""))
    if code := line.get("code"):
        return store, name_key(code)
    return store, name_key(line.need("name")), line.get("maker_reference"), line.get("price")


def _open_at_zero_if_negative(records: Records, line: Line) -> None:
    if line.get("on_hand", 0) < 0:
        message = _(
            "Its quantity on hand, %(quantity)s, is below zero. It is opened at zero: count this part."
        )
        shown = formats.exact(line.get("on_hand"))
        records.columns.findings.append(
            Finding("negative_stock", line.row.number, message % {"quantity": shown})
        )
        line.values["on_hand"] = Decimal(0)


def _is_same_part(records: Records, first: Line, line: Line, *, has_serials: bool) -> bool:
    is_elsewhere = name_key(line.get("bin", "")) not in map(name_key, first.get("bin", "").split(", "))
    if not line.get("code"):
        # With no codes, two rows of one name are two parts, unless something shows that they are one.
        return is_elsewhere or has_serials
    row = records.table.label_of(first.row.number)
    if name_key(line.get("name", "")) not in ("", name_key(first.get("name", ""))):
        raise refuse("code", _("Row %(row)s has this code too."), row=row)
    if line.row.cells == first.row.cells and line.get("on_hand", 1) != 1:
        raise refuse("code", _("It is identical to row %(row)s, and would double the stock."), row=row)
    return True


def _add(records: Records, first: Line, line: Line) -> None:
    values = line.values | first.values
    if "on_hand" in values:
        values["on_hand"] = first.get("on_hand", 0) + line.get("on_hand", 0)
    bins = dict.fromkeys(filter(None, [*first.get("bin", "").split(", "), line.get("bin")]))
    if bins:
        values["bin"] = shorten(", ".join(bins), LONGEST_BIN)
    first.values = values
    records.merge(line, first)
