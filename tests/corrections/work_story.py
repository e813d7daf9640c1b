"""Failures and work orders on two assets, with their hours, their costs and a yearly plan."""

from dataclasses import dataclass, replace
from datetime import date, datetime, timedelta
from decimal import Decimal

from django.utils import timezone
from hypothesis import strategies as st

from analytics.dashboard.periods import Days
from analytics.dashboard.work import Work
from analytics.historical_file.interventions import historical_file, study_over
from analytics.indicators.selection import DateRange, Fleet
from assets.models import Asset
from assets.services.assets import create_asset
from core.access.services.people import add_person
from core.catalogues.models import CostAccount
from core.catalogues.services import save_entry
from failures.models import Failure, Renewal
from failures.services.failures import record_failure, update_failure, void_failure
from tests.corrections.machine import Story
from tests.workorders.doing import finish
from workorders.models import Rate, WorkOrder
from workorders.scheduling.outlook import outlooks_of
from workorders.selectors import accounts_in
from workorders.services.charges import add_charge, remove_charge
from workorders.services.generation import check_plan
from workorders.services.orders import create_order, update_order
from workorders.services.plans import create_plan
from workorders.services.progress import move_order, write_report
from workorders.services.settings import set_figure

HOUR = timedelta(hours=1)
RATE = Decimal("41.5")
RATE_FROM = date(2020, 1, 1)
SLIPS = ["late", "asset", "end", "start", "amount", "kind", "renews"]


@dataclass(frozen=True)
class Job:
    # "repair", "patch" (a temporary fix and its final repair), "overhaul", "abandoned" or "round" (the plan's).
    kind: str
    asset: int
    failed_at: datetime
    start: datetime
    end: datetime
    amount: Decimal
    stated_cost: Decimal | None = None
    order_kind: str = "scheduled"
    renews: bool = False

    @property
    def has_failure(self):
        return self.kind in ("repair", "patch")


class Shop:
    def __init__(self, site, rate, today):
        self.site = site
        self.top = create_asset(None, site, code="WORK-STORY", name="Line")
        self.accounts = [save_entry(None, CostAccount(site=site), name=f"Work story {n}") for n in range(2)]
        self.assets = [
            create_asset(None, site, code=f"WORK-{n}", name=f"Saw {n}", parent=self.top, cost_account=account)
            for n, account in enumerate(self.accounts)
        ]
        self.person = add_person(None, site, ["technician"], username=f"work-story-{site.code.lower()}")
        self.set_rate(rate)
        self.plan = create_plan(
            None,
            site,
            asset=self.assets[0],
            title="Test",
            every=1,
            unit="year",
            first_due=today,
            from_completion=True,
        )
        check_plan(self.plan)

    def set_rate(self, hourly):
        set_figure(None, Rate, self.site, person=self.person, valid_from=RATE_FROM, hourly=hourly)

    def _open(self, job):
        asset = self.assets[job.asset]
        if job.kind == "round":
            return self.plan.occurrences.get().order
        values = {"kind": job.order_kind, "renews": job.renews}
        if job.has_failure:
            failure, _is_new = record_failure(
                None, asset, failed_at=job.failed_at, description="Jam", cost=job.stated_cost
            )
            values = {"failure": failure}
        return move_order(None, create_order(None, asset, title="Work", needs_stop=True, **values), "planned")

    def enter(self, job):
        order = self._open(job)
        day = job.failed_at.astimezone(self.site.zone).date()
        add_charge(None, order, person=self.person, hours=Decimal("1.5"), day=day)
        add_charge(None, order, kind="outside", amount=job.amount, day=day)
        if job.kind == "abandoned":
            return move_order(None, order, "cancelled", "Given up")
        fix = {"fix": "temporary"} if job.kind == "patch" else {}
        order = finish(order, started_at=job.start, ended_at=job.end, **fix)
        if job.kind == "patch":
            final = move_order(None, order.follow_ups.get(), "planned")
            add_charge(None, final, kind="outside", amount=Decimal(7), day=day)
            finish(final, started_at=job.failed_at + 8 * HOUR, ended_at=job.failed_at + 9 * HOUR)
        return move_order(None, order, "closed")


