from django.utils.translation import gettext as _

from core.records import Conflict


def id_in(key: str) -> int:
    return int(key[:18]) if key.isdecimal() else 0


def nothing_to_repair() -> Conflict:
    return Conflict(_("This record needs no correction."))
