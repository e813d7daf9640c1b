from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from typing import Any

from django.db.models import Count, Exists, OuterRef, Q, QuerySet, Sum
from django.db.models.functions import ExtractYear

from assets.models import Asset
from assets.tree import branch_ids
from core.access.models import Site, User
from core.access.roles import Right
from core.access.scope import site_ids
from core.catalogues.models import CostAccount
from inventory.models import Movement
from inventory.models.ledger import LedgerQuerySet
from workorders.models import Budget, Charge, Occurrence, OrderLine, Step, WorkOrder, WorkRequest
from workorders.models.orders import ACTIVE, FINISHED, OrderQuerySet, Outcome, Status
from workorders.spending import parts_with_no_order


def visible_requests(user: User) -> QuerySet[WorkRequest]:
    """A requester sees their own."""
    return WorkRequest.objects.filter(Q(requested_by=user) | Q(site__in=site_ids(user, Right.VIEW_WORK)))


def listed_orders(site: Site) -> OrderQuerySet:
    return WorkOrder.objects.filter(site=site).select_related("asset").prefetch_related("site", "assignees")


def in_branch(asset_id: int) -> Q:
    return Q(pk__in=OrderLine.objects.filter(asset__in=branch_ids(asset_id)).values("order"))


def work_of(user: User, site: Site) -> OrderQuerySet:
    return listed_orders(site).filter(assignees=user, status__in=ACTIVE).by_priority()


def work_elsewhere(user: User, site: Site) -> list[tuple[Site, int]]:
    """The person's other sites, with how many orders await them in each."""
    others = set(site_ids(user, Right.VIEW_WORK)) - {site.pk}
    orders = WorkOrder.objects.filter(site__in=others, assignees=user, status__in=ACTIVE)
    return _by_site(orders)


def requests_elsewhere(user: User, site: Site) -> list[tuple[Site, int]]:
    others = set(site_ids(user, Right.REQUEST_WORK)) - {site.pk}
    return _by_site(WorkRequest.objects.filter(site__in=others, requested_by=user))


def _by_site(records: QuerySet[WorkOrder] | QuerySet[WorkRequest]) -> list[tuple[Site, int]]:
    counts = dict(records.order_by().values_list("site").annotate(Count("pk")))
    return [(other, counts[other.pk]) for other in Site.objects.filter(pk__in=counts, is_closed=False)]


def to_prepare(user: User, site: Site) -> OrderQuerySet:
    return listed_orders(site).filter(preparer=user, status=Status.DRAFT).by_priority()


def shares_in_branch(asset: Asset) -> dict[int, Decimal]:
    """By order: how much of it is this branch's. A round is shared equally among its assets."""
    inside = Counter(OrderLine.objects.filter(asset__in=branch_ids(asset.pk)).values_list("order", flat=True))
    rounds = WorkOrder.objects.filter(in_branch(asset.pk), asset=None).annotate(size=Count("lines"))
    sizes = dict(rounds.order_by().values_list("pk", "size"))
    return {pk: Decimal(count) / sizes.get(pk, 1) for pk, count in inside.items()}


def tasks_done() -> QuerySet[Occurrence]:
    """Those of finished work orders, except where there are steps and all were left undone."""
    steps = Step.objects.filter(occurrence=OuterRef("pk"))
    was_done = Exists(steps.exclude(outcome=Outcome.SKIPPED)) | ~Exists(steps)
    return Occurrence.objects.filter(was_done, order__status__in=FINISHED).order_by()


def component_replacements(component_id: int) -> dict[int, list[datetime]]:
    """By asset: when a plan replaced this component. A task whose steps were all left undone replaced nothing."""
    tasks = tasks_done().filter(plan__component=component_id)
    moments: dict[int, list[Any]] = defaultdict(list)
    for asset, at in tasks.order_by().values_list("asset", "order__ended_at").distinct():
        moments[asset].append(at)
    return moments


def replacements_by_component(asset_ids: Iterable[int]) -> dict[int, dict[int, list[datetime]]]:
    """By asset id, then component id: when a plan replaced it, oldest first. An asset with none is left out."""
    tasks = tasks_done().filter(asset__in=asset_ids, plan__component__isnull=False)
    rows = tasks.order_by("order__ended_at").values_list("asset", "plan__component", "order__ended_at")
    moments: dict[int, dict[int, list[Any]]] = {}
    for asset_id, component_id, at in rows.distinct():
        moments.setdefault(asset_id, {}).setdefault(component_id, []).append(at)
    return moments


