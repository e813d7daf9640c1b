"""Something for each line of "what needs attention". The two faulty plans are those that the field studies advised."""

import random
from collections.abc import Iterator
from datetime import date, timedelta
from decimal import Decimal
from typing import Any

from analytics.decisions.exclusions import leave_out
from analytics.decisions.freezing import freeze
from analytics.fmeca.services import rate_line
from analytics.models import PooledStudy, Recommendation
from analytics.populations.forms import StudyForm
from analytics.recommendations.recompute import refresh
from analytics.recommendations.services import apply_recommendation, state_costs
from assets.models import Asset, ComponentType, Effect, Family
from assets.services.assets import create_asset, update_asset
from cmms.demo.dakar import CHAIN, CHAIN_COST
from cmms.demo.records import People, SimulatedRow, import_simulated, standard, wall_clock
from core.access.models import Site
from core.access.roles import Role
from core.ui.forms import checked
from inventory.models import Part, PartsListLine
from inventory.services.parts import save_list_line
from workorders.models import Plan, WorkOrder
from workorders.models.orders import Status
from workorders.services.charges import add_charge
from workorders.services.checklists import Answer, answer_steps
from workorders.services.generation import check_plan
from workorders.services.orders import create_order
from workorders.services.plans import create_plan
from workorders.services.progress import move_order, write_report

DAYS = 3 * 365
DAYS_SINCE_IMPROVEMENT = 400


def fill(people: People) -> None:
    sites = {site.code: site for site in Site.objects.all()}
    _substation(sites["HBK"], people)
    _lighthouses(sites["DKR"], people)
    _steelworks(sites["ACE"], people)


def decide(people: People) -> None:
    """Once the recommendations are known. Most are left for the visitor to decide."""
    supervisor = people[Role.SUPERVISOR]
    site = Site.objects.get(code="DKR")
    buoys = PooledStudy.objects.get(family=standard(Family, site, "Buoy"))
    # The chain alone if the boat is there anyway, and a search for the buoy if it has parted.
    state_costs(
        supervisor,
        buoys,
        ComponentType.objects.get(site=site, name=CHAIN),
        preventive=Decimal(CHAIN_COST),
        failure=Decimal(1_500_000),
    )
    refresh(site)
    for lamp in Recommendation.objects.filter(site=site, action="replace", component__name="Lampe")[:1]:
        apply_recommendation(supervisor, lamp)


def _plan(people: People, asset: Asset, title: str, days: int, due_in: int, **values: Any) -> Plan:
    first_due = asset.site.now().date() + timedelta(days=due_in)
    plan = create_plan(
        people[Role.SUPERVISOR],
        asset.site,
        asset=asset,
        title=title,
        every=days,
        unit="day",
        first_due=first_due,
        **values,
    )
    check_plan(plan)
    return plan


def _finish(people: People, order: WorkOrder, day: date, work_done: str) -> None:
    technician = people[Role.TECHNICIAN]
    start = order.site.midnight(day) + timedelta(hours=8)
    answer_steps(technician, order, {step.pk: Answer("ok") for step in order.steps.all()})
    write_report(
        technician, order, work_done=work_done, started_at=start, ended_at=start + timedelta(hours=2)
    )
    add_charge(technician, order, hours=Decimal(2), day=day)
    move_order(people[Role.SUPERVISOR], move_order(technician, order, Status.DONE), Status.CLOSED)


def _substation(site: Site, people: People) -> None:
    transformer = Asset.objects.get(site=site, code="TR1")
    _plan(people, transformer, "Révision toutes les 1 704 h", 71, 40, renews=True)
    form = checked(StudyForm({"asset": transformer.pk}, site=site))
    conclusion = "Le transformateur s'use. La révision toutes les 1 704 h ne garde que 48 % de fiabilité."
    freeze(people[Role.SUPERVISOR], form, form.population, "Étude FMD du transformateur HT/MT", conclusion)


