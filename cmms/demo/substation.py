"""The 60/30 kV substation, with its transformer's real history."""

from assets.models import Criticality, Effect, Family
from assets.services.assets import create_asset
from cmms.demo.records import DATA, People, standard
from core.access.models import Site
from core.access.roles import Role
from core.access.services.sites import create_site
from core.imports.committing import plan_file, store_now
from core.imports.plans import Choices

HISTORY = "transformer-history.csv"
OTHERS = {
    "TR-AUX": "Transformateur MT/BT",
    "TH7M": "Blindé TH7m",
    "F400": "Fluair 400",
    "SF1": "Disjoncteur SF1",
    "BAT": "Batteries",
    "SYN": "Synoptique",
    "SDC": "غرفة التحكم (salle de commande)",
}


def create() -> Site:
    return create_site(
        None,
        code="HBK",
        name="Poste 60/30 kV de Haoud Berkaoui",
        time_zone="Africa/Algiers",
        currency="DZD",
        data_source="B. Belamri, A. Bensghir, Université de Ghardaïa, 2021",
    )


def fill(site: Site, people: People) -> None:
    supervisor = people[Role.SUPERVISOR]
    station = create_asset(supervisor, site, code="POSTE", name="Poste 60/30 kV")
    placed = {"parent": station, "effect": Effect.NONE}
    transformer = create_asset(
        supervisor,
        site,
        code="TR1",
        name="Transformateur HT/MT",
        family=standard(Family, site, "Transformer"),
        characteristics={"primary_voltage": 60, "secondary_voltage": 30},
        function="Abaisser la tension de 60 à 30 kV",
        criticality=Criticality.VITAL,
        serves_production=True,
        **placed,
    )
    for code, name in OTHERS.items():
        create_asset(supervisor, site, code=code, name=name, **placed)
    choices = Choices(target=transformer.pk)
    store_now(plan_file(supervisor, site, "failures", (DATA / HISTORY).read_bytes(), HISTORY, choices))
