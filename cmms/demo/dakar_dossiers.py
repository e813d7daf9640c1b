"""What the lighthouse service keeps beside its history: meters, batteries, analysed sheets, open failures."""

import random
from decimal import Decimal
from itertools import accumulate

from assets.models import Asset, TimeBase
from assets.services.assets import update_asset
from assets.services.items import create_item, fit_item, remove_item
from assets.services.meters import create_meter
from cmms.demo.records import People, simulate_readings, standard
from core.access.models import Site
from core.access.roles import Role
from core.attachments.checking import CheckedFile
from core.attachments.services import attach
from core.catalogues.models import Company, CostAccount, Crew
from core.catalogues.services import save_entry
from failures.models import Cause, Failure, Mode
from failures.services.failures import record_failure, update_failure
from failures.services.review import mark_analysed, validate_sheet

INSTRUCTION = (
    "Avant de monter à la lanterne : couper le feu principal, et vérifier que le feu de secours s'allume.\n"
)


def fill(site: Site, people: People) -> None:
    assets = {asset.code: asset for asset in Asset.objects.filter(site=site)}
    _lighthouse(site, people, assets)
    _batteries(site, people, assets["BO-01"])
    _sheets(site, people, assets)


def _lighthouse(site: Site, people: People, assets: dict[str, Asset]) -> None:
    supervisor = people[Role.SUPERVISOR]
    technician = people[Role.TECHNICIAN]
    draw = random.Random(1864)
    lighthouse = update_asset(
        supervisor,
        assets["PH-01"],
        function="Phare d'atterrissage de la presqu'île du Cap-Vert",
        latitude=Decimal("14.724"),
        longitude=Decimal("-17.504"),
        location_code="DKR-OUAKAM",
        cost_account=save_entry(supervisor, CostAccount(site=site), code="615", name="Entretien des phares"),
    )
    attach(
        supervisor,
        lighthouse,
        [CheckedFile("Consigne.txt", "application/octet-stream", INSTRUCTION.encode())],
    )
    earth = create_meter(supervisor, assets["PH-01-PAR"], name="Résistance de terre", unit="Ω")
    simulate_readings(technician, earth, 30, [5.2 + 0.22 * month + draw.gauss(0, 0.2) for month in range(18)])
    supplier = save_entry(
        supervisor, Company(site=site), name="Fournisseur de démonstration", is_contractor=True
    )
    for code in ("PH-01-GE1", "PH-01-GE2"):
        hours = create_meter(supervisor, assets[code], name="Heures de marche", unit="h")
        simulate_readings(
            technician, hours, 73, list(accumulate(draw.randint(120, 260) for _visit in range(16)))
        )
        update_asset(
            supervisor,
            assets[code],
            time_base=TimeBase.METER,
            time_meter=hours,
            supplier=supplier,
            price_new=Decimal(6_500_000),
            serial_number=f"DEMO-{code[-1]}041",
        )


def _batteries(site: Site, people: People, buoy: Asset) -> None:
    technician = people[Role.TECHNICIAN]
    previous = None
    changes = buoy.failures.filter(action="Batterie remplacée").reverse()
    for number, failure in enumerate([None, *changes], 1):
        battery = create_item(
            technician, site, component="Batterie", serial_number=f"DEMO-B{number:03}", model="12 V, 100 Ah"
        )
        if failure and previous:
            update_failure(technician, failure, item=previous)
            remove_item(technician, previous, failure.restored_at, failure.cause, scrap=True)
        previous = fit_item(
            technician, battery, buoy, failure.restored_at if failure else buoy.periods.get().start
        )
    create_item(technician, site, component="Batterie", serial_number="DEMO-B100", model="12 V, 100 Ah")


def _sheets(site: Site, people: People, assets: dict[str, Asset]) -> None:
    supervisor = people[Role.SUPERVISOR]
    technician = people[Role.TECHNICIAN]
    crew = save_entry(supervisor, Crew(site=site), name="Équipe des phares")
    save_entry(supervisor, Crew(site=site), name="Équipage du baliseur")
    older, newer = reversed(list(Failure.objects.filter(asset=assets["PH-01-FP"])[:2]))
    for failure in (older, newer):
        update_failure(
            technician,
            failure,
            description="Feu principal éteint, le feu de secours a pris le relais.",
            crew=crew,
            nature="electrical",
            cause_type=standard(Cause, site, "Wear"),
            mode=standard(Mode, site, "Thermal fatigue"),
            onset="sudden",
            extent="complete",
            safety="no_injury",
            stop_length="fairly_long",
            direct_cost="low",
            production="slowed",
            detection="inspection",
            fix="final",
            prevention="Remplacer la lampe avant qu'elle ne noircisse.",
            what_is="Le filament casse à l'allumage.",
            what_is_not="Le support et le câble sont intacts.",
            when_is="Après deux à trois mois de service.",
            when_is_not="Jamais sur une lampe neuve.",
            probable_cause="Évaporation du filament.",
            cause_check="Ampoule noircie, tension d'alimentation normale.",
            root_cause="Lampe gardée jusqu'à sa fin de vie.",
        )
        mark_analysed(technician, failure)
    validate_sheet(supervisor, older)
    night = site.midnight(site.now().date())
    seen = {
        "BO-01": "Feu éteint, signalé par un pilote du port.",
        "PH-01-FP": "Feu principal éteint. Le feu de secours fonctionne.",
    }
    for code, description in seen.items():
        record_failure(technician, assets[code], failed_at=night, description=description, is_simulated=True)
