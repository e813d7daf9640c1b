"""From rows of which some have a value, to a guess for the others and the questions to ask next."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

from core.text import fold
from failures.classifying.classifier import MOST_EXAMPLES, UNTOLD, Classifier, Guess, train
from failures.classifying.features import Vocabulary
from failures.classifying.questions import Uncoded, questions_about
from failures.classifying.words import LONGEST_READ, WORD

FIELDS = ("component", "cause", "mode")


@dataclass(frozen=True, slots=True)
class Example:
    # A file's row, or a failure's id.
    id: int
    text: str
    # Empty if nobody has given one.
    value: str
    weight: float = 0.0


@dataclass(frozen=True)
class Lesson:
    classifier: Classifier | None
    # By id, for the rows that have no value.
    guesses: dict[int, Guess]
    questions: list[int]


def text_for(field: str, *, description: str, cause: str, action: str) -> str:
    """Equal for the rows that one answer applies to. It is empty if they have no word."""
    parts = (description, action) if field == "cause" else (description, cause, action)
    text = fold(" ".join(part[:LONGEST_READ] for part in parts))
    return text if WORD.search(text) else ""


def _spread(texts: list[str], count: int) -> list[str]:
    return texts[:: len(texts) // count + 1]


def learn(
    examples: Sequence[Example],
    *,
    questions: int,
    skipped: Collection[str] = (),
    names: Mapping[str, str] | None = None,
) -> Lesson:
    """The latest examples come last. A skipped text gets no question, and neither it nor its like gets a guess.

    `names` has the name of each value, unless the values are names.
    """
    known = [(each.text, each.value) for each in examples if each.text and each.value][-MOST_EXAMPLES:]
    alike: dict[str, list[Example]] = defaultdict(list)
    for each in examples:
        if each.text and not each.value and each.text not in skipped:
            alike[each.text].append(each)
    answered = list(dict.fromkeys(text for text, _value in known))
    texts = list(alike)
    if names is None:
        names = {value: value for _text, value in known}
    vocabulary = Vocabulary.of(answered + _spread(texts, MOST_EXAMPLES))
    untold = [(text, UNTOLD) for text in sorted(skipped)]
    classifier = train(vocabulary, untold + known, names) if known else None
    guesses = classifier.guesses(texts) if classifier else [None] * len(texts)
    uncoded = [
        Uncoded(text, len(rows), sum(max(row.weight, 0) for row in rows), guess)
        for (text, rows), guess in zip(alike.items(), guesses, strict=True)
    ]
    asked = questions_about(vocabulary, uncoded, [*answered, *skipped], questions)
    told = {each.text: each.guess for each in uncoded if each.guess and not each.guess.is_untold}
    return Lesson(
        classifier=classifier,
        guesses={row.id: guess for text, guess in told.items() for row in alike[text]},
        questions=[alike[texts[place]][0].id for place in asked],
    )
