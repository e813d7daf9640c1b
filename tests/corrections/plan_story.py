"""Calendar plans on one asset, through mistaken schedules, pauses, retirements, families and completions."""

from datetime import timedelta

from django.utils import timezone
from hypothesis import strategies as st

from assets.models import Asset, Family
from assets.services.assets import create_asset, update_asset
from assets.services.retiring import reinstate_asset, retire_asset
from core.catalogues.services import save_entry
from tests.corrections.machine import Story
from tests.workorders.doing import finish
from workorders.scheduling.outlook import outlooks_of
from workorders.services.generation import check_plan
from workorders.services.plans import create_plan, update_plan
from workorders.services.progress import move_order

# Tasks that are due on one day share an order, so each plan has an asset of its own.
EVERY = {"fixed": 10, "floating": 14, "family": 21}
COMMISSIONED_DAYS_AGO = 20


class Works:
    def __init__(self, site):
        self.today = site.now().date()
        self.family = save_entry(None, Family(site=site), name="Plan story fans")
        self.assets = {
            name: create_asset(None, site, code=f"PLAN-STORY-{name}", name="Fan")
            for name in (*EVERY, "renewal")
        }
        update_asset(None, self.assets["family"], family=self.family)
        self.commission(COMMISSIONED_DAYS_AGO)
        owners = {
            "fixed": {"asset": self.assets["fixed"], "every": EVERY["fixed"]},
            "floating": {
                "asset": self.assets["floating"],
                "every": EVERY["floating"],
                "from_completion": True,
            },
            "family": {"family": self.family, "every": EVERY["family"]},
            "renewal": {"asset": self.assets["renewal"], "every": 400, "renews": True, "from_renewal": True},
        }
        first_due = self.today + timedelta(days=5)
        self.plans = {
            name: create_plan(None, site, title=name, unit="day", first_due=first_due, **values)
            for name, values in owners.items()
        }
        self.schedule()

    def commission(self, days_ago):
        update_asset(None, self.assets["renewal"], commissioned_on=self.today - timedelta(days=days_ago))

    def schedule(self):
        for plan in self.plans.values():
            check_plan(plan)

    def latest_open(self, name):
        occurrence = self.plans[name].occurrences.select_related("order").first()
        return (
            occurrence.order if occurrence and occurrence.order and occurrence.order.is_unfinished else None
        )


class PlanStory(Story):
    def __init__(self, site, clock):
        super().__init__(site, clock)
        self.began = timezone.now()
        self.messy = Works(site)
        self.works = {site.pk: self.messy}
        # The time of each completion, and the name of its plan.
        self.completions = []
        # By the name of a plan: what corrects the mistake that stands on it.
        self.corrections = {}

    def steps(self):
        return [self.wait, self.wait, self.complete, self.complete, self.make_a_mistake, self.correct_one]

    def wait(self, draw):
        self.clock.shift(timedelta(days=draw(st.integers(1, 12))))
        self.messy.schedule()

    def complete(self, draw):
        name = draw(st.sampled_from(list(EVERY)))
        self.messy.schedule()
        if name in self.corrections or not (order := self.messy.latest_open(name)):
            return
        at = timezone.now()
        self.completions.append((at, name))
        self.clock.shift(timedelta(minutes=1))

        def type_it():
            order.refresh_from_db()
            finish(order, started_at=at, ended_at=at)

        if draw(st.booleans()):
            self.corrections[name] = type_it
        else:
            type_it()

    def make_a_mistake(self, draw):
        name = draw(st.sampled_from(list(self.messy.plans)))
        if name in self.corrections:
            return
        self.clock.shift(timedelta(minutes=1))
        self.messy.schedule()
        mistakes = [self._pause, self._retire]
        mistakes += {"family": [self._change_family], "renewal": [self._misdate]}.get(name, [self._mistype])
        if name == "floating" and self.messy.latest_open(name):
            mistakes.append(self._finish_unduly)
        self.corrections[name] = mistakes[draw(st.integers(0, len(mistakes) - 1))](name)
        self.messy.schedule()

    def _pause(self, name):
        plan = update_plan(None, self.messy.plans[name], is_active=False)
        return lambda: update_plan(None, plan, is_active=True, was_mistake=True)

    def _retire(self, name):
        asset = retire_asset(None, Asset.objects.get(pk=self.messy.assets[name].pk))
        return lambda: reinstate_asset(None, asset, was_mistake=True)

    def _mistype(self, name):
        plan = update_plan(None, self.messy.plans[name], every=EVERY[name] * 10)
        return lambda: update_plan(None, plan, every=EVERY[name], was_mistake=True)

    def _change_family(self, name):
        asset = update_asset(None, self.messy.assets[name], family=None)
        return lambda: update_asset(None, asset, family=self.messy.family, was_mistake=True)

    def _misdate(self, _name):
        self.messy.commission(COMMISSIONED_DAYS_AGO + 3650)
        return lambda: self.messy.commission(COMMISSIONED_DAYS_AGO)

    def _finish_unduly(self, name):
        order = finish(self.messy.latest_open(name))
        return lambda: move_order(None, order, "in_progress", "Not done yet")

    def _correct(self, name):
        self.clock.shift(timedelta(minutes=1))
        self.corrections.pop(name)()
        self.messy.schedule()

    def correct_one(self, draw):
        if self.corrections:
            self._correct(draw(st.sampled_from(list(self.corrections))))

    def correct_what_is_left(self):
        for name in list(self.corrections):
            self._correct(name)

    def enter_cleanly(self, site):
        now = timezone.now()
        self.clock.move_to(self.began)
        clean = self.works[site.pk] = Works(site)
        for at, name in self.completions:
            self.clock.move_to(at)
            clean.schedule()
            finish(clean.latest_open(name), started_at=at, ended_at=at)
        self.clock.move_to(now)

    def figures(self, site):
        works = self.works[site.pk]
        works.schedule()
        figures = {}
        for name, plan in works.plans.items():
            plan.refresh_from_db()
            (outlook,) = outlooks_of(plan)
            # An older date is open or missed according to when the scheduler saw it.
            figures[name] = {
                "dates": sorted(plan.occurrences.values_list("due_on", flat=True)),
                "is_open": bool(works.latest_open(name)),
                "next": outlook.next.on,
            }
        return figures
