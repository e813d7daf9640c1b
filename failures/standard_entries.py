"""The causes and modes that a new site starts with."""

from django.utils.translation import gettext_noop as _

_EXTRINSIC = [
    _("Accident"), _("Misuse"), _("Unsuitable environment"), _("Instructions not followed"), _("Earlier bad repair"),
    _("Poor cleaning"), _("Secondary failure"), _("Lightning"), _("Overvoltage"), _("External short circuit"),
]  # fmt: skip
_INTRINSIC = [
    _("Material defect"), _("Design fault"), _("Manufacturing fault"), _("Assembly fault"), _("Wear"), _("Corrosion"),
    _("Fatigue"), _("Moisture"), _("Oil contamination"), _("Partial discharge"),
]  # fmt: skip
CAUSES = [
    {"name": name, "origin": origin}
    for origin, names in (("extrinsic", _EXTRINSIC), ("intrinsic", _INTRINSIC))
    for name in names
]
# By the failure mechanism of ISO 14224 that they fall under, where one clearly applies.
_MODES = {
    "": [_("Shock"), _("Overload"), _("Creep")],
    "2.6": [_("Fatigue"), _("Thermal fatigue")],
    "2.4": [_("Wear"), _("Abrasion")],
    "2.3": [_("Erosion")],
    "2.2": [
        _("Uniform corrosion"), _("Galvanic corrosion"), _("Pitting corrosion"), _("Fretting corrosion"),
        _("Stress corrosion"), _("Microbial corrosion"),
    ],
    "2.1": [_("Cavitation")],
    "1.1": [_("Leak")],
    "4.2": [_("Broken connection")],
    "4.0": [_("Stuck or worn contact")],
    "4.5": [_("Insulation breakdown")],
}  # fmt: skip
MODES = [{"name": name, "code": code} for code, names in _MODES.items() for name in names]
