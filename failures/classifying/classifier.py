"""Multinomial logistic regression on the values that people gave. Only training needs scikit-learn."""

import io
import json
import warnings
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import special

from failures.classifying.features import Vocabulary, Weights

# From this confidence up, a suggestion is called sure.
SURE = 0.7
MOST_EXAMPLES = 20_000
MOST_CLASSES = 200
# The rarest features are dropped to keep to this, which bounds the memory of training.
MOST_COEFFICIENTS = 1_500_000
FEW_EXAMPLES = 500
ROWS_AT_ONCE = 5000
OFFERED = 3
# The value of a text that someone skipped. It is learnt like the others, and never offered.
UNTOLD = ""


@dataclass(frozen=True, slots=True)
class Guess:
    value: str
    confidence: float
    alternatives: tuple[str, ...] = ()
    # Between the two likeliest values. The smaller it is, the more an answer would teach.
    margin: float = 0.0
    # It is most like texts that were skipped.
    is_untold: bool = False

    @property
    def values(self) -> list[str]:
        return [self.value, *self.alternatives]


@dataclass(frozen=True)
class Classifier:
    vocabulary: Vocabulary
    classes: list[str]
    # The columns of the vocabulary that it weighs, and for each a weight for every class.
    columns: NDArray[np.intp]
    coefficients: Weights
    intercepts: Weights
    # The chance that a new text belongs to none of its classes.
    unseen_share: float

    def guesses(self, texts: Sequence[str]) -> list[Guess | None]:
        """None for a text that shares nothing with those that it learnt from."""
        guesses: list[Guess | None] = []
        for start in range(0, len(texts), ROWS_AT_ONCE):
            rows = self.vocabulary.rows_of(texts[start : start + ROWS_AT_ONCE])[:, self.columns]
            chances = special.softmax(rows @ self.coefficients + self.intercepts, axis=1)
            best = np.argsort(-chances, axis=1, kind="stable")[:, : OFFERED + 1]
            best_chances = np.take_along_axis(chances, best, axis=1)
            lines = zip(best.tolist(), best_chances.tolist(), np.diff(rows.indptr).tolist(), strict=True)
            guesses += [self._guess(places, shares) if known else None for places, shares, known in lines]
        return guesses

    def _guess(self, places: list[int], chances: list[float]) -> Guess:
        ranked = {self.classes[place]: chance for place, chance in zip(places, chances, strict=True)}
        value, *alternatives = [name for name in ranked if name != UNTOLD][:OFFERED]
        return Guess(
            value,
            confidence=round(ranked[value] * (1 - self.unseen_share), 2),
            alternatives=tuple(alternatives),
            margin=chances[0] - chances[1],
            is_untold=self.classes[places[0]] == UNTOLD,
        )

    def as_bytes(self) -> bytes:
        """Plain arrays and JSON, so that loading it can run no code."""
        vocabulary = self.vocabulary
        words = [vocabulary.terms, vocabulary.grams, self.classes, self.unseen_share]
        output = io.BytesIO()
        np.savez(
            output,
            words=np.frombuffer(json.dumps(words).encode(), dtype=np.uint8),
            term_rarities=vocabulary.term_rarities,
            gram_rarities=vocabulary.gram_rarities,
            columns=self.columns,
            coefficients=self.coefficients.astype(np.float16),
            intercepts=self.intercepts,
        )
        return output.getvalue()

    @classmethod
    def from_bytes(cls, content: bytes) -> "Classifier":
        with np.load(io.BytesIO(content), allow_pickle=False) as arrays:
            terms, grams, classes, unseen_share = json.loads(arrays["words"].tobytes())
            return cls(
                vocabulary=Vocabulary(terms, grams, arrays["term_rarities"], arrays["gram_rarities"]),
                classes=classes,
                columns=arrays["columns"],
                coefficients=arrays["coefficients"].astype(np.float32),
                intercepts=arrays["intercepts"],
                unseen_share=unseen_share,
            )


def _unseen_share(examples: Counter[tuple[str, str]], classes: set[str]) -> float:
    """Good and Turing's estimate, from the values that only one text has, plus the values that were left out."""
    texts = Counter(value for _text, value in examples)
    rare = sum(count for value, count in texts.items() if count == 1 or value not in classes)
    return (rare + 1) / (texts.total() + 2)


def train(
    vocabulary: Vocabulary, examples: Sequence[tuple[str, str]], names: Mapping[str, str] | None = None
) -> Classifier | None:
    """From texts and their values, the latest last. None while there are fewer than two values.

    A value's name, from `names`, is one more of its texts: a text that says "belt" is likely about the belt.
    """
    from sklearn.exceptions import ConvergenceWarning
    from sklearn.linear_model import LogisticRegression

    counts = Counter(examples[-MOST_EXAMPLES:])
    kept = {value for value, _count in Counter(value for _text, value in counts).most_common(MOST_CLASSES)}
    distinct = [example for example in counts if example[1] in kept]
    if len(kept - {UNTOLD}) < 2:
        return None
    named = [(name, value) for value, name in (names or {}).items() if value in kept and vocabulary.has(name)]
    distinct = list(dict.fromkeys([*distinct, *named]))
    rows = vocabulary.rows_of([text for text, _value in distinct])
    uses = np.bincount(rows.indices, minlength=rows.shape[1])
    columns = np.sort(
        np.argsort(-uses, kind="stable")[: min((uses > 0).sum(), MOST_COEFFICIENTS // len(kept))]
    )
    if not columns.size:
        return None
    model = LogisticRegression(C=100 if len(distinct) < FEW_EXAMPLES else 30, solver="newton-cg", tol=1e-3)
    with warnings.catch_warnings():
        # A fit that stops a little short ranks the values as well. So does one with few texts for each value.
        warnings.simplefilter("ignore", ConvergenceWarning)
        warnings.simplefilter("ignore", UserWarning)
        # One answer may stand for hundreds of identical texts, and must not drown the others.
        weights = [1 + np.log(counts[example] or 1) for example in distinct]
        model.fit(rows[:, columns], [value for _text, value in distinct], sample_weight=weights)
    coefficients = model.coef_.T
    intercepts = model.intercept_
    if len(kept) == 2:
        # It then gives only the odds of the second value.
        coefficients = np.hstack([np.zeros_like(coefficients), coefficients])
        intercepts = np.r_[0, intercepts]
    return Classifier(
        vocabulary=vocabulary,
        classes=model.classes_.tolist(),
        columns=columns,
        coefficients=coefficients.astype(np.float32),
        intercepts=intercepts.astype(np.float32),
        unseen_share=_unseen_share(counts, kept),
    )