class WorkStory(Story):
    def __init__(self, site, clock):
        super().__init__(site, clock)
        self.began = timezone.now()
        self.messy = Shop(site, RATE * 10, site.now().date())
        self.shops = {site.pk: self.messy}
        self.jobs = []
        self.orders = []
        self.corrections = [lambda: self.messy.set_rate(RATE)]

    def steps(self):
        return [self.work, self.work, self.reopen, self.type_a_phantom, self.correct_one]

    def _next_moment(self):
        """Far enough back for a job and its mistaken times to be past."""
        self.clock.shift(40 * HOUR)
        return (timezone.now() - 39 * HOUR).replace(second=0, microsecond=0)

    def work(self, draw):
        kinds = ["repair", "patch", "overhaul", "abandoned"]
        if not any(job.kind == "round" for job in self.jobs):
            kinds.append("round")
        at = self._next_moment()
        job = Job(
            kind=draw(st.sampled_from(kinds)),
            asset=draw(st.integers(0, 1)),
            failed_at=at,
            start=at + HOUR,
            end=at + draw(st.integers(3, 6)) * HOUR,
            amount=Decimal(draw(st.sampled_from(["0.1", "19.99", "800"]))),
            stated_cost=draw(st.sampled_from([None, Decimal(55)])),
            renews=draw(st.booleans()),
        )
        self.jobs.append(job)
        slips = draw(st.sets(st.sampled_from(SLIPS), max_size=3))
        if "late" in slips:
            self.corrections.append(lambda: self.orders.append(self.messy.enter(job)))
        else:
            self._enter_with(job, slips, by_reopening=draw(st.booleans()))

    def _enter_with(self, job, slips, by_reopening):
        wrong = {}
        if "amount" in slips:
            wrong["amount"] = job.amount * 10
        if "asset" in slips and job.kind != "round":
            wrong["asset"] = 1 - job.asset
        if "end" in slips and job.kind != "abandoned":
            wrong["end"] = job.end + 24 * HOUR
        if "start" in slips and job.kind != "abandoned":
            wrong["start"] = job.start + HOUR
        if "kind" in slips and job.kind in ("overhaul", "abandoned"):
            wrong["order_kind"] = "improvement"
        if "renews" in slips and job.kind == "overhaul":
            wrong["renews"] = not job.renews
        order = self.messy.enter(replace(job, **wrong))
        self.orders.append(order)
        for name in wrong:
            self.corrections.append(lambda name=name: self._put_right(job, order, name, by_reopening))

    def _put_right(self, job, order, name, by_reopening):
        asset = self.messy.assets[job.asset]
        if name == "amount":
            charge = order.charges.get(kind="outside")
            remove_charge(None, charge)
            add_charge(None, order, kind="outside", amount=job.amount, day=charge.day)
        elif name == "asset" and job.has_failure:
            update_failure(None, order.failure, asset=asset)
        elif name in ("start", "end"):
            self._report(order, by_reopening, **{f"{name}ed_at": getattr(job, name)})
        else:
            right = {"asset": {"asset": asset}, "order_kind": {"kind": job.order_kind}}
            update_order(None, order, **right.get(name, {"renews": job.renews}))

    def _report(self, order, by_reopening, **values):
        if by_reopening:
            move_order(None, order, "in_progress", "To correct")
        write_report(None, order, **values)
        if by_reopening:
            move_order(None, order, "done")

    def reopen(self, draw):
        if finished := [order for order in self.orders if order.is_finished]:
            order = finished[draw(st.integers(0, len(finished) - 1))]
            self.clock.shift(HOUR)
            self._report(order, by_reopening=True, recommendations=str(timezone.now()))

    def type_a_phantom(self, draw):
        asset = self.messy.assets[draw(st.integers(0, 1))]
        failure, _is_new = record_failure(
            None, asset, failed_at=self._next_moment(), description="Slip", cost=Decimal(9)
        )
        create_order(None, asset, title="Phantom", failure=failure)
        self.corrections.append(lambda: void_failure(None, failure, "Slip"))

    def correct_one(self, draw):
        if self.corrections:
            self.clock.shift(HOUR)
            self.corrections.pop(draw(st.integers(0, len(self.corrections) - 1)))()

    def correct_what_is_left(self):
        while self.corrections:
            self.corrections.pop()()

    def enter_cleanly(self, site):
        now = timezone.now()
        self.clock.move_to(self.began)
        clean = self.shops[site.pk] = Shop(site, RATE, site.now().date())
        for job in self.jobs:
            self.clock.move_to(job.failed_at + 10 * HOUR)
            clean.enter(job)
        self.clock.move_to(now)

    def figures(self, site):
        shop = self.shops[site.pk]
        failures = Failure.objects.standing().filter(asset__in=shop.assets).order_by("failed_at")
        orders = WorkOrder.objects.filter(asset__in=shop.assets, cost__isnull=False)
        days = Days(self.began.date() - timedelta(days=1), site.now().date())
        whole = DateRange()
        return {
            "failures": list(
                failures.values_list("asset__code", "restored_at", "downtime", "repair_time", "cost", "fix")
            ),
            "orders": sorted(
                orders.values_list(
                    "asset__code",
                    "cost_account__name",
                    "kind",
                    "cost",
                    "ended_at",
                    "stop_started_at",
                    "stop_ended_at",
                ),
                key=str,
            ),
            "renewals": sorted(
                Renewal.objects.filter(asset__in=shop.assets).values_list("asset__code", "at")
            ),
            "states": list(Asset.objects.filter(parent=shop.top).order_by("code").values_list("state")),
            "accounts": [
                row.spent for row in accounts_in(site, self.began.year) if row.account in shop.accounts
            ],
            "dashboard": [Work(Fleet(site, asset)).done(days) for asset in shop.assets],
            "files": [
                round(historical_file(asset, study_over(asset, whole), whole).totals["cost"] or 0, 2)
                for asset in shop.assets
            ],
            "next due": outlooks_of(shop.plan)[0].next_date,
        }
