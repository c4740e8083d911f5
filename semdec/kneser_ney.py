"""Chen and Goodman's interpolated, modified Kneser-Ney, for the n-grams of one length.

The word n-gram and the G2P's graphone n-gram both smooth with this. Each does its own counting,
since one has thousands of tuples of words, and the other millions of nodes in a trie. Below the
highest order, a count must be a continuation count: how many distinct symbols precede the n-gram.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

Discounts = tuple[float, ...]
"""What is taken from a count of 1, of 2, and of 3 or more."""
Integers = NDArray[np.integer[Any]]

_FALLBACK_DISCOUNTS = (0.5, 1.0, 1.5)


def estimate_discounts(counts: Integers) -> Discounts:
    """Returns discounts from the counts of counts, or fixed ones if the corpus is too small."""
    times = [int(np.count_nonzero(counts == count)) for count in range(5)]
    if not (times[1] and times[2] and times[3]):
        return _FALLBACK_DISCOUNTS
    ratio = times[1] / (times[1] + 2 * times[2])
    discounts = tuple(n - (n + 1) * ratio * times[n + 1] / times[n] for n in (1, 2, 3))
    return discounts if min(discounts) > 0 else _FALLBACK_DISCOUNTS


def discounted(
    counts: Integers, histories: Integers, history_count: int, discounts: Discounts
) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """Returns each n-gram's `direct` probability, and each history's `backoff` weight.

    P(symbol | history) = direct + backoff * P(symbol | shorter history).
    """
    discount = np.array([0.0, *discounts]).take(counts, mode="clip")
    totals = np.bincount(histories, counts, history_count)
    total = totals[histories]
    backoff = np.where(totals > 0, np.bincount(histories, discount / total, history_count), 1.0)
    return (counts - discount) / total, backoff
