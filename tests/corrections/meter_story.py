"""A counter that is replaced and rolls over, and two plans that follow it."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from decimal import Decimal

from django.core.exceptions import ValidationError
from django.utils import timezone
from hypothesis import strategies as st

from assets.services.assets import create_asset
from assets.services.meters import create_meter, record_reading, void_reading
from tests.corrections.machine import Story
from workorders.scheduling.outlook import outlooks_of
from workorders.services.generation import check_plan
from workorders.services.plans import create_plan

ROLLS_OVER_AT = 1000


@dataclass(eq=False)
class Fact:
    at: datetime
    value: int
    # How many times the counter had been replaced, or had rolled over.
    lap: int = 0
    change: str = ""


class Works:
    def __init__(self, site):
        asset = create_asset(None, site, code="METER-STORY", name="Compressor")
        self.meter = create_meter(
            None, asset, name="Cycles", unit="cycles", rolls_over_at=Decimal(ROLLS_OVER_AT)
        )
        common = {"asset": asset, "meter": self.meter}
        self.plans = [
            create_plan(None, site, title="Oil", meter_every=Decimal(150), **common),
            create_plan(None, site, title="Belt", meter_every=Decimal(400), from_completion=True, **common),
        ]

    def read(self, at, value, change=""):
        return record_reading(None, self.meter, at=at, value=Decimal(value), change=change)[0]

    def schedule(self):
        for plan in self.plans:
            check_plan(plan)


class MeterStory(Story):
    def __init__(self, site, clock):
        super().__init__(site, clock)
        self.began = timezone.now()
        self.messy = Works(site)
        self.works = {site.pk: self.messy}
        self.facts = [Fact(self.began - timedelta(hours=1), 700)]
        self.entered = []
        self.forgotten = []
        self.slips = []
        self._enter(self.facts[0])

    def steps(self):
        return [self.read, self.read, self.read, self.correct_one]

    def _change_since_last_entry(self, fact):
        """What its reader knows: the counter is not the one of the last reading that is stored."""
        lap = max((each.lap for each in self.entered if each.at < fact.at), default=fact.lap)
        return next(each.change for each in self.facts if each.lap == fact.lap) if lap != fact.lap else ""

    def _enter(self, fact):
        try:
            self.messy.read(fact.at, fact.value, self._change_since_last_entry(fact))
        except ValidationError:
            # A slip that still stands may contradict it.
            return False
        self.entered.append(fact)
        self.messy.schedule()
        return True

    def _next_fact(self, draw):
        self.clock.shift(timedelta(hours=30))
        at = timezone.now() - timedelta(hours=1)
        last = self.facts[-1]
        run = draw(st.integers(1, 250))
        value = last.value + run
        # One change at a time is unknown, and a new counter reads less than the old: no reader could tell otherwise.
        may_change = not self.forgotten and not self.slips and self.entered[-1].lap == last.lap
        if may_change and last.value > 600 and draw(st.booleans()):
            return Fact(at, run, last.lap + 1, "replaced")
        if may_change and value >= ROLLS_OVER_AT:
            return Fact(at, value - ROLLS_OVER_AT, last.lap + 1, "rolled_over")
        return Fact(at, min(value, ROLLS_OVER_AT - 1 if may_change else max(last.value, 600)), last.lap)

    def read(self, draw):
        fact = self._next_fact(draw)
        self.facts.append(fact)
        mistake = draw(st.sampled_from(["none", "late", "slip"]))
        if mistake == "slip" and not self.slips and not self._change_since_last_entry(fact):
            self.slips.append(self.messy.read(fact.at, fact.value + 2000))
            self.messy.schedule()
        if mistake != "none" or not self._enter(fact):
            self.forgotten.append(fact)

    def _void_slips(self):
        while self.slips:
            void_reading(None, self.slips.pop(), "A digit too many")
            self.messy.schedule()

    def correct_one(self, draw):
        self.clock.shift(timedelta(hours=1))
        self._void_slips()
        if self.forgotten:
            assert self._enter(self.forgotten.pop(draw(st.integers(0, len(self.forgotten) - 1))))

    def correct_what_is_left(self):
        self._void_slips()
        while self.forgotten:
            assert self._enter(self.forgotten.pop())

    def enter_cleanly(self, site):
        now = timezone.now()
        self.clock.move_to(self.began)
        clean = self.works[site.pk] = Works(site)
        for fact in self.facts:
            self.clock.move_to(max(fact.at, self.began))
            clean.read(fact.at, fact.value, fact.change)
            clean.schedule()
        self.clock.move_to(now)

    def figures(self, site):
        works = self.works[site.pk]
        works.schedule()
        readings = works.meter.readings.filter(voided_at=None)
        figures = {"readings": list(readings.values_list("at", "total", "change"))}
        for plan in works.plans:
            plan.refresh_from_db()
            (outlook,) = outlooks_of(plan)
            # A total that was passed while its reading was still to be typed is missed, where it would be open.
            figures[plan.title] = {
                "totals": sorted(plan.occurrences.values_list("due_total", flat=True)),
                "latest": plan.occurrences.values_list("due_total", "due_on", "order__status").first(),
                "next": outlook.next and (outlook.next.total, outlook.next.on),
            }
        return figures
