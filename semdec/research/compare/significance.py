"""Confidence intervals, and significance tests between two systems."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import ArrayLike

_RESAMPLES = 2000


def bootstrap_interval(fractions: ArrayLike) -> tuple[float, float]:
    """The 95% interval of a ratio of sums. Each row is an utterance's (numerator, denominator)."""
    rows, random = np.asarray(fractions), np.random.default_rng(0)
    sums = np.array(
        [rows[random.integers(len(rows), size=len(rows))].sum(axis=0) for _ in range(_RESAMPLES)]
    )
    sums = sums[sums[:, 1] > 0]
    low, high = np.percentile(sums[:, 0] / sums[:, 1], [2.5, 97.5])
    return float(low), float(high)


def mcnemar(one: ArrayLike, other: ArrayLike) -> float:
    """The exact two-sided p-value, from whether each system got each utterance right."""
    differences = np.subtract(one, other, dtype=int)
    wins, losses = int((differences > 0).sum()), int((differences < 0).sum())
    tail = sum(math.comb(wins + losses, n) for n in range(min(wins, losses) + 1))
    return min(1.0, 2 * tail / (1 << (wins + losses)))


def matched_pairs(one: ArrayLike, other: ArrayLike) -> float:
    """Gillick and Cox's two-sided p-value, from each system's errors on each utterance."""
    differences = np.subtract(one, other, dtype=float)
    if len(differences) < 2 or not differences.any():
        return 1.0
    error = differences.std(ddof=1) / math.sqrt(len(differences))
    return math.erfc(abs(differences.mean()) / error / math.sqrt(2)) if error else 0.0
