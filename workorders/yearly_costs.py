"""All that a site spent in a year: by cost account, and then the failures whose cost no work order gave."""

from dataclasses import dataclass, fields
from datetime import date
from decimal import Decimal

from django.db.models import Q, Sum
from django.utils.translation import gettext as _

from core.access.models import Site
from failures.models import Failure
from workorders.models import Charge
from workorders.selectors import AccountYear, Spending, accounts_in
from workorders.spending import CARRIED, with_own_cost


@dataclass(frozen=True)
class YearOfSpending:
    lines: list[AccountYear]
    total: Spending
    # With each repair in the year of its failure, as on the dashboard. None if that changes nothing.
    total_by_failure: Decimal | None


def year_of_spending(site: Site, year: int) -> YearOfSpending:
    lines = accounts_in(site, year) + _lines_of_failures(site, year)
    total = Spending()
    for field in fields(Spending):
        values = [getattr(line.spent, field.name) for line in lines]
        if known := [value for value in values if value is not None]:
            setattr(total, field.name, sum(known))
    shift = _shift_to_failures(site, year)
    return YearOfSpending(lines, total, (total.total or 0) + shift if shift else None)


def _in_year(column: str, site: Site, year: int) -> Q:
    start = site.midnight(date(year, 1, 1))
    end = site.midnight(date(year + 1, 1, 1))
    return Q(**{f"{column}__gte": start, f"{column}__lt": end})


def _lines_of_failures(site: Site, year: int) -> list[AccountYear]:
    failures = with_own_cost(Failure.objects.standing().filter(_in_year("failed_at", site, year), site=site))
    sums = failures.aggregate(
        imported=Sum("cost", filter=Q(source__isnull=False)), typed=Sum("cost", filter=Q(source=None))
    )
    labels = {"imported": _("Imported failures"), "typed": _("Costs typed on failure sheets")}
    return [
        AccountYear(account=None, spent=Spending(total=round(sums[name], 3)), budget=None, label=label)
        for name, label in labels.items()
        if sums[name] is not None
    ]


def _shift_to_failures(site: Site, year: int) -> Decimal:
    carried = Charge.objects.filter(CARRIED, site=site)
    by_failure = carried.filter(_in_year("order__failure__failed_at", site, year)).aggregate(
        money=Sum("amount")
    )
    by_day = carried.filter(day__year=year).aggregate(money=Sum("amount"))
    return round(Decimal(by_failure["money"] or 0) - Decimal(by_day["money"] or 0), 3)
