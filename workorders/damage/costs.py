"""Timers, labour prices and failures' costs."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import UTC, datetime, timedelta
from decimal import Decimal
from typing import Any

from django.db import transaction
from django.db.models import Q
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from core import formats
from core.access.models import Site
from core.access.roles import Right
from core.access.scope import Actor, require
from core.audit.models import Entry
from core.money import in_currency
from core.records import locked
from core.repairs.registry import Damage, DamageCheck
from failures.models import Failure
from failures.services.failures import update_failure
from workorders.damage.keys import id_in, nothing_to_repair
from workorders.models import Charge, Rate, WorkOrder
from workorders.models.orders import FINISHED, Status
from workorders.services.charges import TIMER_CORRECTED, reprice, split_timer
from workorders.timing import HUNDREDTH, LONGEST_SHIFT_HOURS, hours_by_day


def _end_of(start: datetime, hours: Decimal) -> datetime:
    return start.astimezone(UTC) + timedelta(hours=float(hours))


def _overflows_its_day(site: Site, line: Charge) -> bool:
    """Today's lines hold the hours of their own day alone, give or take a rounding."""
    days = hours_by_day(site, line.started_at, _end_of(line.started_at, line.hours))
    is_first_line = line.day == line.started_at.astimezone(site.zone).date()
    return is_first_line and line.hours - days.get(line.day, 0) > HUNDREDTH


def _unsplit_timers(site: Site, only: Q) -> list[Charge]:
    timers = Charge.objects.filter(only, site=site, started_at__isnull=False, hours__lte=LONGEST_SHIFT_HOURS)
    lines = timers.only("day", "started_at", "hours").iterator(2000)
    unsplit = [line.pk for line in lines if _overflows_its_day(site, line)]
    return list(Charge.objects.filter(pk__in=unsplit).select_related("order", "person"))


def _find_unsplit_timers(site: Site) -> Iterator[Damage]:
    message = _("The timer of %(person)s ran past midnight, but its %(hours)s are all counted on %(day)s.")
    for line in _unsplit_timers(site, Q()):
        words = {"person": line.person, "hours": formats.exact(line.hours, "h"), "day": formats.day(line.day)}
        yield Damage(str(line.pk), str(line.order), line.order.get_absolute_url(), message % words)


@transaction.atomic
def _split(actor: Actor, site: Site, key: str) -> None:
    require(actor, Right.PLAN_WORK, site.pk)
    for order in WorkOrder.objects.filter(site=site, charges=id_in(key)):
        locked(order)
    lines = _unsplit_timers(site, Q(pk=id_in(key)))
    if not lines:
        raise nothing_to_repair()
    split_timer(actor, lines[0], _end_of(lines[0].started_at, lines[0].hours))


def _find_forgotten_timers(site: Site) -> Iterator[Damage]:
    is_long = Q(started_at__isnull=False, hours__gt=LONGEST_SHIFT_HOURS)
    lines = Charge.objects.filter(is_long | Q(is_doubtful=True), site=site)
    corrections = Entry.objects.filter(
        record_type=WorkOrder._meta.label_lower,
        record_id__in=lines.values("order"),
        action=TIMER_CORRECTED.code,
    )
    settled = {(entry.record_id, entry.changes["started_at"][1]) for entry in corrections}
    timers = {}
    for line in lines.select_related("order", "person"):
        if line.is_doubtful or (line.order_id, line.started_at.astimezone(UTC).isoformat()) not in settled:
            timers[line.person_id, line.started_at] = line
    message = _(
        "The timer that %(person)s started on %(moment)s ran for longer than a shift. Was it forgotten?"
    )
    for line in timers.values():
        words = {"person": line.person, "moment": formats.moment(line.started_at.astimezone(site.zone))}
        fix_url = reverse("order-timer-end", args=[line.pk])
        yield Damage(str(line.pk), str(line.order), line.order.get_absolute_url(), message % words, fix_url)


