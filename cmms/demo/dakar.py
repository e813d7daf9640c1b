"""Senegal's lighthouses, lights and buoys: three years drawn from the study's laws and counts."""

import random
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal
from typing import Any

from assets.models import Asset, Criticality, Effect, Family
from assets.services.assets import create_asset
from cmms.demo import dakar_dossiers
from cmms.demo.records import People, SimulatedRow, field_rows, import_simulated, standard, wall_clock
from core.access.models import Site
from core.access.roles import Role
from core.access.services.sites import create_site, update_site
from failures.services.observation import add_period

SEED = 1999
DAYS = 3 * 365
STUDY_DAYS = 730
# For an aid that the study gives no count for.
UNCOUNTED_FAILURES = 1
TARGETS = {"lighthouse": Decimal("99.8"), "light": Decimal(99), "buoy": Decimal(97)}
IN_FRENCH = {
    "white flashes": "éclats blancs", "red flashes": "éclats rouges", "white flash": "éclat blanc",
    "green flash": "éclat vert", "green isophase": "isophase vert", "red occultations": "occultations rouges",
    "red occultation": "occultation rouge", "white occultations": "occultations blanches",
    "white occultation": "occultation blanche", "white with red sector": "blanc à secteur rouge",
    "6 quick white": "6 scintillements blancs", "9 quick white": "9 scintillements blancs",
    "quick white": "scintillant blanc", "flashes": "éclats", "flash": "éclat",
}  # fmt: skip
GROUPS = {"lighthouse": ("PH", "Phares"), "light": ("FE", "Feux"), "buoy": ("BO", "Bouées")}
# A buoy waits for a boat and for the weather.
USUAL_OUTAGE_HOURS = {"lighthouse": 5, "light": 18, "buoy": 45}
# Invented, in CFA francs.
TRIP_COSTS = {"lighthouse": 10_000, "light": 45_000, "buoy": 300_000}
REPAIR_COSTS = {
    "Batterie": 100_000, "Lampe": 15_000, "Carte": 120_000, "Module": 20_000, "Cellule d'allumage": 25_000,
    "Démarreur": 90_000, "Relais": 12_000,
}  # fmt: skip
FAULTS = {
    "Batterie": [
        ("Décharge profonde", "Batterie remplacée"),
        ("Cosses corrodées", "Cosses nettoyées, batterie rechargée"),
    ],
    "Lampe": [("Filament rompu", "Lampe remplacée")],
    "Carte": [("Humidité", "Carte remplacée, coffret étanché"), ("Surtension", "Carte remplacée")],
    "Module": [("Encrassement", "Module nettoyé")],
    "Cellule d'allumage": [("Humidité", "Cellule remplacée")],
    "Démarreur": [("Usure", "Démarreur révisé")],
    "Relais": [("Surtension", "Relais remplacé")],
}
# Invented too: a component that wears on every buoy, with its β and η in days. A worn one puts out no light.
CHAIN = "Chaîne de mouillage"
CHAIN_LAW = (4.0, 400)
CHAIN_COST = 180_000
# Code, name, redundant group or effect, and the component that fails with its β and η in days.
MAMELLES = [
    ("FP", "Feu principal", "Feux", ("Lampe", 3.0, 93)),
    ("FS", "Feu de secours", "Feux", ("Batterie", 0.6, 400)),
    ("GE1", "Groupe électrogène 1", "Groupes électrogènes", ("Démarreur", 1.2, 300)),
    ("GE2", "Groupe électrogène 2", "Groupes électrogènes", ("Démarreur", 1.2, 300)),
    ("ARM", "Armoire de commande", Effect.NEEDED, ("Relais", 1.0, 250)),
    ("DET", "Détecteur d'éclats", Effect.NONE, None),
    ("PAR", "Protection contre la foudre", Effect.NONE, None),
]


@dataclass(frozen=True)
class Source:
    asset: Asset
    kind: str
    beta: float
    eta_days: float
    # None draws it from the study's counts.
    component: str | None = None


def create() -> Site:
    return create_site(
        None,
        code="DKR",
        name="Phares et balises du Sénégal",
        time_zone="Africa/Dakar",
        currency="XOF",
        data_source="A. Bousso, École Polytechnique de Thiès, 1999",
    )


