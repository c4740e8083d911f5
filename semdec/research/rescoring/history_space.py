"""Trigram histories as points: log co-occurrence counts, SVD, stacking and LDA."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]

_RANK = 200
_DIMENSIONS = 50
_NOISE = 0.1
"""The variance of white noise on the word vectors, as a share of their own."""


class Trigrams(NamedTuple):
    """The distinct trigrams of a corpus, as word ids."""

    older: Indices
    newer: Indices
    word: Indices
    counts: Floats


class HistorySpace(NamedTuple):
    """A row for each word in each position. A history's point is the sum of its two rows."""

    older: Floats
    newer: Floats

    def points(self, older: Indices | int, newer: Indices | int) -> Floats:
        return np.asarray(self.older[older] + self.newer[newer])


def train_history_space(trigrams: Trigrams, word_count: int) -> HistorySpace:
    """Returns a space in which one word's histories have a variance of about 1 on each axis."""
    vectors = word_vectors(trigrams, word_count)
    stacked = np.hstack([vectors[trigrams.older], vectors[trigrams.newer]])
    for_older, for_newer = np.split(discriminants(stacked, trigrams.word, trigrams.counts), 2)
    return HistorySpace(vectors @ for_older, vectors @ for_newer)


def word_vectors(trigrams: Trigrams, word_count: int) -> Floats:
    """Returns a vector for each word. Two are near if the same words follow them."""
    from scipy.sparse import csr_array
    from sklearn.utils.extmath import randomized_svd

    counts = csr_array((trigrams.counts, (trigrams.newer, trigrams.word)), (word_count, word_count))
    left, singular, _ = randomized_svd(counts.log1p(), min(_RANK, word_count), random_state=0)
    vectors: Floats = left * singular
    times_seen = counts.sum(axis=1)
    # An unknown word is most like the rare ones.
    rarest = times_seen == times_seen[times_seen > 0].min()
    vectors[times_seen == 0] = vectors[rarest].mean(axis=0)
    return vectors


def discriminants(points: Floats, classes: Indices, counts: Floats) -> Floats:
    """The LDA directions, as columns, with the most discriminative first."""
    from scipy.linalg import eigh
    from scipy.sparse import csr_array

    shares = counts / counts.sum()
    centred = points - shares @ points
    total = (centred.T * shares) @ centred
    _, classes = np.unique(classes, return_inverse=True)
    sums = csr_array((shares, (classes, np.arange(len(points))))) @ centred
    between = (sums.T / np.bincount(classes, shares)) @ sums
    # Noise that is added to the points adds, on average, only this to their scatter.
    noise = _NOISE * (total.diagonal().mean() or 1.0) * np.eye(len(total))
    _, directions = eigh(between, total - between + noise)
    kept = min(_DIMENSIONS, max(len(sums) - 1, 1))
    return np.asarray(directions[:, ::-1][:, :kept])
