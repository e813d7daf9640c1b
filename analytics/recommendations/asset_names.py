"""What kind of thing an asset's name says it is, once its number is taken off."""

import re
from dataclasses import dataclass

from analytics.coverage.words import words_of
from core.text import fold, tidy

# A number with its decimals, a word, or the sign that announces a number.
_TOKEN = re.compile(r"\d+(?:[.,]\d+)?|[^\W\d_]+|#")
_NUMBER_SIGNS = frozenset({"#", "n", "no", "nr", "num", "numero", "number"})
_ROMAN = re.compile(r"X{0,2}(?:IX|IV|V?I{0,3})")
_POSITIONS = frozenset(
    {"north", "south", "east", "west", "left", "right", "bis", "ter"}
    | {"nord", "sud", "est", "ouest", "gauche", "droit", "droite"}
)
# A number before a unit, or after one of the words of a rating, tells what the thing is and not which one.
_UNITS = frozenset(
    {
        "v",
        "kv",
        "kva",
        "mva",
        "w",
        "kw",
        "mw",
        "cv",
        "ch",
        "hp",
        "ah",
        "hz",
        "bar",
        "bars",
        "psi",
        "rpm",
        "tr",
    }
    | {
        "t",
        "kg",
        "l",
        "m",
        "mm",
        "cm",
        "ton",
        "tons",
        "tonne",
        "tonnes",
        "litres",
        "pouces",
        "inch",
        "axes",
        "axis",
    }
)
_RATINGS = frozenset(
    {"dn", "pn", "ip", "sf", "type", "model", "modele", "classe", "class", "serie", "series"}
)
# These say where a thing is, or that it is a thing, and nothing of its kind.
_VAGUE = frozenset(
    words_of(
        "area asset atelier batiment building element ensemble eq equipement equipment etage floor hall item "
        "ligne line local machine materiel niveau plant poste room salle secteur section site station system "
        "systeme unit unite usine workshop zone"
    )
)


@dataclass(frozen=True)
class Kind:
    # Equal for "Pompe n°1" and "POMPES 2". Empty if the name tells nothing.
    words: tuple[str, ...]
    # As the name spells it.
    label: str
    is_numbered: bool


def kind_of(name: str) -> Kind:
    name = tidy(name)
    matches = list(_TOKEN.finditer(name))
    tokens = [match.group() for match in matches]
    dropped = [match for place, match in enumerate(matches) if _tells_which_one(tokens, place)]
    label = name
    for match in reversed(dropped):
        label = label[: match.start()] + label[match.end() :]
    label = " ".join(word for word in label.replace("°", " ").split() if any(map(str.isalnum, word)))
    label = label.strip("-_/.,:")
    words = words_of(label)
    if all(word in _VAGUE for word in words):
        words = ()
    return Kind(words=words, label=label, is_numbered=bool(dropped))


def _tells_which_one(tokens: list[str], place: int) -> bool:
    token = tokens[place]
    word = fold(token)
    before = fold(tokens[place - 1]) if place else ""
    after = fold(tokens[place + 1]) if place + 1 < len(tokens) else ""
    if before in _RATINGS:
        return False
    if token[0].isdigit():
        return after not in _UNITS
    if word in _NUMBER_SIGNS and after[:1].isdigit():
        return bool(before) or word == "#"
    if not before or (before[0].isdigit() and word in _UNITS):
        return False
    if after:
        # The letter of a tag, as in "Extracteur L1".
        return len(token) == 1 and token.isupper() and after[0].isdigit()
    return len(token) == 1 or word in _POSITIONS or _ROMAN.fullmatch(token) is not None