def fill(site: Site, people: People) -> None:
    supervisor = people[Role.SUPERVISOR]
    today = site.now().date()
    sources = list(_create_aids(site, people))
    start = today - timedelta(days=DAYS)
    rows = [row for source in sources for row in _failures(source, start)]
    buoys = [source.asset for source in sources if source.kind == "buoy"]
    rows += [row for buoy in buoys for row in _worn_chains(buoy, start)]
    import_simulated(supervisor, site, "pannes-simulees.csv", rows, start)
    for aid in {source.asset for source in sources if not source.asset.failures.exists()}:
        add_period(supervisor, aid, site.midnight(start), site.midnight(today))
    site = update_site(people[Role.ADMIN], site, recording_since=site.midnight(today))
    dakar_dossiers.fill(site, people)


def _create_aids(site: Site, people: People) -> Iterator[Source]:
    supervisor = people[Role.SUPERVISOR]
    groups = {
        kind: create_asset(supervisor, site, code=code, name=name) for kind, (code, name) in GROUPS.items()
    }
    for name, kind, light, reach, height, failures, beta, eta in field_rows("dakar-aids.csv"):
        group = groups[kind]
        code = f"{group.code}-{group.children.count() + 1:02}"
        aid = create_asset(
            supervisor,
            site,
            code=code,
            name=name,
            parent=group,
            effect=Effect.NONE,
            **_dossier(site, kind, light, reach, height),
        )
        if "Mamelles" in name:
            yield from _create_mamelles(aid, people)
        elif beta:
            yield Source(aid, kind, float(beta), float(eta))
        else:
            yield Source(aid, kind, 1, STUDY_DAYS / float(failures or UNCOUNTED_FAILURES))


def _dossier(site: Site, kind: str, light: str, reach: str, height: str) -> dict[str, Any]:
    for english, french in IN_FRENCH.items():
        light = light.replace(english, french)
    return {
        "family": standard(Family, site, kind.capitalize()),
        "characteristics": {"light_character": light, "range": reach, "focal_height": height},
        "availability_target": TARGETS[kind],
        # A lighthouse has its keeper, and ships report a buoy that is out.
        "is_unattended": kind == "light",
        "criticality": Criticality.VITAL if kind == "lighthouse" else Criticality.IMPORTANT,
    }


def _create_mamelles(lighthouse: Asset, people: People) -> Iterator[Source]:
    for code, name, role, law in MAMELLES:
        effect = (
            {"effect": role}
            if role in Effect.values
            else {"effect": Effect.REDUNDANT, "redundancy_group": role}
        )
        part = create_asset(
            people[Role.SUPERVISOR],
            lighthouse.site,
            code=f"{lighthouse.code}-{code}",
            name=name,
            parent=lighthouse,
            **effect,
        )
        if law:
            yield Source(part, "lighthouse", law[1], law[2], law[0])


def _failures(source: Source, start: date) -> Iterator[SimulatedRow]:
    draw = random.Random(f"{SEED} {source.asset.code}")
    names, counts = zip(*field_rows("dakar-failures-by-component.csv"), strict=True)
    hours = 0.0
    while True:
        failed = hours + max(1, 24 * draw.weibullvariate(source.eta_days, source.beta))
        outage = USUAL_OUTAGE_HOURS[source.kind] * draw.lognormvariate(0, 0.6)
        hours = failed + outage
        if hours >= 24 * DAYS:
            return
        component = source.component or draw.choices(names, [int(count) for count in counts])[0]
        cause, action = draw.choice(FAULTS[component])
        yield {
            "asset": source.asset.code,
            "failed_at": wall_clock(start, failed),
            "restored_at": wall_clock(start, hours),
            "repair_time (h)": round(min(0.8 * outage, 2 * draw.lognormvariate(0, 0.4)), 1),
            "component": component,
            "cause": cause,
            "action": action,
            "cost": REPAIR_COSTS[component] + TRIP_COSTS[source.kind],
        }


def _worn_chains(buoy: Asset, start: date) -> Iterator[SimulatedRow]:
    draw = random.Random(f"{SEED} {buoy.code} {CHAIN}")
    beta, eta_days = CHAIN_LAW
    days = draw.uniform(0, eta_days)
    while days < DAYS - 1:
        yield {
            "asset": buoy.code,
            "failed_at": wall_clock(start, 24 * days),
            "restored_at": wall_clock(start, 24 * days + 4),
            "component": CHAIN,
            "cause": "Usure",
            "action": "Chaîne remplacée",
            "cost": CHAIN_COST + TRIP_COSTS["buoy"],
            "stopped": "non",
        }
        days += draw.weibullvariate(eta_days, beta)
