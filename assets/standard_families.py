"""The families that a new site starts with. Each characteristic is a code, a name, and a unit or None for text."""

from django.utils.translation import gettext_noop as _

from assets.models import Characteristic, Family
from core.access.models import Site
from core.catalogues.services import standard_entries

Rows = list[tuple[str, str, str | None]]

_LIGHT: Rows = [
    ("light_character", _("Light character"), None),
    ("range", _("Nominal range"), "NM"),
    ("focal_height", _("Focal height"), "m"),
    ("power_supply", _("Power supply"), None),
]
FAMILIES: dict[str, Rows] = {
    _("Lighthouse"): [
        *_LIGHT,
        ("tower_height", _("Height of the tower"), "m"),
        ("lamp_power", _("Lamp power"), "W"),
    ],
    _("Light"): _LIGHT,
    _("Buoy"): [*_LIGHT, ("mark", _("Type of mark"), None), ("mooring_depth", _("Mooring depth"), "m")],
    _("Transformer"): [
        ("rated_power", _("Rated power"), "kVA"),
        ("primary_voltage", _("Primary voltage"), "kV"),
        ("secondary_voltage", _("Secondary voltage"), "kV"),
        ("vector_group", _("Vector group"), None),
        ("cooling", _("Cooling"), None),
        ("oil_mass", _("Mass of oil"), "kg"),
    ],
    _("Roller table"): [
        ("rollers", _("Number of rollers"), ""),
        ("roller_diameter", _("Roller diameter"), "mm"),
        ("length", _("Length"), "m"),
        ("speed", _("Speed"), "m/min"),
        ("motor_power", _("Motor power"), "kW"),
    ],
    _("Hydraulic cylinder"): [
        ("bore", _("Bore"), "mm"),
        ("stroke", _("Stroke"), "mm"),
        ("rod_diameter", _("Rod diameter"), "mm"),
        ("working_pressure", _("Working pressure"), "bar"),
    ],
}


def add_standard_characteristics(site: Site) -> None:
    rows = [
        {
            "family": family,
            "code": code,
            "name": name,
            "unit": unit or "",
            "kind": "text" if unit is None else "number",
        }
        for family in Family.objects.filter(site=site, is_standard=True)
        for code, name, unit in FAMILIES[family.name]
    ]
    standard_entries(Characteristic, rows, site=site)
