"""The studies' spares and parts lists. Their movements are drawn from the yearly usage, with a fixed seed."""

import random
import re
from datetime import timedelta
from decimal import Decimal
from typing import Any

from assets.models import Asset
from assets.services.items import component_type, create_item, fit_item
from cmms.demo.records import People, field_rows
from core.access.models import Site
from core.access.roles import Role
from core.catalogues.models import Company
from core.catalogues.services import save_entry
from inventory.models import Movement, Offer, Part, PartsListLine, Purchase, Stock, Store
from inventory.services import purchasing
from inventory.services.balances import open_stock, settle
from inventory.services.counting import count_stock
from inventory.services.ledger import post
from inventory.services.movements import move_stock
from inventory.services.parts import save_list_line, save_offer, save_part
from inventory.services.receiving import receive
from inventory.services.repairs import remove_spare, send_spare
from inventory.services.stores import save_settings, save_store, set_reordering
from inventory.services.supplier_returns import return_to_supplier
from workorders.models import WorkOrder
from workorders.services.parts import reserve_part

SEED = 1999
MONTHS = 26
COMPONENTS = {"Batterie": "Batterie", "Ampoule": "Lampe"}
REORDERING: dict[str, dict[str, Any]] = {
    "PH-001": {"policy": "safety", "rule": "poisson"},
    "PH-006": {"rule": "reliability"},
    "PH-007": {"policy": "periodic", "review_days": 90},
    "PH-009": {"policy": "programme", "review_days": 365, "manual_quantity": Decimal(20)},
    "FB-012": {"manual_point": Decimal(3)},
}
# Code, name, unit, price, yearly usage and what is left.
SUBSTATION = [
    ("HUI-01", "Huile diélectrique", "L", 650, 120, 12),
    ("GEL-01", "Gel de silice", "kg", 1800, 24, 15),
    ("FUS-01", "Fusible 30 kV", "", 22_000, 6, 1),
]
# What is left today of the parts that are not simply well stocked. The battery is one above its point.
LEFT = {"PH-001": 2, "PH-003": 1, "FB-010": 5, "FB-011": 0, "FB-012": 3, "FB-013": 2, "FB-018": 9}


def _history(people: People, stock: Stock, draw: random.Random, left: int) -> None:
    """Topped up every six months, so that `left` remains at the end."""
    now = stock.site.now()
    price = stock.part.price
    usage = float(stock.part.yearly_usage or 0) / 12
    months = [sum(draw.random() < usage / 20 for _day in range(20)) for _month in range(MONTHS)]
    for month, used in enumerate(months):
        at = now - timedelta(days=30.4 * (MONTHS - month))
        if month % 6 == 0 and (due := Decimal(sum(months[month : month + 6]) + left * (month == 0))):
            post(
                people[Role.STOREKEEPER],
                stock,
                Movement.Kind.RECEIPT,
                due,
                due * price,
                at=at,
                is_simulated=True,
            )
        if used:
            later = at + timedelta(days=draw.uniform(2, 28))
            post(
                people[Role.TECHNICIAN],
                stock,
                Movement.Kind.ISSUE,
                -Decimal(used),
                at=later,
                is_simulated=True,
            )
    settle(stock)


def substation(site: Site, people: People) -> None:
    keeper = people[Role.STOREKEEPER]
    draw = random.Random(SEED)
    save_settings(people[Role.SUPERVISOR], site, order_cost=Decimal(3000))
    store = save_store(keeper, Store(site=site), name="Magasin du poste")
    supplier = save_entry(keeper, Company(site=site), name="Fournisseur de démonstration")
    for code, name, unit, price, usage, left in SUBSTATION:
        part = save_part(
            keeper,
            Part(site=site),
            code=code,
            name=name,
            unit=unit,
            price=Decimal(price),
            yearly_usage=Decimal(usage),
        )
        save_offer(keeper, Offer(site=site), part=part, supplier=supplier, lead_days=45)
        _history(people, open_stock(part, store), draw, left)


