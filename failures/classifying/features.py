"""Texts as rows of numbers: binary TF-IDF on words, pairs of words, and runs of letters within words."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from failures.classifying.words import words_of

Weights = NDArray[np.float32]

WORD_WEIGHT = 0.7
GRAM_LENGTHS = (3, 4, 5)
LONGEST_SPELT_WORD = 30
SHORTEST_TELLING_WORD = 4
# A misspelt word keeps this share of its runs of letters.
RECOGNISED_SHARE = 0.6
# Of each kind, the commonest are kept.
MOST_FEATURES = 30_000


def _terms_of(words: Sequence[str]) -> list[str]:
    return [*words, *map(" ".join, pairwise(words))]


def _grams_of(word: str) -> list[str]:
    """They let a misspelt word match, in any language."""
    padded = f" {word[:LONGEST_SPELT_WORD]} "
    return [padded[at : at + length] for length in GRAM_LENGTHS for at in range(len(padded) - length + 1)]


def _presence(rows: Iterable[Iterable[str]], columns: dict[str, int]) -> sparse.csr_array:
    places: list[int] = []
    ends = [0]
    for row in rows:
        places += {columns[name] for name in row if name in columns}
        ends.append(len(places))
    ones = np.ones(len(places), dtype=np.float32)
    indexes = (np.array(places, dtype=np.int32), np.array(ends, dtype=np.int32))
    return sparse.csr_array((ones, *indexes), (len(ends) - 1, len(columns)))


def _numbered(names: Iterable[str]) -> dict[str, int]:
    return {name: place for place, name in enumerate(names)}


def _grams_in(texts: Sequence[Sequence[str]], grams: dict[str, int]) -> sparse.csr_array:
    """Each distinct word is spelt out once, however many texts have it."""
    distinct = _numbered(dict.fromkeys(word for words in texts for word in words))
    found = _presence(texts, distinct) @ _presence(map(_grams_of, distinct), grams)
    found.data[:] = 1
    return found


def _rarities(presence: sparse.csr_array) -> Weights:
    texts = presence.shape[0]
    return np.asarray(1 + np.log((1 + texts) / (1 + presence.sum(axis=0))), dtype=np.float32)


def _scaled(presence: sparse.csr_array, rarities: Weights, length: float) -> sparse.csr_array:
    presence.data = rarities[presence.indices]
    lengths = np.sqrt(presence.power(2).sum(axis=1))
    presence.data *= length / np.repeat(lengths, np.diff(presence.indptr))
    return presence


def _commonest(counts: Counter[str]) -> list[str]:
    # Ties go by spelling, so that every run keeps the same ones.
    return sorted(counts, key=lambda name: (-counts[name], name))[:MOST_FEATURES]


@dataclass(frozen=True)
class Vocabulary:
    terms: list[str]
    grams: list[str]
    term_rarities: Weights
    gram_rarities: Weights

    @classmethod
    def of(cls, texts: Sequence[str]) -> "Vocabulary":
        worded = list(map(words_of, texts))
        terms = _commonest(Counter(term for words in worded for term in set(_terms_of(words))))
        gram_counts: Counter[str] = Counter()
        for word, count in Counter(word for words in worded for word in words).items():
            gram_counts.update(dict.fromkeys(_grams_of(word), count))
        grams = _commonest(gram_counts)
        return cls(
            terms=terms,
            grams=grams,
            term_rarities=_rarities(_presence(map(_terms_of, worded), _numbered(terms))),
            gram_rarities=_rarities(_grams_in(worded, _numbered(grams))),
        )

    @cached_property
    def _columns(self) -> tuple[dict[str, int], dict[str, int]]:
        return _numbered(self.terms), _numbered(self.grams)

    def has(self, name: str) -> bool:
        terms, _grams = self._columns
        return all(word in terms for word in words_of(name))

    def knows_a_word_of(self, text: str) -> bool:
        """Any two texts share a few letters, which says nothing of either."""
        terms, grams = self._columns
        words = words_of(text)
        telling = [word for word in words if len(word) >= SHORTEST_TELLING_WORD]
        if not telling:
            return any(word in terms for word in words)
        spelt = map(_grams_of, telling)
        return any(sum(run in grams for run in runs) >= RECOGNISED_SHARE * len(runs) for runs in spelt)

    def rows_of(self, texts: Sequence[str]) -> sparse.csr_array:
        worded = list(map(words_of, texts))
        terms, grams = self._columns
        halves = [
            _scaled(_presence(map(_terms_of, worded), terms), self.term_rarities, WORD_WEIGHT),
            _scaled(_grams_in(worded, grams), self.gram_rarities, 1),
        ]
        return sparse.hstack(halves, format="csr")


def similarities(rows: sparse.csr_array, others: sparse.csr_array) -> Weights:
    """Cosines, with one line for each of `rows`."""
    return np.asarray((rows @ others.T).toarray() / (1 + WORD_WEIGHT**2))
