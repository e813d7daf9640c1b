"""The continuous caster: a year drawn from the study's totals, and from two units' recorded lives."""

import random
from collections.abc import Iterator
from datetime import date, timedelta

from assets.models import Asset, Criticality, Family
from assets.services.assets import create_asset
from assets.services.meters import create_meter
from cmms.demo.records import (
    People,
    SimulatedRow,
    field_rows,
    import_simulated,
    simulate_readings,
    standard,
    wall_clock,
)
from cmms.demo.texts import work_note
from core.access.models import Site
from core.access.roles import Role
from core.access.services.sites import create_site, update_site
from core.spreadsheets.numbers import read_number

SEED = 2017
DAYS = 365
ROLLER_FAULTS = [
    ("Palier", "Échauffement", "Palier remplacé"),
    ("Palier", "Échauffement", "Roulement remplacé"),
    ("Chaîne", "Chaîne délogée", "Chaîne remise en place"),
    ("Pignon", "Usure", "Pignon remplacé"),
]
CYLINDER_FAULTS = [
    ("Joint", "Échauffement", "Joints remplacés"),
    ("Flexible", "Fuite d'huile", "Flexible remplacé"),
]
OTHER_FAULTS = [
    ("", cause, "") for cause in ("Usure", "Échauffement", "Desserrage", "Encrassement", "Fuite d'huile")
]
# The study's name for the unit: its name in full, its lives, its mean repair time and its faults.
STUDIED = {
    "Tab a Rlx GII L2": ("roller-table-uptimes.csv", 1.56, ROLLER_FAULTS),
    "Verin de Tourniquet": ("turret-cylinder-uptimes.csv", 1.47, CYLINDER_FAULTS),
}
FAMILIES = {"Tab a Rlx": "Roller table", "Verin": "Hydraulic cylinder"}
SPELT_OUT = {
    "Tab a Rlx": "Table à rouleaux",
    "Verin de Tourniquet": "Vérin du tourniquet",
    "Rlx ": "Rouleau ",
    "Oxy/": "Oxycoupage ",
    "Ext/": "Extracteur ",
    "Red/": "Redresseur ",
    "Sys de Guidage": "Guidage",
    "Refroidesaire Rotatife": "Refroidissoir rotatif",
    "Lingotiere": "Lingotière",
}

Faults = list[tuple[str, str, str]]


def create() -> Site:
    return create_site(
        None,
        code="ACE",
        name="Aciérie d'El Hadjar",
        time_zone="Africa/Algiers",
        currency="DZD",
        data_source="R. Zouaoui, Université Badji Mokhtar Annaba, 2017",
    )


def fill(site: Site, people: People) -> None:
    supervisor = people[Role.SUPERVISOR]
    today = site.now().date()
    caster = create_asset(
        supervisor,
        site,
        code="MCC",
        name="Machine de coulée continue",
        criticality=Criticality.VITAL,
        serves_production=True,
    )
    lines = {
        line: create_asset(supervisor, site, code=f"MCC-{line}", name=f"Ligne {line[1]}", parent=caster)
        for line in ("L1", "L2", "L3", "L4")
    }
    start = today - timedelta(days=DAYS)
    rows: list[SimulatedRow] = []
    for label, downtime, count in field_rows("caster-downtime-by-unit.csv"):
        parent = lines.get(label[-2:], caster)
        code = f"{parent.code}-{parent.children.count() + 1:02}"
        unit = create_asset(
            supervisor,
            site,
            code=code,
            name=_spelt_out(label),
            parent=parent,
            serves_production=True,
            family=next(
                (standard(Family, site, name) for start, name in FAMILIES.items() if label.startswith(start)),
                None,
            ),
        )
        draw = random.Random(f"{SEED} {label}")
        if label in STUDIED:
            first_day, runs = _recorded_lives(unit, today, draw, *STUDIED[label])
            import_simulated(supervisor, site, f"{code}-simule.csv", runs, first_day)
        else:
            rows += _from_totals(unit, start, draw, int(count), read_number(downtime, ","))
    import_simulated(supervisor, site, "pannes-simulees.csv", rows, start)
    update_site(people[Role.ADMIN], site, recording_since=site.midnight(today))
    table = Asset.objects.get(site=site, name="Table à rouleaux GII L2")
    draw = random.Random(SEED)
    vibration = create_meter(supervisor, table, name="Vibration du palier", unit="µm")
    levels = [24 + 1.1 * week + draw.gauss(0, 1.8) for week in range(20)]
    simulate_readings(people[Role.TECHNICIAN], vibration, 7, levels)


def _spelt_out(label: str) -> str:
    for short, full in SPELT_OUT.items():
        label = label.replace(short, full)
    return label


def _row(unit: Asset, day: date, failed: float, outage: float, fault: tuple[str, str, str]) -> SimulatedRow:
    times = {"failed_at": wall_clock(day, failed), "restored_at": wall_clock(day, failed + outage)}
    return {"asset": unit.code, **times, **dict(zip(("component", "cause", "action"), fault, strict=True))}


def _outages(draw: random.Random, count: int, total: float) -> list[float]:
    shares = [draw.lognormvariate(0, 0.5) for _failure in range(count)]
    return [total * share / sum(shares) for share in shares]


def _recorded_lives(
    unit: Asset, today: date, draw: random.Random, file: str, mean_repair: float, faults: Faults
) -> tuple[date, list[SimulatedRow]]:
    lives = [read_number(length, ",") for _number, length in field_rows(file)]
    # The study lists them by size, which as a sequence would be a steady improvement.
    draw.shuffle(lives)
    outages = _outages(draw, len(lives), mean_repair * len(lives))
    first_day = today - timedelta(days=(sum(lives) + sum(outages)) // 24 + 1)
    rows = []
    hours = 0.0
    for life, outage in zip(lives, outages, strict=True):
        row = _row(unit, first_day, hours + life, outage, draw.choice(faults))
        rows.append(row | {"started_at": wall_clock(first_day, hours)})
        hours += life + outage
    return first_day, rows


def _from_totals(
    unit: Asset, start: date, draw: random.Random, count: int, downtime: float
) -> Iterator[SimulatedRow]:
    faults = ROLLER_FAULTS if "rouleaux" in unit.name else OTHER_FAULTS
    notes = random.Random(f"{SEED} {unit.code}")
    for outage in _outages(draw, count, downtime):
        row = _row(unit, start, draw.uniform(0, 24 * DAYS - outage - 1), outage, draw.choice(faults))
        # These name no component, so that a visitor has free text to code.
        yield row if row["component"] else row | {"action": work_note(notes)[0]}
