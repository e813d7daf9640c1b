"""The questions that await an answer, and the suggestions that await confirmation."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from django.db.models import QuerySet
from django.utils.translation import get_language

from core.access.models import Site
from failures.classifying.classifier import OFFERED, SURE
from failures.classifying.first_names import first_names
from failures.coding.fields import CAUSE, CODED_FIELDS, CodedField
from failures.coding.services import ask_for_training, shown_text, text_of
from failures.coding.sheets import offers_for
from failures.coding.training import is_current, train_if_small
from failures.models import Coding, CodingAnswer, Failure
from failures.selectors import usual_causes

MOST_LISTED_NAMES = 500


@dataclass(frozen=True)
class Question:
    failure: Failure
    text: str
    offers: list[str]

    def as_json(self) -> dict[str, Any]:
        return {"failure": self.failure.pk, "text": self.text, "offers": self.offers}


def known_names(site: Site, field: CodedField) -> list[str]:
    names = [str(entry) for entry in field.entries(site).filter(is_retired=False)[:MOST_LISTED_NAMES]]
    return list(dict.fromkeys(names + usual_causes(site))) if field is CAUSE else names


def question_about(
    failure: Failure,
    field: CodedField,
    known: Sequence[str],
    guessed: Sequence[str] = (),
    confidence: float = 0,
) -> Question:
    """While the classifier is unsure, a name that the text mentions may be a value that it has yet to meet."""
    text = shown_text(field, failure)
    mentioned = first_names(text, field.name, get_language() or "en", known=known)
    if confidence >= SURE:
        ranked = [*guessed, *mentioned]
    else:
        own = [name for name in mentioned if name in known]
        # Of several that it names, the classifier's choice comes first.
        first = [name for name in guessed if name in own] or own
        ranked = [*first[:1], *guessed[: OFFERED - 1], *mentioned, *guessed]
    offers = list(dict.fromkeys(ranked))
    return Question(failure, text, offers[:OFFERED])


def question_again(failure: Failure, field: CodedField, known: Sequence[str]) -> Question:
    """About a text that is not among the prepared questions."""
    guessed = [offer.name for offer in offers_for(failure.site, field, text_of(field, failure))]
    return question_about(failure, field, known, guessed)


def questions_of(coding: Coding, known: Sequence[str]) -> list[Question]:
    """Those of its last training that are still open."""
    field = CODED_FIELDS[coding.field]
    site = coding.site
    ids = [entry["failure"] for entry in coding.questions]
    answered = CodingAnswer.failures.through.objects.filter(codinganswer__field=field.name, failure__in=ids)
    failures = (
        field.uncoded(site).exclude(pk__in=answered.values("failure")).select_related("asset").in_bulk(ids)
    )
    values = {value for entry in coding.questions for value in entry["values"]}
    names = field.names_of(site, values, offered_only=True)
    return [
        question_about(
            failures[entry["failure"]],
            field,
            known,
            [names[value] for value in entry["values"] if value in names],
            entry["confidence"],
        )
        for entry in coding.questions
        if entry["failure"] in failures
    ]


def next_questions(coding: Coding, known: Sequence[str]) -> list[Question] | None:
    """None while they are being prepared, and empty once nothing is left to ask."""
    questions = questions_of(coding, known)
    if (questions and not coding.is_called_for) or is_current(coding):
        return questions
    if train_if_small(coding):
        coding.refresh_from_db(fields=["questions"])
        return questions_of(coding, known)
    if not questions:
        ask_for_training(coding)
    return questions or None


def awaiting_confirmation(site: Site, field: CodedField, value: str) -> QuerySet[Failure]:
    """The likeliest first, so that each page confirmed teaches the classifier about the next."""
    suggested = field.uncoded(site).filter(field.is_suggested, field.has_value(value, "suggestion__"))
    return suggested.select_related("asset", "suggestion").order_by(
        f"-suggestion__{field.confidence}", "search", "pk"
    )


def one_of_each_text(field: CodedField, failures: QuerySet[Failure], count: int) -> list[Failure]:
    found: dict[str, Failure] = {}
    for failure in failures.iterator(500):
        found.setdefault(text_of(field, failure), failure)
        if len(found) == count:
            break
    return list(found.values())
