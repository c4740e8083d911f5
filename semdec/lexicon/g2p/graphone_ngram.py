"""A Kneser-Ney n-gram over graphones, in arrays, since a dictionary has millions of n-grams."""

from __future__ import annotations

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

ROOT = 0
"""The node of the empty n-gram. The unigram of token t is node t + 1."""

_DISCOUNTS = np.array([0.0, 0.9, 1.5, 2.1])
"""By times seen: 0, 1, 2, more. Fixed, since a small dictionary could not estimate them."""


class GraphoneNgram(NamedTuple):
    """A trie with a node for each n-gram. Costs are negative log probabilities."""

    boundary: int
    """The token that both starts and ends a word. Graphones are the tokens below it."""
    token: NDArray[np.int32]
    """The node's last token, which rises from one sibling to the next."""
    cost: NDArray[np.float32]
    first_child: NDArray[np.int32]
    suffix: NDArray[np.int32]
    """The node without the first token."""
    backoff_cost: NDArray[np.float32]


class _Level(NamedTuple):
    """The n-grams of one length. `parent` and `suffix` are indices into the level before."""

    token: NDArray[np.int32]
    parent: NDArray[np.int32]
    suffix: NDArray[np.int32]
    seen: NDArray[np.int32]


def estimate_ngram(
    sequence: NDArray[np.int64], lengths: NDArray[np.int64], order: int
) -> GraphoneNgram:
    """`sequence` is words of the given `lengths`, end to end. It uses all of tokens 0 to some n."""
    boundary = int(sequence.max(initial=-1)) + 1
    tokens = np.insert(sequence, np.cumsum([0, *lengths]), boundary)
    levels = _count(tokens, boundary, order)
    _count_contexts_instead(levels)
    return _smoothed(levels, boundary)


def _count(tokens: NDArray[np.int64], boundary: int, order: int) -> list[_Level]:
    levels = []
    ends = np.arange(len(tokens))
    ngram_ending_at = np.zeros(len(tokens), np.int64)
    for length in range(1, order + 1):
        keys = ngram_ending_at[ends - 1] * (boundary + 1) + tokens[ends]
        distinct, ngram, seen = np.unique(keys, return_inverse=True, return_counts=True)
        parent, token = np.divmod(distinct, boundary + 1)
        suffix = np.empty_like(distinct)
        suffix[ngram] = ngram_ending_at[ends]
        levels.append(_Level(*(a.astype(np.int32) for a in (token, parent, suffix, seen))))
        ngram_ending_at[ends] = ngram
        # A boundary may start an n-gram or end it, but not be inside.
        ends = ends[1:] if length == 1 else ends[tokens[ends] != boundary] + 1
    return levels


def _count_contexts_instead(levels: list[_Level]) -> None:
    """Kneser-Ney counts the distinct tokens before an n-gram, if there are any."""
    for level, longer in pairwise(levels):
        contexts = np.bincount(longer.suffix, minlength=len(level.seen))
        np.copyto(level.seen, contexts, where=contexts > 0)


def _smoothed(levels: list[_Level], boundary: int) -> GraphoneNgram:
    starts = np.cumsum([0, 1, *(len(level.token) for level in levels)])
    size = starts[-1]
    model = GraphoneNgram(
        boundary,
        token=np.zeros(size, np.int32),
        cost=np.zeros(size, np.float32),
        first_child=np.full(size + 1, size, np.int32),
        suffix=np.zeros(size, np.int32),
        backoff_cost=np.zeros(size, np.float32),
    )
    probability = np.array([1 / (boundary + 1)])
    for n, level in enumerate(levels):
        parents, nodes = slice(starts[n], starts[n + 1]), slice(starts[n + 1], starts[n + 2])
        parent_count = len(probability)
        discount = _DISCOUNTS.take(level.seen, mode="clip")
        total = np.bincount(level.parent, level.seen, parent_count)
        spared = np.bincount(level.parent, discount, parent_count)
        backoff = np.divide(spared, total, out=np.ones(parent_count), where=total > 0)
        own = (level.seen - discount) / total[level.parent]
        probability = own + backoff[level.parent] * probability[level.suffix]

        model.token[nodes] = level.token
        model.cost[nodes] = -np.log(probability)
        model.suffix[nodes] = parents.start + level.suffix
        children = np.bincount(level.parent, minlength=parent_count)
        model.first_child[parents] = nodes.start + children.cumsum() - children
        model.backoff_cost[parents] = -np.log(backoff)
    return model
