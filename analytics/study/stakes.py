"""What is at stake in a year: money where costs are known, and otherwise hours of downtime or failures."""

from analytics.study.lines import YearlyUnit
from analytics.study.machines import Prices


def worth_of_a_failure(prices: Prices, *, in_money: bool = True) -> tuple[YearlyUnit, float]:
    if in_money and prices.failure:
        return "money", prices.failure
    if prices.hours:
        return "hours", prices.hours
    return "failures", 1.0


def yearly(rate: float, use: float | None) -> float | None:
    """From a rate on an asset's time base, and how much of it the asset runs in a year."""
    return None if use is None else float(rate * use)
