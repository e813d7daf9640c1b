"""Made-up notes of the work done, as a French workshop types them, whose component is known."""

import random

# By component, what people write for it. Some words are shared, so that no classifier can be always right.
PARTS = {
    "Motorisation": ["moteur", "mot", "roulement moteur", "ventilateur moteur", "accouplement", "réducteur", "frein"],
    "Hydraulique": ["flexible", "vérin", "joint vérin", "pompe hyd", "distributeur", "raccord", "filtre huile"],
    "Détection": ["capteur", "cellule", "fin de course", "détecteur", "codeur", "câble capteur", "sonde"],
    "Armoire électrique": ["contacteur", "relais thermique", "disjoncteur", "fusible", "variateur", "câble", "bornier"],
    "Transmission": ["chaîne", "pignon", "courroie", "galet", "roulement", "tendeur", "accouplement", "axe"],
    "Refroidissement": ["buse", "gicleur", "vanne eau", "filtre eau", "échangeur", "raccord", "flexible eau"],
    "Pneumatique": ["électrovanne", "EV", "vérin pneum", "tuyau air", "régulateur", "raccord"],
    "Graissage": ["graisseur", "pompe à graisse", "doseur", "tuyau graisse"],
}  # fmt: skip
WORK = [
    "chgt", "changement", "remplacement", "rempl", "réglage", "réparation", "nettoyage", "resserrage", "contrôle",
    "démontage et remontage", "remise en état",
]  # fmt: skip
PLACES = ["", "", "côté opérateur", "côté droit", "entrée", "sortie", "gauche", "n°2", "arrière", "ligne 3"]
ENDINGS = ["", "", "", "HS", "+ essais", "suite défaut", "cassé", "OK", "à surveiller"]
SLIP_CHANCE = 0.15


def _with_a_slip(draw: random.Random, text: str) -> str:
    place = draw.randrange(len(text))
    return text[:place] + text[place + 1 :]


def work_note(draw: random.Random, component: str = "") -> tuple[str, str]:
    """A note, and its component. The first components are the commonest."""
    component = component or draw.choices(list(PARTS), range(len(PARTS) + 1, 1, -1))[0]
    part = draw.choice(PARTS[component])
    if draw.random() < SLIP_CHANCE and len(part) > 4:
        part = _with_a_slip(draw, part)
    note = " ".join(filter(None, [draw.choice(WORK), part, draw.choice(PLACES), draw.choice(ENDINGS)]))
    return draw.choice([note, note.upper(), note.capitalize()]), component
