"""When the counter of a plan reached a total, or should reach it."""

from datetime import date, timedelta
from decimal import Decimal

from workorders.scheduling.forecast import FARTHEST_DAYS, daily_use, in_days
from workorders.scheduling.plan_state import PlanState
from workorders.scheduling.renewals import TimedTotal

MOST_READINGS = 400


def _latest_readings(state: PlanState) -> list[TimedTotal]:
    """Oldest first."""
    if state.life:
        return state.life.readings
    newest_first = state.readings.reverse().values_list("at", "total")[:MOST_READINGS]
    return [(at, total or Decimal(0)) for at, total in newest_first][::-1]


class Counter:
    """It loads the latest readings once, since a plan asks about many totals."""

    def __init__(self, state: PlanState, today: date) -> None:
        self.state = state
        self.today = today
        self.readings = _latest_readings(state)
        self.daily_use = daily_use([(in_days(at), float(total)) for at, total in self.readings])

    def has_reached(self, total: Decimal) -> bool:
        if not self.readings:
            return False
        _at, latest_total = self.readings[-1]
        return latest_total >= total

    def day_of(self, total: Decimal) -> date | None:
        """The day of the first reading that shows this total, or else a forecast."""
        if not self.has_reached(total):
            return self._forecast_day(total)
        reached_at = next(at for at, shown in self.readings if shown >= total)
        if len(self.readings) == MOST_READINGS and reached_at == self.readings[0][0]:
            reached_at = self.state.readings.filter(total__gte=total).values_list("at", flat=True)[0]
        return self.state.day_of(reached_at)

    def _forecast_day(self, total: Decimal) -> date | None:
        if not self.daily_use:
            return None
        latest_at, latest_total = self.readings[-1]
        days_left = float(total - latest_total) / self.daily_use
        if days_left > FARTHEST_DAYS:
            return None
        day = self.state.day_of(latest_at + timedelta(days=days_left))
        # A meter that nobody has read lately would give a day in the past.
        return max(day, self.today)

    def is_ripe(self, total: Decimal, *, may_anticipate: bool) -> bool:
        """Whether the work order for this total should exist by now."""
        if self.has_reached(total):
            return True
        # A plan that asks for no notice waits for a real reading.
        if not may_anticipate or self.state.plan.notice_days <= 0:
            return False
        return self.state.is_within_notice(self.day_of(total), today=self.today)

    def days_to_run(self, amount: Decimal) -> float | None:
        """At its present use. At least one, so that forecast dates move on."""
        if not self.daily_use:
            return None
        days = float(amount) / self.daily_use
        return min(max(days, 1), FARTHEST_DAYS)