def lighthouses(site: Site, people: People) -> None:
    keeper = people[Role.STOREKEEPER]
    supervisor = people[Role.SUPERVISOR]
    draw = random.Random(SEED)
    save_settings(supervisor, site, order_cost=Decimal(25_000), approval_limit=Decimal(5_000_000))
    store = save_store(keeper, Store(site=site), name="Magasin de Dakar", address="Port de Dakar")
    boat = save_store(keeper, Store(site=site), name="Baliseur")
    local = Company.objects.get(site=site)
    abroad = save_entry(supervisor, Company(site=site), name="Importateur de démonstration")
    parts = {}
    for number, (family, name, price, usage) in enumerate(field_rows("dakar-spares.csv"), 1):
        code = f"{'PH' if family == 'Phares' else 'FB'}-{number:03}"
        cost = Decimal(re.sub(r"\D", "", price))
        kind = next((kind for start, kind in COMPONENTS.items() if name.startswith(start)), None)
        part = parts[code] = save_part(
            keeper, Part(site=site), code=code, name=name, price=cost, yearly_usage=Decimal(usage),
            component=component_type(site, kind), is_serialised=kind == "Batterie",
        )  # fmt: skip
        is_imported = cost >= 100_000
        save_offer(
            keeper, Offer(site=site), part=part, supplier=abroad if is_imported else local, price=cost,
            lead_days=90 if is_imported else 30, pack_size=Decimal(10 if cost <= 15_000 else 1),
        )  # fmt: skip
        _history(people, open_stock(part, store), draw, LEFT.get(code, 4 + int(usage) // 2))
        set_reordering(
            keeper, part, store, bin=f"{'AB'[number // 10]}-{number % 10 + 1:02}", **REORDERING.get(code, {})
        )
    obsolete = save_part(
        keeper, Part(site=site), code="PH-090", name="Manchon à incandescence", price=Decimal(12_000)
    )
    _history(people, open_stock(obsolete, store), draw, 24)
    move_stock(keeper, parts["FB-019"], store, "transfer", Decimal(2), to_store=boat, is_simulated=True)
    for asset in Asset.objects.filter(site=site):
        is_aid = re.fullmatch(r"(FE|BO)-\d+", asset.code)
        for item, code in enumerate(
            ["FB-010", "FB-012", "FB-018"] if is_aid else ["PH-006"] * (asset.code == "PH-01-FP"), 1
        ):
            save_list_line(
                keeper, PartsListLine(site=site), asset=asset, part=parts[code], item_number=str(item)
            )
    _purchases(people, store, abroad, parts)
    _bought_abroad(people, store)
    if order := WorkOrder.objects.filter(site=site, status="on_hold").first():
        reserve_part(supervisor, order, parts["FB-011"], store, Decimal(1))
    counted = parts["PH-008"].stocks.get()
    count_stock(keeper, counted, counted.on_hand - 2)


def _purchases(people: People, store: Store, supplier: Company, parts: dict[str, Part]) -> None:
    """One that is overdue, and one that is on time."""
    for code, days_ago in (("PH-003", 100), ("FB-013", 20)):
        purchase = purchasing.save_purchase(
            people[Role.STOREKEEPER], Purchase(site=store.site), store=store,
            supplier=supplier,
            created_at=store.site.now() - timedelta(days_ago + 1),
            lines=[{"part": parts[code], "quantity": Decimal(6)}],
        )  # fmt: skip
        purchasing.approve_purchase(people[Role.SUPERVISOR], purchase, store.site.now() - timedelta(days_ago))


def _bought_abroad(people: People, store: Store) -> None:
    """By the box and in euros, typed in after its delivery, of which some went back."""
    keeper = people[Role.STOREKEEPER]
    site = store.site
    now = site.now()
    supplier = save_entry(keeper, Company(site=site), name="Visserie de démonstration")
    part = save_part(keeper, Part(site=site), code="FB-091", name="Rondelle inox M8")
    terms: dict[str, Any] = {"pack_name": "boîte", "pack_size": Decimal(500), "pack_price": Decimal("32.10")}
    save_offer(keeper, Offer(site=site), part=part, supplier=supplier, currency="EUR", **terms)
    draft = purchasing.save_purchase(
        keeper,
        Purchase(site=site),
        store=store,
        supplier=supplier,
        exchange_rate=Decimal("655.957"),
        ordered_on=(now - timedelta(days=45)).date(),
        lines=[{"part": part, "packs": Decimal(4)}],
    )
    purchase = purchasing.approve_purchase(keeper, draft)
    receive(keeper, purchase, at=now - timedelta(days=10), note="BL-2041", is_simulated=True)
    delivery = Movement.objects.get(stock__part=part)
    return_to_supplier(
        keeper, delivery, quantity=Decimal(500), reason="Boîte oxydée", at=now - timedelta(days=9)
    )


def steelworks(site: Site, people: People) -> None:
    """The study gives no prices, and none are invented."""
    keeper = people[Role.STOREKEEPER]
    store = save_store(keeper, Store(site=site), name="Magasin de l'aciérie")
    fleets = {
        "Voie de rouleaux": (
            "VR",
            list(Asset.objects.filter(site=site, name__startswith="Table à rouleaux GII L2")),
        ),
        "Vérin du tourniquet": ("VT", list(Asset.objects.filter(site=site, name="Vérin du tourniquet"))),
    }
    for equipment, item, quantity, name, material in field_rows("steelworks-parts-lists.csv"):
        prefix, assets = fleets[equipment]
        wears = name.startswith(("Joint", "Roulement"))
        part = save_part(
            keeper, Part(site=site), code=f"{prefix}-{int(item):02}", name=name, material=material,
            yearly_usage=Decimal(12) if wears else None,
        )  # fmt: skip
        if wears:
            move_stock(keeper, part, store, "receipt", Decimal(int(item) + 1), is_simulated=True)
        for asset in assets:
            save_list_line(
                keeper,
                PartsListLine(site=site),
                asset=asset,
                part=part,
                item_number=item,
                quantity=Decimal(quantity),
            )
    _turret_cylinders(people, store, fleets["Vérin du tourniquet"][1][0])


def _turret_cylinders(people: People, store: Store, turret: Asset) -> None:
    """Two take turns: one is fitted, and the other is at the repairer."""
    keeper = people[Role.STOREKEEPER]
    technician = people[Role.TECHNICIAN]
    site = store.site
    now = site.now()
    kind = component_type(site, "Vérin")
    name = "Vérin du tourniquet complet"
    part = save_part(keeper, Part(site=site), code="VT-00", name=name, component=kind, is_serialised=True)
    swapped_at = now - timedelta(days=12)
    repair, _is_new = remove_spare(
        technician,
        part,
        store,
        serial_number="DEMO-V1",
        asset=turret,
        removed_at=swapped_at,
        fault="Fuite au joint de tige (exemple simulé)",
    )
    fitted = create_item(technician, site, component="Vérin", serial_number="DEMO-V2", model=name)
    fit_item(technician, fitted, turret, swapped_at)
    send_spare(
        keeper,
        repair,
        sent_at=now - timedelta(days=10),
        repairer=save_entry(keeper, Company(site=site), name="Réparateur de démonstration"),
        due_on=now.date() + timedelta(days=11),
    )
    set_reordering(keeper, part, store, bin="R-01", manual_point=Decimal(0))
