"""What was spent, as the Costs page, the dashboard and the historical file all count it.

A finished order's cost is carried by its failure, if it has one that stands. Everything else counts on its own date.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal

from django.db.models import Exists, OuterRef, Q, QuerySet, Sum
from django.utils.translation import gettext as _

from core.access.models import Site
from failures.models import Failure
from inventory.models import Movement
from inventory.models.ledger import LedgerQuerySet
from workorders.models import Charge, WorkOrder
from workorders.models.orders import FINISHED

# For a query of charges.
CARRIED = Q(order__status__in=FINISHED, order__failure__isnull=False, order__failure__voided_at=None)


def is_carried(order: WorkOrder) -> bool:
    return bool(order.is_finished and order.failure and not order.failure.voided_at)


def other_charges(site: Site, since: date | None, until: date | None) -> QuerySet[Charge]:
    """Those that no failure carries, without the timers that still run. Both days are included."""
    charges = Charge.objects.filter(~CARRIED, site=site).exclude(kind=Charge.Kind.LABOUR, hours=None)
    if since:
        charges = charges.filter(day__gte=since)
    if until:
        charges = charges.filter(day__lte=until)
    return charges.order_by()


def parts_with_no_order(site: Site, since: date | None, until: date | None) -> LedgerQuerySet:
    movements = Movement.objects.filter(site=site)
    if since:
        movements = movements.filter(at__gte=site.midnight(since))
    if until:
        movements = movements.filter(at__lt=site.midnight(until + timedelta(days=1)))
    return movements.spent_outside_orders().order_by()


def with_own_cost(failures: QuerySet[Failure]) -> QuerySet[Failure]:
    """Those whose cost was imported or typed, and is not that of their orders."""
    costed = WorkOrder.objects.filter(failure=OuterRef("pk"), status__in=FINISHED, cost__isnull=False)
    return failures.filter(~Exists(costed), cost__isnull=False)


@dataclass(frozen=True)
class Issue:
    """Parts that left a store, or came back to it, with no work order."""

    movement: Movement
    # After its revaluations. None is unknown.
    cost: Decimal | None

    @property
    def label(self) -> str:
        if self.movement.kind == Movement.Kind.RETURN:
            return _("Parts returned with no work order")
        return _("Parts issued with no work order")

    @property
    def parts(self) -> str:
        stock = self.movement.stock
        return f"{stock.units(self.movement.quantity)} × {stock.part}"


def issues_among(movement_ids: Iterable[int]) -> list[Issue]:
    """The latest first."""
    movements = Movement.objects.filter(pk__in=movement_ids)
    revaluations = Movement.objects.filter(revalues__in=movements).order_by()
    revalued = dict(revaluations.values_list("revalues").annotate(Sum("value")))
    unknown = set(movements.of_unknown_value().values_list("pk", flat=True))
    issues = []
    for movement in movements.select_related("asset", "stock__part").order_by("-at", "-pk"):
        value = (movement.value or 0) + round(Decimal(revalued.get(movement.pk) or 0), 3)
        issues.append(Issue(movement, None if movement.pk in unknown else -value))
    return issues