def _lighthouses(site: Site, people: People) -> None:
    supervisor = people[Role.SUPERVISOR]
    today = site.now().date()
    buoy = standard(Family, site, "Buoy")
    assets = {asset.code: asset for asset in Asset.objects.filter(site=site)}
    for age, asset in enumerate(Asset.objects.filter(family=buoy), 4):
        update_asset(supervisor, asset, commissioned_on=today - timedelta(days=365 * age))
    update_asset(supervisor, assets["PH-01-FP"], downtime_cost=Decimal(20_000))
    for code, days_ago in (("PH-01-DET", 25), ("PH-01-ARM", 18)):
        plan = _plan(people, assets[code], "Essai trimestriel", 91, -days_ago, planned_hours=Decimal(2))
        order = plan.occurrences.get().order
        if days_ago > 20:
            _finish(people, order, order.due_on, "Essai concluant.")
    part = Part.objects.get(site=site, code="FB-011")
    marker = update_asset(supervisor, assets["BO-03"], criticality="vital")
    save_list_line(supervisor, PartsListLine(site=site), asset=marker, part=part, item_number="4")
    if surge := assets["PH-01-ARM"].failures.first():
        leave_out(supervisor, surge, "Coup de foudre sur la ligne d'alimentation.")
    rate_line(
        supervisor,
        site,
        family=buoy,
        component=ComponentType.objects.get(site=site, name="Batterie"),
        cause="Décharge profonde",
        effect="Feu éteint jusqu'au passage du baliseur",
        detection=2,
        plan=Plan.objects.get(family=buoy),
    )


def _steelworks(site: Site, people: People) -> None:
    supervisor = people[Role.SUPERVISOR]
    today = site.now().date()
    _plan(
        people,
        Asset.objects.get(site=site, name="Table à rouleaux GII L2"),
        "Échange toutes les 655 h",
        27,
        20,
        renews=True,
    )
    update_asset(supervisor, Asset.objects.get(site=site, code="MCC"), downtime_cost=Decimal(400_000))
    station = create_asset(supervisor, site, code="EAU", name="Station de pompage")
    values: dict[str, Any] = {
        "parent": station,
        "effect": Effect.NONE,
        "recorded_since": site.recording_since,
        "price_new": Decimal(4_500_000),
        "downtime_cost": Decimal(15_000),
    }
    worn, improved = (
        create_asset(supervisor, site, code=f"EAU-P{n}", name=f"Pompe de refroidissement {n}", **values)
        for n in (1, 2)
    )
    start = today - timedelta(days=DAYS)
    draw = random.Random(2026)
    span = 24 * (DAYS - 1)
    before = span - 24 * DAYS_SINCE_IMPROVEMENT
    rows = [
        *_leaks(worn, start, [span * ((leak + draw.random()) / 26) ** (1 / 2.6) for leak in range(26)]),
        *_leaks(
            improved,
            start,
            [*(draw.uniform(0, before) for _leak in range(18)), draw.uniform(before + 100, span)],
        ),
    ]
    import_simulated(supervisor, site, "pompes-simulees.csv", rows, start)
    day = today - timedelta(days=DAYS_SINCE_IMPROVEMENT)
    order = create_order(
        supervisor,
        improved,
        title="Poser des garnitures refroidies",
        kind="improvement",
        planned_start=day,
        is_simulated=True,
        assignees=[people[Role.TECHNICIAN]],
    )
    _finish(
        people,
        move_order(supervisor, order, Status.PLANNED),
        day,
        "Garnitures à double face, refroidies par eau.",
    )


def _leaks(pump: Asset, start: date, hours: list[float]) -> Iterator[SimulatedRow]:
    for at in sorted(hours):
        times = {"failed_at": wall_clock(start, at), "restored_at": wall_clock(start, at + 3 + at % 4)}
        yield {
            "asset": pump.code,
            **times,
            "component": "Garniture",
            "cause": "Fuite d'eau",
            "action": "Garniture remplacée",
            "cost": 60_000,
        }
