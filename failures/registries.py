"""Where higher apps hook into a failure sheet. They add to these when they are ready."""

from collections.abc import Callable
from typing import Any

from django import forms

from core.access.scope import Actor
from core.records import Changes
from core.ui.facts import Fact
from failures.models import Failure

# Templates of buttons on a sheet's page.
SHEET_ACTIONS: list[str] = []
# The same, for the lesser ones at its foot.
SHEET_FOOTERS: list[str] = []
# More fields for step one, by name: how to make each, and what to do with its value once the failure is filed.
REPORT_FIELDS: dict[str, tuple[Callable[[], forms.Field], Callable[[Actor, Failure, Any], object]]] = {}
# The records that a sheet is linked to, shown with its identification.
SHEET_LINKS: list[Callable[[Failure], list[Fact]]] = []
# Whether part of what a failure cost has no price.
LACKS_A_PRICE: list[Callable[[Failure], bool]] = []
# Called with the ids of the assets, in the transaction that records or changes one of their failures.
WHEN_CHANGED: list[Callable[[tuple[int, ...]], None]] = []
# Called in the transaction that voids a sheet.
WHEN_VOIDED: list[Callable[[Failure], None]] = []
# Called in the transaction that changes a sheet, which they may refuse.
WHEN_CORRECTED: list[Callable[[Actor, Failure, Changes], None]] = []
