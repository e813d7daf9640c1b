"""The fields of a history, and the headers that name them in French and English.

Patterns match a header's key: no case, accents, spaces, little words or unit. Earlier ones are preferred.
"""

import re
from dataclasses import dataclass
from typing import Literal

from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from core.tables.headers import Header

Shape = Literal["text", "date", "time", "duration", "number", "state", "yes_no"]

FAULT = "(?:pannes?|pan|defaillances?|defauts?|arrets?|incidents?|avaries?|failures?|fail|faults?|breakdowns?|downtime|outages?|stop|stoppages?|malfunct(?:ion)?|malfn)"
WHEN = "(?:date|heure|h|time|et|and|at|on|timestamp)*"
BEGIN = "(?:debut|deb|start|started|begin|from)"
END = "(?:fin|end|ended|finish|finished|to)"
REPAIR = "(?:reparations?|interventions?|travaux|depannage|repairs?|work|act|actual)"
NUMBERED = "(?:report|request|notif(?:ication)?|avis|demande|event|evenement)"
MACHINE = "(?:equipements?|equipments?|machines?|assets?|materiel|appareil|engin|vehicule|vehicle)"

STARTS = (
    f"{WHEN}(?:{BEGIN}{FAULT}|{FAULT}{BEGIN}){WHEN}",
    f"{WHEN}(?:{FAULT}|failed|stopped|down){WHEN}",
    f"{WHEN}(?:{BEGIN}|(?:bsc|basic)start){WHEN}|timeon",
    # Alone, "Avis" or "Request" heads a column of numbers, which could pass for a workbook's dates.
    f"(?!{NUMBERED}$){WHEN}(?:{NUMBERED}|reported|requested|created?|creation|declaration|signalement|occurred){WHEN}",
    f"{WHEN}(?:interventions?)?{WHEN}|jour|day",
)
ENDS = (
    f"{WHEN}(?:{END}{FAULT}|{FAULT}{END}|restored|restoration|remise(?:service|marche|route|etat)|retablissement|retabli|reprise|repaired|backservice){WHEN}",
    f"{WHEN}(?:{END}|{END}{REPAIR}|{REPAIR}{END}|reparation|repair){WHEN}|timeoff",
    f"{WHEN}(?:closed?|cloture|completed|completion|resolved|resolution){WHEN}",
)


@dataclass(frozen=True)
class Field:
    label: StrOrPromise
    shape: Shape
    patterns: tuple[str, ...]


