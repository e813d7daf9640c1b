"""Where other services and apps hook into an order. They add to these when they are ready."""

from collections.abc import Callable

from core.access.scope import Actor
from core.records import Changes
from workorders.models import WorkOrder

# Called with the order and its former status, in the transaction of the move.
WHEN_MOVED: list[Callable[[Actor, WorkOrder, str], None]] = []
# Called in the transaction of any change to an order.
WHEN_STORED: list[Callable[[WorkOrder], None]] = []
# Called in the transaction that changes an order's description or its report, with what changed.
WHEN_EDITED: list[Callable[[Actor, WorkOrder, Changes], None]] = []
# Templates included at the top of a plan's page.
PLAN_PANELS: list[str] = []
