"""Kneser-Ney and Jelinek-Mercer smoothing of word n-grams."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from semdec.kneser_ney import discounted, estimate_discounts

Gram = tuple[str, ...]

_FOLDS = 10
_COUNT_BUCKETS = 12
_EM_ROUNDS = 30


class Interpolation(NamedTuple):
    """P(word | history) = direct[history + word] + backoff[history] * P(word | shorter one)."""

    direct: dict[Gram, float]
    backoff: dict[Gram, float]


def kneser_ney(sentences: Sequence[Gram], order: int, outcome_count: int) -> Interpolation:
    """Estimates Kneser-Ney from sentences that include their start and end marks."""
    seen = Counter(_longest_grams(sentences, order))
    model = Interpolation({}, {})
    for length in range(order, 0, -1):
        grams = [gram for gram in seen if len(gram) == length]
        counts = np.array([seen[gram] for gram in grams], np.intp)
        numbers: dict[Gram, int] = {}
        histories = np.array([numbers.setdefault(g[:-1], len(numbers)) for g in grams], np.intp)
        direct, backoff = discounted(counts, histories, len(numbers), estimate_discounts(counts))
        model.direct.update(zip(grams, direct.tolist(), strict=True))
        model.backoff.update(zip(numbers, backoff.tolist(), strict=True))
        seen.update(gram[1:] for gram in grams)  # the next order's continuation counts
    return model


def jelinek_mercer(sentences: Sequence[Gram], order: int, outcome_count: int) -> Interpolation:
    """Deleted interpolation. Histories share a weight if they have the same length, and counts
    between the same two powers of 2.

    Each fold of the sentences is held out in turn, so none is lost to the counts.
    """
    counts = _counts(sentences, order)
    totals = _history_totals(counts)
    frequencies, buckets = [], []
    for fold in (sentences[first::_FOLDS] for first in range(_FOLDS)):
        fold_counts = _counts(fold, order)
        fold_totals = _history_totals(fold_counts)
        for longest in _longest_grams(fold, order):
            for length in range(1, order + 1):
                gram = longest[-length:]
                total = totals[gram[:-1]] - fold_totals[gram[:-1]] if len(gram) == length else 0
                frequencies.append((counts[gram] - fold_counts[gram]) / max(total, 1))
                buckets.append(_bucket(total))
    weights = _interpolation_weights(
        np.array(frequencies).reshape(-1, order).T,
        np.array(buckets, np.intp).reshape(-1, order).T,
        1 / outcome_count,
    ).tolist()
    backoff = {h: 1 - weights[len(h)][_bucket(total)] for h, total in totals.items()}
    direct = {g: (1 - backoff[g[:-1]]) * n / totals[g[:-1]] for g, n in counts.items()}
    return Interpolation(direct, backoff)


def _interpolation_weights(
    frequencies: NDArray[np.float64], buckets: NDArray[np.intp], uniform: float
) -> NDArray[np.float64]:
    """Fits weights by EM. Arguments are [order, held-out word]; the result is [order, bucket]."""
    weights = np.full((len(buckets), _COUNT_BUCKETS), 0.5)
    weights[:, 0] = 0.0  # an unseen history has nothing of its own
    for _ in range(_EM_ROUNDS):
        chosen = np.take_along_axis(weights, buckets, axis=1)
        mixed = [np.full(buckets.shape[1], uniform)]
        for weight, frequency in zip(chosen, frequencies, strict=True):
            mixed.append(weight * frequency + (1 - weight) * mixed[-1])
        reached = np.ones(buckets.shape[1])
        for level in reversed(range(len(buckets))):
            taken = reached * chosen[level] * frequencies[level] / mixed[level + 1]
            takes = np.bincount(buckets[level], taken, _COUNT_BUCKETS)
            visits = np.bincount(buckets[level], reached, _COUNT_BUCKETS)
            weights[level, 1:] = ((takes + 0.5) / (visits + 1))[1:]  # never quite 0 or 1
            reached = reached - taken
    return weights


def _bucket(history_count: int) -> int:
    return min(history_count.bit_length(), _COUNT_BUCKETS - 1)


def _longest_grams(sentences: Sequence[Gram], order: int) -> Iterator[Gram]:
    for sentence in sentences:
        for end in range(2, len(sentence) + 1):
            yield sentence[max(0, end - order) : end]


def _counts(sentences: Sequence[Gram], order: int) -> Counter[Gram]:
    grams = _longest_grams(sentences, order)
    return Counter(gram[start:] for gram in grams for start in range(len(gram)))


def _history_totals(counts: dict[Gram, int]) -> Counter[Gram]:
    totals: Counter[Gram] = Counter()
    for gram, count in counts.items():
        totals[gram[:-1]] += count
    return totals
