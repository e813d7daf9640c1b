"""Plans, and work in every state. All of it is invented, except the substation's plan."""

from datetime import timedelta
from decimal import Decimal
from typing import Any

from assets.models import Asset, Family
from cmms.demo.records import DATA, People, standard
from core.access.models import Site
from core.access.roles import Role
from core.catalogues.models import Company, CostAccount
from core.catalogues.services import save_entry
from core.imports.committing import plan_file, store_now
from core.imports.plans import Choices
from core.spreadsheets.options import ReadOptions
from workorders.models import Budget, Capacity, Plan, Rate, WorkOrder
from workorders.models.orders import Status
from workorders.services.charges import add_charge
from workorders.services.checklists import Answer, add_step, answer_steps
from workorders.services.generation import check_plan
from workorders.services.orders import create_order, open_corrective, update_order
from workorders.services.plan_steps import add_plan_step
from workorders.services.plans import create_plan, update_plan
from workorders.services.progress import move_order, write_report
from workorders.services.requests import accept_request, create_request, reject_request
from workorders.services.settings import set_figure

PLAN = "substation-preventive-plan.csv"


def _settings(site: Site, people: People, hourly: int) -> None:
    set_figure(
        people[Role.ADMIN],
        Rate,
        site,
        valid_from=site.now().date() - timedelta(days=4 * 365),
        hourly=Decimal(hourly),
    )
    set_figure(people[Role.SUPERVISOR], Capacity, site, weekly_hours=Decimal(40))


def substation(site: Site, people: People) -> None:
    _settings(site, people, 1200)
    supervisor = people[Role.SUPERVISOR]
    slip = {"Transformateur HT\\MT": "Transformateur HT/MT"}
    choices = Choices(
        reading=ReadOptions(start=site.now().date() + timedelta(days=3), meanings={"name": slip})
    )
    source = store_now(plan_file(supervisor, site, "plans", (DATA / PLAN).read_bytes(), PLAN, choices))
    plans = list(source.made(Plan).order_by("pk"))
    # Each asset has its own week for the heavy work, as a real programme would.
    weeks = {asset: place for place, asset in enumerate(dict.fromkeys(plan.asset for plan in plans))}
    for plan in plans:
        is_heavy = not plan.every or plan.interval.days > 31
        changes: dict[str, Any] = {
            "needs_stop": is_heavy,
            "level": 3 if is_heavy else 1,
            "planned_hours": Decimal(2 if is_heavy else "0.5"),
        }
        if is_heavy and plan.first_due:
            changes["first_due"] = plan.first_due + timedelta(weeks=3 + 4 * weeks[plan.asset])
        update_plan(supervisor, plan, assignees=[people[Role.TECHNICIAN]], **changes)


def lighthouses(site: Site, people: People) -> None:
    _settings(site, people, 3500)
    supervisor = people[Role.SUPERVISOR]
    today = site.now().date()
    assets = {asset.code: asset for asset in Asset.objects.filter(site=site)}
    account = save_entry(supervisor, CostAccount(site=site), code="616", name="Entretien des feux et bouées")
    for each, amount in ((account, 9_000_000), (assets["PH-01"].cost_account, 4_000_000)):
        set_figure(supervisor, Budget, site, cost_account=each, year=today.year, amount=Decimal(amount))
    _lighthouse_plans(site, people, assets, account)
    _requests(people, assets)
    _orders(site, people, assets, account)


def _lighthouse_plans(site: Site, people: People, assets: dict[str, Asset], account: CostAccount) -> None:
    supervisor = people[Role.SUPERVISOR]
    today = site.now().date()
    shared: dict[str, Any] = {"assignees": [people[Role.TECHNICIAN]], "operation": "visit", "level": 2}
    monthly = {
        "every": 1,
        "unit": "month",
        "as_round": True,
        "cost_account": account,
        "planned_hours": Decimal("1.5"),
    }
    for name, title, days in (
        ("Light", "Tournée mensuelle des feux", 2),
        ("Buoy", "Tournée mensuelle des bouées", 9),
    ):
        plan = create_plan(
            supervisor,
            site,
            title=title,
            family=standard(Family, site, name),
            first_due=today + timedelta(days=days),
            **monthly,
            **shared,
        )
        add_plan_step(supervisor, plan, text="Nettoyer l'optique et le panneau solaire")
        add_plan_step(
            supervisor,
            plan,
            text="Tension de la batterie",
            kind="measurement",
            low=Decimal("12.2"),
            high=Decimal("14.5"),
            unit="V",
        )
    for code in ("PH-01-GE1", "PH-01-GE2"):
        values = {"meter_name": "Heures de marche", "meter_every": Decimal(200), "planned_hours": Decimal(2)}
        plan = create_plan(
            supervisor, site, title="Vidange et filtres", asset=assets[code], **values, **shared
        )
        add_plan_step(supervisor, plan, text="Démarrage automatique condamné", kind="lockout")
    create_plan(
        supervisor, site, title="Reprendre la prise de terre", asset=assets["PH-01-PAR"], trigger="predictive",
        meter_name="Résistance de terre", limit=Decimal(10), lead_days=30, **shared,
    )  # fmt: skip