GROUPS = {"labour": "labour", "parts": "parts", "outside": "outside"}


@dataclass
class Spending:
    """None is nothing recorded. `unpriced` counts the charges whose cost is unknown."""

    hours: Decimal | None = None
    labour: Decimal | None = None
    parts: Decimal | None = None
    supplies: Decimal | None = None
    outside: Decimal | None = None
    total: Decimal | None = None
    unpriced: int = 0

    def add(self, row: dict[str, Any], share: Decimal = Decimal(1)) -> None:
        for name, value in (
            ("hours", row["time"]),
            (GROUPS.get(row["kind"], "supplies"), row["money"]),
            ("total", row["money"]),
        ):
            if value is not None:
                setattr(self, name, (getattr(self, name) or 0) + round(value * share, 3))
        self.unpriced += row["unpriced"]


def _sums(charges: QuerySet[Charge], *keys: str) -> Any:
    spent = charges.exclude(kind=Charge.Kind.LABOUR, hours=None).order_by()
    return spent.values(*keys, "kind").annotate(
        time=Sum("hours"), money=Sum("amount"), unpriced=Count("pk", filter=Q(amount=None))
    )


def _sums_of_parts(movements: LedgerQuerySet, key: str) -> list[dict[str, Any]]:
    """In the shape of `_sums`."""
    unpriced = dict(movements.of_unknown_value().order_by().values_list(key).annotate(Count("pk")))
    return [
        {
            key: group,
            "kind": Charge.Kind.PARTS,
            "time": None,
            "money": None if not value and group in unpriced else value and -value,
            "unpriced": unpriced.get(group, 0),
        }
        for group, value in movements.order_by().values_list(key).annotate(Sum("value"))
    ]


def spending_by_year(asset: Asset) -> list[tuple[int, Spending]]:
    shares = shares_in_branch(asset)
    years = defaultdict[int, Spending](Spending)
    for row in _sums(
        Charge.objects.filter(order__in=WorkOrder.objects.filter(in_branch(asset.pk))), "order", "day__year"
    ):
        years[row["day__year"]].add(row, shares[row["order"]])
    parts = Movement.objects.filter(asset__in=branch_ids(asset.pk)).spent_outside_orders()
    for row in _sums_of_parts(parts.annotate(year=ExtractYear("at", tzinfo=asset.site.zone)), "year"):
        years[row["year"]].add(row)
    return sorted(years.items(), key=lambda item: -item[0])


@dataclass(frozen=True)
class AccountYear:
    # None gathers the orders that have no account.
    account: CostAccount | None
    spent: Spending
    budget: Decimal | None
    # For a line of costs that belong to no work order and no account.
    label: str = ""

    @property
    def left(self) -> Decimal | None:
        return None if self.budget is None else self.budget - (self.spent.total or 0)


def _accounts_of(site: Site, asset_ids: list[int | None]) -> dict[int | None, int | None]:
    """By asset: its own cost account, or that of its nearest ancestor."""
    rows = Asset.objects.filter(site=site).order_by().values_list("pk", "parent", "cost_account")
    places = {pk: (parent, account) for pk, parent, account in rows} if any(asset_ids) else {}
    accounts = {}
    for asset_id in asset_ids:
        holder = asset_id
        account = None
        while holder and not account:
            holder, account = places[holder]
        accounts[asset_id] = account
    return accounts


def accounts_in(site: Site, year: int) -> list[AccountYear]:
    spent = defaultdict[int | None, Spending](Spending)
    for row in _sums(Charge.objects.filter(site=site, day__year=year), "order__cost_account"):
        spent[row["order__cost_account"]].add(row)
    parts = _sums_of_parts(parts_with_no_order(site, date(year, 1, 1), date(year, 12, 31)), "asset")
    account_of = _accounts_of(site, [row["asset"] for row in parts])
    for row in parts:
        spent[account_of[row["asset"]]].add(row)
    budgets = dict(Budget.objects.filter(site=site, year=year).values_list("cost_account", "amount"))
    accounts = [
        a
        for a in CostAccount.objects.filter(site=site)
        if not a.is_retired or a.pk in spent or a.pk in budgets
    ]
    rows = [AccountYear(account, spent[account.pk], budgets.get(account.pk)) for account in accounts]
    return rows + ([AccountYear(None, spent[None], None)] if None in spent else [])
