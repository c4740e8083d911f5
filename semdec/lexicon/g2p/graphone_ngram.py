"""A Kneser-Ney n-gram over graphones, in arrays, since a dictionary has millions of n-grams."""

from __future__ import annotations

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from semdec.kneser_ney import discounted

ROOT = 0
"""The node of the empty n-gram. The unigram of graphone g is node g + 1."""

_DISCOUNTS = (0.9, 1.5, 2.1)
"""Kneser-Ney discounts. They are fixed, since a small dictionary could not estimate them."""


class GraphoneNgram(NamedTuple):
    """A trie with a node for each n-gram. Costs are negative log probabilities."""

    boundary: int
    """A pseudo-graphone that both starts and ends a word. Real ones have lower numbers."""
    graphone: NDArray[np.int32]
    """The n-gram's last graphone. Siblings are sorted by it."""
    cost: NDArray[np.float32]
    first_child: NDArray[np.int32]
    suffix: NDArray[np.int32]
    """The node to back off to: the same n-gram without its first graphone."""
    backoff_cost: NDArray[np.float32]


class _Level(NamedTuple):
    """The n-grams of one length. `parent` and `suffix` are indices into the level before."""

    graphone: NDArray[np.int32]
    parent: NDArray[np.int32]
    suffix: NDArray[np.int32]
    seen: NDArray[np.int32]


def estimate_ngram(
    sequence: NDArray[np.int64], lengths: NDArray[np.int64], order: int
) -> GraphoneNgram:
    """Estimates from words of these `lengths`, end to end, with graphones numbered gaplessly."""
    boundary = int(sequence.max(initial=-1)) + 1
    graphones = np.insert(sequence, np.cumsum([0, *lengths]), boundary)
    levels = _count(graphones, boundary, order)
    _use_continuation_counts(levels)
    return _smoothed(levels, boundary)


def _count(graphones: NDArray[np.int64], boundary: int, order: int) -> list[_Level]:
    levels = []
    ends = np.arange(len(graphones))
    ngram_ending_at = np.zeros(len(graphones), np.int64)
    for length in range(1, order + 1):
        keys = ngram_ending_at[ends - 1] * (boundary + 1) + graphones[ends]
        distinct, ngram, seen = np.unique(keys, return_inverse=True, return_counts=True)
        parent, graphone = np.divmod(distinct, boundary + 1)
        suffix = np.empty_like(distinct)
        suffix[ngram] = ngram_ending_at[ends]
        levels.append(_Level(*(a.astype(np.int32) for a in (graphone, parent, suffix, seen))))
        ngram_ending_at[ends] = ngram
        # A boundary may start an n-gram or end it, but not be inside.
        ends = ends[1:] if length == 1 else ends[graphones[ends] != boundary] + 1
    return levels


def _use_continuation_counts(levels: list[_Level]) -> None:
    """Kneser-Ney counts the distinct graphones before an n-gram, if there are any."""
    for level, longer in pairwise(levels):
        contexts = np.bincount(longer.suffix, minlength=len(level.seen))
        np.copyto(level.seen, contexts, where=contexts > 0)


def _smoothed(levels: list[_Level], boundary: int) -> GraphoneNgram:
    starts = np.cumsum([0, 1, *(len(level.graphone) for level in levels)])
    size = starts[-1]
    model = GraphoneNgram(
        boundary,
        graphone=np.zeros(size, np.int32),
        cost=np.zeros(size, np.float32),
        first_child=np.full(size + 1, size, np.int32),
        suffix=np.zeros(size, np.int32),
        backoff_cost=np.zeros(size, np.float32),
    )
    probability = np.array([1 / (boundary + 1)])
    for n, level in enumerate(levels):
        parents, nodes = slice(starts[n], starts[n + 1]), slice(starts[n + 1], starts[n + 2])
        parent_count = len(probability)
        direct, backoff = discounted(level.seen, level.parent, parent_count, _DISCOUNTS)
        probability = direct + backoff[level.parent] * probability[level.suffix]

        model.graphone[nodes] = level.graphone
        model.cost[nodes] = -np.log(probability)
        model.suffix[nodes] = parents.start + level.suffix
        children = np.bincount(level.parent, minlength=parent_count)
        model.first_child[parents] = nodes.start + children.cumsum() - children
        model.backoff_cost[parents] = -np.log(backoff)
    return model