def _find_old_prices(site: Site) -> Iterator[Damage]:
    """Earlier versions left the hours of closed and cancelled orders at the rate that was then known."""
    rates = list(Rate.objects.filter(site=site))
    # A person's own comes before the site's, and the latest first.
    rates.sort(key=lambda rate: rate.person_id is None)
    labour = Charge.objects.filter(
        site=site, hours__isnull=False, order__status__in=[Status.CLOSED, Status.CANCELLED]
    )
    stored = defaultdict[int, Decimal](Decimal)
    right = defaultdict[int, Decimal](Decimal)
    rows: Any = labour.values_list("order", "person", "day", "hours", "amount")
    for order_id, person_id, day, hours, amount in rows.iterator(2000):
        rate = next((r for r in rates if r.person_id in (person_id, None) and r.valid_from <= day), None)
        if rate and amount != (price := in_currency(rate.hourly * hours, site)):
            stored[order_id] += amount or 0
            right[order_id] += price
    message = _("Some of its hours cost %(stored)s. At the rates of their days they would cost %(right)s.")
    for order in WorkOrder.objects.filter(pk__in=list(right)):
        words = {
            "stored": formats.money(stored[order.pk], site.currency),
            "right": formats.money(right[order.pk], site.currency),
        }
        yield Damage(str(order.pk), str(order), order.get_absolute_url(), message % words)


@transaction.atomic
def _price_again(actor: Actor, site: Site, key: str) -> None:
    require(actor, Right.PLAN_WORK, site.pk)
    for order in WorkOrder.objects.filter(site=site, pk=id_in(key)):
        reprice(actor, locked(order), Charge.objects.all())


def _wrong_costs(site: Site, only: Q) -> dict[int, Decimal | None]:
    """By failure, what its cost would be. It was typed over that of its orders, or kept that of a reopened one."""
    orders = WorkOrder.objects.filter(only, site=site, failure__isnull=False, failure__voided_at=None)
    rows = orders.filter(cost__isnull=False).values_list(
        "failure", "failure__cost", "failure__stated_cost", "status", "cost", "holds", named=True
    )
    stored = {}
    finished = defaultdict[int, Decimal](Decimal)
    kept = set()
    for row in rows.iterator(2000):
        stored[row.failure] = row.failure__cost
        if row.status in FINISHED:
            finished[row.failure] += row.cost or 0
        elif row.holds and row.cost == row.failure__cost and row.failure__stated_cost is None:
            kept.add(row.failure)
    right: dict[int, Decimal | None] = dict.fromkeys(kept)
    right |= {pk: max(cost, Decimal(0)) for pk, cost in finished.items()}
    return {pk: cost for pk, cost in right.items() if cost != stored[pk]}


def _find_wrong_costs(site: Site) -> Iterator[Damage]:
    costs = _wrong_costs(site, Q())
    for failure in Failure.objects.filter(pk__in=list(costs)).select_related("asset"):
        if costs[failure.pk] is None:
            message = _("Its cost of %(stored)s is that of a work order that was reopened, and counts twice.")
        else:
            message = _("Its cost is %(stored)s, but its finished work orders cost %(right)s.")
        words = {
            "stored": formats.money(failure.cost, site.currency),
            "right": formats.money(costs[failure.pk], site.currency),
        }
        yield Damage(str(failure.pk), str(failure), failure.get_absolute_url(), message % words)


@transaction.atomic
def _cost_again(actor: Actor, site: Site, key: str) -> None:
    require(actor, Right.CURATE_HISTORY, site.pk)
    failures = [locked(failure) for failure in Failure.objects.filter(site=site, pk=id_in(key))]
    costs = _wrong_costs(site, Q(failure=id_in(key)))
    if not costs:
        raise nothing_to_repair()
    failure = failures[0]
    update_failure(actor, failure, cost=costs[failure.pk], stated_cost=failure.stated_cost)


CHECKS = (
    DamageCheck("timers-forgotten", _("Timers that seem forgotten"), _find_forgotten_timers),
    DamageCheck("timers-overnight", _("Timers that ran past midnight"), _find_unsplit_timers, _split),
    DamageCheck("labour-rates", _("Hours priced at a rate since corrected"), _find_old_prices, _price_again),
    DamageCheck(
        "failure-costs",
        _("Failures whose cost is not that of their orders"),
        _find_wrong_costs,
        _cost_again,
    ),
)
