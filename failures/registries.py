"""Where higher apps hook into a failure sheet. They add to these when they are ready."""

from collections.abc import Callable

from core.ui.facts import Fact
from failures.models import Failure

# The records that a sheet is linked to, shown with its identification.
SHEET_LINKS: list[Callable[[Failure], list[Fact]]] = []
