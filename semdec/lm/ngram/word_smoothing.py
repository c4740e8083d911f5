"""Two ways to share a history's probability between its own n-grams and a shorter history."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Gram = tuple[str, ...]

_FALLBACK_DISCOUNTS = (0.5, 1.0, 1.5)
_FOLDS = 10
_COUNT_BUCKETS = 12
_EM_ROUNDS = 30


class Shares(NamedTuple):
    """P(word | history) = own[history + word] + left[history] * P(word | shorter history)."""

    own: dict[Gram, float]
    left: dict[Gram, float]


def kneser_ney_shares(sentences: Sequence[Gram], order: int, outcome_count: int) -> Shares:
    """Chen and Goodman's interpolated, modified form. The sentences have their end marks."""
    counts = Counter(_longest_grams(sentences, order))
    shares = Shares({}, defaultdict(float))
    for length in range(order, 0, -1):
        level = {gram: count for gram, count in counts.items() if len(gram) == length}
        discounts, totals = _discounts(level.values()), _history_totals(level)
        for gram, count in level.items():
            discount, total = discounts[min(count, 3) - 1], totals[gram[:-1]]
            shares.own[gram] = (count - discount) / total
            shares.left[gram[:-1]] += discount / total
            counts[gram[1:]] += 1
    return shares


def _discounts(counts: Iterable[int]) -> tuple[float, ...]:
    """For counts of 1, 2, and 3 or more. A small corpus may not determine them."""
    times = Counter(counts)
    if not (times[1] and times[2] and times[3]):
        return _FALLBACK_DISCOUNTS
    ratio = times[1] / (times[1] + 2 * times[2])
    discounts = tuple(n - (n + 1) * ratio * times[n + 1] / times[n] for n in (1, 2, 3))
    return discounts if min(discounts) > 0 else _FALLBACK_DISCOUNTS


def held_out_shares(sentences: Sequence[Gram], order: int, outcome_count: int) -> Shares:
    """Jelinek-Mercer, with a weight for each length of history and octave of its count.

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
    left = {h: 1 - weights[len(h)][_bucket(total)] for h, total in totals.items()}
    return Shares({g: (1 - left[g[:-1]]) * n / totals[g[:-1]] for g, n in counts.items()}, left)


def _interpolation_weights(
    frequencies: NDArray[np.float64], buckets: NDArray[np.intp], uniform: float
) -> NDArray[np.float64]:
    """By EM. The arguments are by order and held-out word; the result is by order and bucket."""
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