FIELDS = {
    "asset": Field(_("Asset"), "text", (
        f"{MACHINE}(?:name|nom)?|(?:nom|designation|libelle){MACHINE}|workstationmachine",
        f"{MACHINE}(?:code|id|num|number|no|n|tag)|(?:code|id|n|no|num|numero|repere|ref){MACHINE}",
        "installations?|workstation|postetechnique|functionalloc(?:ation)?|systeme?|unit|unite|ligne|line|tag",
    )),
    "component": Field(_("Component"), "text", (
        "(?:organes?|composants?|components?|sousensembles?|subassembly|subsystem|soussysteme|element)(?:defaillant|concerne|name)?|failedcomponent",
    )),
    "cause": Field(_("Cause"), "text", (
        f"causes?{FAULT}?|{FAULT}causes?|rootcause|causeracine|causecode",
        f"(?:type|nature|motif|origine|mode|categorie){FAULT}|{FAULT}(?:type|reason|mode|code)|problemcode|reason|motif",
    )),
    "kind": Field(_("Kind of work"), "text", (
        "kind|(?:type|nature)(?:maintenance|intervention|travaux|travail|ot|ordre|avis)|(?:maintenance|work|workorder|wo|order|pm|notifictn|notification|job)type",
        "(?:is)?(?:preventi(?:ve|f)|planned|planifiee?|scheduled|programmee?|pm|correcti(?:ve|f)|unplanned)",
        "type|category|categorie",
    )),
    "description": Field(_("Description"), "text", (
        f"(?:wo)?description{FAULT}?|{FAULT}description",
        "(?:original)?shorttext|subjects?|sujet|objet|title|titre|libelle|symptom(?:e|s|es)?|constat|probleme?|panne|defaillance|anomalie",
        "observations?|comment(?:aire)?s?|remarques?|remarks?|notes?",
    )),
    "action": Field(_("Action"), "text", (
        "actions?(?:correctives?|taken|menees?|realisees?)?|correctiveactions?|remedes?|remedy|solution|travaux(?:effectues|realises)?|workdone",
    )),
    "started_at": Field(_("Restart before the failure"), "date", (
        f"startedat|{WHEN}(?:(?:re)?demarrage|restart(?:ed)?|startup|mise(?:marche|route)|runstart){WHEN}|restartbeforefailure|demarrageavantpanne",
    )),
    "repair_started_at": Field(_("Repair started"), "date", (f"{WHEN}(?:{BEGIN}{REPAIR}|{REPAIR}{BEGIN}){WHEN}",)),
    "failed_at": Field(_("Failure date"), "date", STARTS),
    "failed_time": Field(_("Failure time of day"), "time", STARTS),
    "restored_at": Field(_("Restoration date"), "date", ENDS),
    "restored_time": Field(_("Restoration time of day"), "time", ENDS),
    "downtime": Field(_("Downtime"), "duration", (
        f"(?:total)?downtime(?:duration)?|ta|(?:duree|temps|tps|heures?|h)(?:total)?(?:{FAULT}|immobilisation|indisponibilite)(?:total)?|{FAULT}(?:dur|duration|duree)",
        f"{FAULT}|(?:stop|outage|breakdown)time|immobilisation|indisponibilite|minutes|hours|heures",
        "duration|duree",
    )),
    "repair_time": Field(_("Repair time"), "duration", (
        f"ttr|timetorepair|(?:duree|temps|tps)(?:technique)?{REPAIR}|repair(?:time|duration)?|reparation",
    )),
    "uptime": Field(_("Uptime (a life)"), "duration", (
        "uptimes?|tbf|ttf|(?:temps|duree|heures)(?:bon)?(?:fonctionnement|marche)|timebetweenfailures?|timetofailure|dureevie|life|lives|lifetimes?|runtime|runninghours|running|operating(?:time)?",
    )),
    "age": Field(_("Age (cumulative running time)"), "duration", (
        "age|(?:temps|heures|tbf)cumulee?s?|cumulative(?:time|age|uptime|runningtime)?",
    )),
    "state": Field(_("Failure or suspension"), "state", ("state|etat|status|statut|event|evenement|fs|issue",)),
    "stopped": Field(_("It stopped the asset"), "yes_no", ("itstoppedasset|aarreteequipement",)),
    "count": Field(_("Number of failures"), "number", (
        f"count|(?:nombre|nbre?|nb|number|no|n){FAULT}|{FAULT}count|failures|pannes|defaillances",
        "nombre|nbre?|nb|frequence|frequency|effectif|occurrences",
    )),
    "cost": Field(_("Cost"), "number", (
        "(?:act|actual)?total(?:actual)?costs?|couts?total|costs?|couts?",
        f"couts?(?:{FAULT}|{REPAIR}|materiel|maintenance|reel)|(?:{FAULT}|{REPAIR}|maintenance)costs?|montant|amount",
    )),
    "year": Field(_("Year"), "number", ("year|annee|an",)),
    "month": Field(_("Month"), "text", ("month|mois",)),
    "day": Field(_("Day"), "number", ("day|jour",)),
}  # fmt: skip

UNIT_COLUMN = re.compile("uom|unit|units|unite|unites|unitmeasure|unitemesure")
PART_COLUMN = re.compile("(?:code|ref|reference|designation|nom)?(?:pieces?|parts?|spares?|articles?|pdr)(?!ie).*|qte|qty|quantite|quantity")  # fmt: skip
# With these beside it, "Duration" is the time that was planned, not the time lost.
PLANNING_HEADERS = {"maintenancetype", "typemaintenance"}, {"stage", "etape", "requestdate", "datedemande"}

_COMPILED = {name: [re.compile(pattern) for pattern in field.patterns] for name, field in FIELDS.items()}


def rank_for(field: str, header: Header) -> int | None:
    """How well the header names the field: the lower the better, None if it does not."""
    if not header.key or len(header.key) > 60:
        return None
    if header.key == field.replace("_", ""):
        return -1
    return next(
        (rank for rank, pattern in enumerate(_COMPILED[field]) if pattern.fullmatch(header.key)), None
    )
