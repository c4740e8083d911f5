"""Cutting a state lattice down to the paths of its best sentences.

Most of a lattice is other timings of the same words, which a list of sentences has no use for.
"""

from __future__ import annotations

from collections.abc import Hashable, Sequence

import numpy as np
from numpy.typing import NDArray

from semdec.decode.lattice.distinctions import BY_WORDS
from semdec.decode.lattice.state_lattice import StateLattice
from semdec.jit.kernels import kernel
from semdec.symbols import Symbol

_MOST_PATHS = 2**23
_PATH = np.dtype([("cost", "f8"), ("words", "u8"), ("edge", "i4"), ("rank", "i4")])
"""The best path to a node for one hash of `words`. `edge` and `rank` are its back-pointer."""
_HASH_FACTOR = np.uint64(0x9E3779B97F4A7C15)
_SHIFT = np.uint64(29)


def thinned(
    states: StateLattice, symbols: Sequence[Symbol], count: int, beam: float
) -> StateLattice:
    """Keep at least the best path of each of the `count` best word sequences."""
    if count * len(states.frame) > _MOST_PATHS:
        return states
    olabels, olabel_of_edge = np.unique(states.olabel, return_inverse=True)
    numbers: dict[Hashable, int] = {}
    words = np.zeros(len(olabels), np.uint64)
    for n, olabel in enumerate(olabels.tolist()):
        if olabel >= 0 and (word := BY_WORDS.sieve(None, symbols[olabel])[1]) is not None:
            words[n] = numbers.setdefault(word, len(numbers) + 1)
    is_kept = _edges_of_best(states, words[olabel_of_edge], count, states.cost_ahead[0] + beam)
    return states._replace(cost=np.where(is_kept, states.cost, np.inf))


@kernel
def _edges_of_best(
    states: StateLattice, word_of_edge: NDArray[np.uint64], count: int, limit: float
) -> NDArray[np.bool_]:
    """Viterbi with the `count` best word sequences at each node. No other can reach the list."""
    paths, held = np.empty((len(states.frame), count), _PATH), np.zeros(len(states.frame), np.intp)
    source = np.empty(len(states.cost), np.intp)
    paths[0, 0]["cost"], paths[0, 0]["words"], held[0] = 0.0, 0, 1
    for node in range(len(held)):
        for edge in range(states.first_edge[node], states.first_edge[node + 1]):
            target, source[edge] = states.target[edge], node
            for rank in range(held[node]):
                cost = paths[node, rank]["cost"] + states.cost[edge]
                words = paths[node, rank]["words"]
                if cost + states.cost_ahead[target] > limit:
                    continue
                if word_of_edge[edge]:
                    words = ((words ^ (words >> _SHIFT)) + word_of_edge[edge]) * _HASH_FACTOR
                rivals, place, worst = paths[target], 0, 0
                while place < held[target] and rivals[place]["words"] != words:
                    worst = place if rivals[place]["cost"] > rivals[worst]["cost"] else worst
                    place += 1
                path = rivals[worst if place == count else place]
                if place == held[target] < count:
                    held[target] += 1
                elif cost >= path["cost"]:
                    continue
                path["cost"], path["words"], path["edge"], path["rank"] = cost, words, edge, rank
    is_kept = np.zeros(len(source), np.bool_)
    for last_rank in range(held[-1]):
        node, rank = len(held) - 1, last_rank
        while node:
            edge, rank = paths[node, rank]["edge"], paths[node, rank]["rank"]
            node, is_kept[edge] = source[edge], True
    return is_kept