def _requests(people: People, assets: dict[str, Asset]) -> None:
    supervisor = people[Role.SUPERVISOR]

    def ask(code: str, description: str, **values: Any) -> Any:
        return create_request(
            people[Role.REQUESTER],
            assets[code],
            description=description,
            department="Capitainerie",
            is_simulated=True,
            **values,
        )[0]

    ask("FE-01", "Le feu paraît plus faible depuis la passe.", asset_state="degraded", urgency="high")
    ask("BO-03", "Le voyant de la bouée est tordu.")
    reject_request(
        supervisor,
        ask("FE-02", "Repeindre la tourelle.", urgency="low"),
        "Déjà prévu à la campagne de peinture.",
    )
    door = ask("FE-04", "La porte de la tourelle ferme mal.")
    accept_request(
        supervisor,
        door,
        preparer=people[Role.TECHNICIAN],
        prepare_by=door.site.now().date() + timedelta(days=5),
    )


def _orders(site: Site, people: People, assets: dict[str, Asset], account: CostAccount) -> None:
    supervisor = people[Role.SUPERVISOR]
    technician = people[Role.TECHNICIAN]
    today = site.now().date()

    def planned(code: str, title: str, days: int, **values: Any) -> WorkOrder:
        values = {
            "planned_start": today + timedelta(days=days),
            "planned_hours": Decimal(4),
            "kind": "scheduled",
            **values,
        }
        order = create_order(
            supervisor, assets[code], title=title, assignees=[technician], is_simulated=True, **values
        )
        return move_order(supervisor, order, Status.PLANNED)

    def finish(order: WorkOrder, work_done: str, hours: int) -> WorkOrder:
        start = site.midnight(order.planned_start) + timedelta(hours=8)
        write_report(
            technician, order, work_done=work_done, started_at=start, ended_at=start + timedelta(hours=hours)
        )
        add_charge(technician, order, hours=Decimal(hours), day=order.planned_start)
        return move_order(technician, order, Status.DONE)

    for code, status in (("BO-01", Status.ON_HOLD), ("PH-01-FP", Status.IN_PROGRESS)):
        order = open_corrective(supervisor, assets[code].failures.get(is_open=True))
        order = update_order(
            supervisor, order, assignees=[technician], planned_hours=Decimal(3), level=2, is_simulated=True
        )
        if status == Status.IN_PROGRESS:
            lock = add_step(supervisor, order, kind="lockout", text="Alimentation de la lanterne consignée")
            add_step(supervisor, order, text="Remplacer la lampe")
            add_step(
                supervisor,
                order,
                text="Tension aux bornes",
                kind="measurement",
                low=Decimal(210),
                high=Decimal(230),
                unit="V",
            )
        order = move_order(supervisor, order, Status.PLANNED)
        if status == Status.IN_PROGRESS:
            answer_steps(technician, order, {lock.pk: Answer("ok")})
        move_order(technician, order, status, hold_reason="weather")

    mooring = planned(
        "BO-02",
        "Relevage et contrôle du mouillage",
        -20,
        needs_stop=True,
        cost_account=account,
        contractor=Company.objects.get(site=site),
    )
    add_charge(
        technician,
        mooring,
        kind="fuel",
        description="Gazole du baliseur",
        quantity=Decimal(400),
        unit="L",
        amount=Decimal(302_000),
        day=mooring.planned_start,
    )
    add_charge(
        supervisor,
        mooring,
        kind="outside",
        description="Plongeurs",
        amount=Decimal(450_000),
        day=mooring.planned_start,
    )
    move_order(supervisor, finish(mooring, "Chaîne mesurée, deux manilles remplacées.", 7), Status.CLOSED)
    finish(
        planned("PH-01-ARM", "Resserrage des connexions", -2),
        "Connexions resserrées, armoire dépoussiérée.",
        3,
    )
    planned("FE-03", "Remplacer le joint de la lanterne", -4, cost_account=account)
    move_order(
        supervisor,
        planned("FE-05", "Poser un second panneau solaire", 12, kind="improvement"),
        Status.CANCELLED,
        "Reporté à l'an prochain.",
    )


def steelworks(site: Site, people: People) -> None:
    _settings(site, people, 1200)
    table = Asset.objects.get(site=site, name="Table à rouleaux GII L2")
    create_plan(
        people[Role.SUPERVISOR],
        site,
        title="Contrôler le palier",
        asset=table,
        meter_name="Vibration du palier",
        limit=Decimal(60),
        operation="inspection",
    )


def generate() -> None:
    for plan in Plan.objects.all():
        check_plan(plan)
