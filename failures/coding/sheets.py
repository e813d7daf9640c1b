"""What to offer someone who has just described a failure."""

from dataclasses import dataclass
from datetime import datetime
from functools import lru_cache
from typing import Any

import numpy as np
from django.db.models import Case, Q, When

from core.access.models import Site
from core.text import fold
from failures.classifying.classifier import OFFERED, Classifier
from failures.classifying.features import SHORTEST_TELLING_WORD, Vocabulary, similarities
from failures.classifying.words import LONGEST_READ, WORD
from failures.coding.fields import CAUSE, COMPONENT, CodedField
from failures.coding.training import FORMAT
from failures.models import Coding, Failure
from failures.selectors import listed_failures

# Under this, the text is like nothing that the site has coded.
LEAST_CONFIDENCE = 0.2
MOST_SEARCHED_WORDS = 6
# The start of a word also finds its plural and its other forms.
STEM_LENGTH = 6
RECENT_FAILURES = 20_000
MOST_COMPARED = 200
LEAST_LIKENESS = 0.2


@dataclass(frozen=True)
class Offer:
    name: str
    # The sheet's field that it fills, and with what.
    input: str
    value: str


@lru_cache(maxsize=8)
def _classifier(pk: int, _trained_at: datetime) -> Classifier | None:
    content = bytes(Coding.objects.values_list("classifier", flat=True).get(pk=pk))
    return Classifier.from_bytes(content) if content else None


def _offer(field: CodedField, value: str, name: str) -> Offer:
    if field is CAUSE and value.startswith("#"):
        return Offer(name, field.column, value[1:])
    return Offer(name, field.name, name)


def offers_for(site: Site, field: CodedField, text: str) -> list[Offer]:
    """None until the site's own sheets have taught something."""
    trained = Coding.objects.filter(site=site, field=field.name, stamp__startswith=f"{FORMAT} ")
    key = trained.values_list("pk", "trained_at").first()
    classifier = _classifier(*key) if key else None
    if classifier is None or not classifier.vocabulary.knows_a_word_of(text):
        return []
    (guess,) = classifier.guesses([text])
    if guess is None or guess.confidence < LEAST_CONFIDENCE:
        return []
    names = field.names_of(site, guess.values, offered_only=True)
    return [_offer(field, value, name) for value, name in names.items()]


def similar_failures(site: Site, text: str, but: int | None = None) -> list[Failure]:
    """Past ones whose remedy is recorded, the most alike first. It needs no classifier."""
    words = {word[:STEM_LENGTH] for word in WORD.findall(fold(text)) if len(word) >= SHORTEST_TELLING_WORD}
    mentions = [Q(search__contains=word) for word in sorted(words, key=lambda word: (-len(word), word))]
    mentions = mentions[:MOST_SEARCHED_WORDS]
    if not mentions:
        return []
    recent = Failure.objects.filter(site=site).values("pk")[:RECENT_FAILURES]
    past = Failure.objects.standing().filter(Q(*mentions, _connector=Q.OR), pk__in=recent)
    past = past.exclude(action="").exclude(pk=but or 0)
    shared_words: Any = sum(Case(When(mention, then=1), default=0) for mention in mentions)
    rows = list(
        past.order_by(shared_words.desc(), "-failed_at").values_list("pk", "description", "action")[
            :MOST_COMPARED
        ]
    )
    if not rows:
        return []
    texts = [description or action for _pk, description, action in rows]
    vocabulary = Vocabulary.of([text, *texts])
    likeness = similarities(vocabulary.rows_of(texts), vocabulary.rows_of([text]))[:, 0]
    # One for each remedy.
    chosen: dict[str, int] = {}
    for place in np.argsort(-likeness, kind="stable").tolist():
        if likeness[place] >= LEAST_LIKENESS and len(chosen) < OFFERED:
            chosen.setdefault(fold(rows[place][2]), rows[place][0])
    failures = listed_failures().in_bulk(chosen.values())
    return [failures[pk] for pk in chosen.values() if pk in failures]


def help_for(site: Site, text: str, but: int | None = None) -> dict[str, Any]:
    text = text[:LONGEST_READ]
    return {
        "components": offers_for(site, COMPONENT, text),
        "causes": offers_for(site, CAUSE, text),
        "similar": similar_failures(site, text, but),
    }
