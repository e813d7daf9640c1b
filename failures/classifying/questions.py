"""Which texts are most worth asking a person about."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from failures.classifying.classifier import Guess
from failures.classifying.features import Vocabulary, similarities

SAMPLE = 1500
MOST_COMPARED_ANSWERS = 2000
# One question in so many is about a doubtful text that weighs much in a Pareto chart.
HEAVY_EVERY = 5


@dataclass(frozen=True, slots=True)
class Uncoded:
    """A text, for all the rows that have it."""

    text: str
    rows: int
    # Their downtime or their cost.
    weight: float
    guess: Guess | None


def _sample(uncoded: Sequence[Uncoded]) -> list[int]:
    """The commoner a text, the likelier it is to be in it."""
    if len(uncoded) <= SAMPLE:
        return list(range(len(uncoded)))
    rows = np.array([each.rows for each in uncoded])
    drawn = np.random.default_rng(0).choice(len(uncoded), SAMPLE, replace=False, p=rows / rows.sum())
    return sorted(drawn.tolist())


def _typical(
    vocabulary: Vocabulary, uncoded: Sequence[Uncoded], answered: Sequence[str], count: int
) -> list[int]:
    """Each in turn is the one most like the doubtful texts that nothing answered is like yet."""
    places = _sample(uncoded)
    sampled = [uncoded[place] for place in places]
    rows = vocabulary.rows_of([each.text for each in sampled])
    likeness = similarities(rows, rows) ** 2
    doubts = [each.rows * (1 - (each.guess.margin if each.guess else 0)) ** 2 for each in sampled]
    weights = np.array(doubts, dtype=np.float32)
    covered = np.zeros(len(places), dtype=np.float32)
    if answered:
        covered = similarities(rows, vocabulary.rows_of(answered[-MOST_COMPARED_ANSWERS:])).max(axis=1) ** 2
    chosen: list[int] = []
    for _question in range(min(count, len(places))):
        gains = np.maximum(likeness - covered, 0) @ weights
        gains[chosen] = -1
        chosen.append(int(gains.argmax()))
        covered = np.maximum(covered, likeness[chosen[-1]])
    return [places[place] for place in chosen]


def _heaviest(uncoded: Sequence[Uncoded], count: int) -> list[int]:
    def at_stake(place: int) -> float:
        guess = uncoded[place].guess
        return uncoded[place].weight * (1 - guess.confidence) if guess else 0

    return [
        place
        for place in sorted(range(len(uncoded)), key=at_stake, reverse=True)[:count]
        if at_stake(place) > 0
    ]


def questions_about(
    vocabulary: Vocabulary, uncoded: Sequence[Uncoded], answered: Sequence[str], count: int
) -> list[int]:
    """Their places among `uncoded`, in the order in which to ask them."""
    if not uncoded or not count:
        return []
    questions = _typical(vocabulary, uncoded, answered, count)
    for number, place in enumerate(_heaviest(uncoded, count // HEAVY_EVERY), 1):
        questions.insert(number * HEAVY_EVERY - 1, place)
    return list(dict.fromkeys(questions))[:count]
