"""The budgets of calendar years, brought to the days of a forecast."""

import calendar
from collections import Counter, defaultdict
from dataclasses import dataclass
from datetime import date, timedelta

from analytics.indicators.selection import Fleet
from assets.models import Asset
from core.catalogues.models import CostAccount
from workorders.models import Budget


@dataclass(frozen=True)
class AccountBudget:
    account: CostAccount
    by_year: dict[int, float]
    # For the forecast's days.
    amount: float
    # It also pays for assets outside the selection.
    is_shared: bool


@dataclass(frozen=True)
class Budgets:
    # The forecast's days in each calendar year.
    days: dict[int, int]
    accounts: list[AccountBudget]
    # The selection's assets whose cost account has no budget, or that have no account.
    assets_outside: int

    @property
    def amount(self) -> float | None:
        return sum(line.amount for line in self.accounts) if self.accounts else None

    @property
    def is_shared(self) -> bool:
        return any(line.is_shared for line in self.accounts)

    @property
    def is_carried_over(self) -> bool:
        return any(len(line.by_year) < len(self.days) for line in self.accounts)


def budgets_of(fleet: Fleet, *, since: date, days: int) -> Budgets:
    """An account that has a budget for only one of the two years is taken to have the same in the other."""
    days_in = Counter((since + timedelta(days=day)).year for day in range(days))
    stated: dict[CostAccount, dict[int, float]] = defaultdict(dict)
    budgets = Budget.objects.filter(site=fleet.site, year__in=list(days_in), amount__isnull=False)
    for budget in budgets.select_related("cost_account"):
        stated[budget.cost_account][budget.year] = float(budget.amount)
    charged_to = _accounts_of_assets(fleet) if stated else {}
    inside = [
        account
        for asset, account in charged_to.items()
        if asset in fleet.places and not fleet.places[asset].is_group
    ]
    used = set(inside)
    used_elsewhere = {account for asset, account in charged_to.items() if asset not in fleet.places}
    accounts = [
        AccountBudget(account, by_year, _for_days(by_year, days_in), is_shared=account.pk in used_elsewhere)
        for account, by_year in stated.items()
        if not fleet.query or account.pk in used
    ]
    budgeted = {line.account.pk for line in accounts}
    return Budgets(
        days=dict(days_in),
        accounts=sorted(accounts, key=lambda line: -line.amount),
        assets_outside=sum(account not in budgeted for account in inside),
    )


def _for_days(by_year: dict[int, float], days_in: dict[int, int]) -> float:
    other_year = next(iter(by_year.values()))
    return sum(
        by_year.get(year, other_year) * days / (365 + calendar.isleap(year)) for year, days in days_in.items()
    )


def _accounts_of_assets(fleet: Fleet) -> dict[int, int | None]:
    """As on a work order: an asset's own, or else its nearest ancestor's."""
    in_service = Asset.objects.filter(site=fleet.site, retired_at=None).order_by()
    rows = {
        pk: (parent, account)
        for pk, parent, account in in_service.values_list("pk", "parent", "cost_account")
    }
    accounts: dict[int, int | None] = {}
    for asset, (parent, account) in rows.items():
        while account is None and parent in rows:
            parent, account = rows[parent]
        accounts[asset] = account
    return accounts
