"""The forward algorithm, with each state's probability kept apart by history.

Where paths meet, the Viterbi search keeps one and forgets its rivals, so its survivors always
look certain. This pass reads the same scores, and adds the rivals up.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from semdec.decode.histories import EMPTY, FREE, Histories, extended, place_of
from semdec.decode.search import Arcs, Scores
from semdec.graphs.search_graph import Boundary
from semdec.kernels import lean_kernel

# Garbage is priced for its one best sequence of phones. A sum counts all the others too.
_GARBAGE_SURCHARGE = 2.0
_LEAST_COST = -100.0
_MOST_SHARES = 2**17
# Likelihoods are relative to each frame's best, and must not vanish in float32.
_LEAST_LOG_LIKELIHOOD = -80.0


class Shares(NamedTuple):
    """The probability of being in a state with a history."""

    state: NDArray[np.int64]
    history: NDArray[np.int64]
    mass: NDArray[np.float64]

    def select(self, which: slice | NDArray[np.bool_]) -> Shares:
        return Shares(self.state[which], self.history[which], self.mass[which])


class Flows(NamedTuple):
    """A graph with probabilities in place of its costs."""

    first_arc: NDArray[np.uint32]
    first_epsilon: NDArray[np.uint32]
    target: NDArray[np.uint32]
    column: NDArray[np.int32]
    token: NDArray[np.int32]
    probability: NDArray[np.float64]

    @classmethod
    def of(cls, arcs: Arcs) -> Flows:
        graph = arcs.graph
        cost = arcs.cost + _GARBAGE_SURCHARGE * (graph.boundary == Boundary.GARBAGE)
        probability = np.exp(-np.maximum(cost, _LEAST_COST))
        return cls(
            graph.first_arc,
            graph.first_epsilon,
            graph.target,
            graph.column,
            graph.token,
            probability,
        )


class _Index(NamedTuple):
    """A hash table that finds the share of a state and history. Between rounds it is empty."""

    key: NDArray[np.int64]
    share: NDArray[np.int32]
    place_of_share: NDArray[np.int32]


class Beliefs:
    def __init__(self, arcs: Arcs, flows: Flows, histories: Histories) -> None:
        self.histories = histories
        self._flows, self._scale, self._least_ratio = (
            flows,
            arcs.acoustic_scale,
            math.exp(-arcs.options.beam),
        )
        self._most = most = int(min(arcs.options.max_active, _MOST_SHARES))
        size = 1 << (4 * most + 64).bit_length() - 1
        self._shares, self._spare = (
            Shares(np.empty(2 * size, np.int64), np.empty(2 * size, np.int64), np.empty(2 * size))
            for _ in range(2)
        )
        self._index = _Index(
            np.full(2 * size, FREE), np.empty(2 * size, np.int32), np.empty(size, np.int32)
        )
        self._shares.state[0], self._shares.history[0], self._shares.mass[0] = 0, EMPTY, 1.0
        self._count = 1

    @property
    def shares(self) -> Shares:
        """Those that have just read the latest frame. Only their ratios mean anything."""
        return self._shares.select(slice(self._count))

    def spread(self) -> Shares:
        """Those, and all that their epsilon arcs lead to."""
        count = _spread(self._flows, self.histories, self._index, self._shares, self._count, 0.0)
        return self._shares.select(slice(count))

    def ends(self, final_cost: NDArray[np.float32]) -> Shares:
        """The shares, if the utterance ends here."""
        state, history, mass = self.spread()
        ends = Shares(state, history, mass * np.exp(-final_cost[state], dtype=np.float64))
        return ends.select(ends.mass > 0)

    def advance(self, scores: Scores) -> None:
        logs = self._scale * (scores - scores.max(axis=1, keepdims=True))
        likelihoods = np.exp(np.fmax(logs, _LEAST_LOG_LIKELIHOOD), dtype=np.float32, order="C")
        self._count = _advance(
            self._flows, self.histories, self._index, self._shares, self._spare, self._count,
            likelihoods, self._least_ratio, self._most,
        )  # fmt: skip

    def keep(self, which: NDArray[np.bool_]) -> None:
        kept = self.shares.select(which)
        self._count = len(kept.mass)
        for array, values in zip(self._shares, kept, strict=True):
            array[: self._count] = values


@lean_kernel
def _advance(
    flows: Flows,
    histories: Histories,
    index: _Index,
    shares: Shares,
    spare: Shares,
    count: int,
    likelihoods: Scores,
    least_ratio: float,
    most: int,
) -> int:
    for row in likelihoods:
        count = _spread(flows, histories, index, shares, count, least_ratio)
        reached, best = 0, 0.0
        for i in range(count):
            state = shares.state[i]
            for arc in range(flows.first_arc[state], flows.first_epsilon[state]):
                mass = shares.mass[i] * flows.probability[arc] * row[flows.column[arc]]
                if mass > least_ratio * best:
                    best = max(best, mass)
                    history = shares.history[i]
                    if flows.token[arc] >= 0:
                        history = extended(histories, history, flows.token[arc])
                    reached = _add(index, spare, 0, reached, flows.target[arc], history, mass)
        _clear(index, reached)
        count = _keep_likeliest(spare, reached, shares, least_ratio, most)
    return count


@lean_kernel
def _spread(
    flows: Flows, histories: Histories, index: _Index, shares: Shares, count: int, least: float
) -> int:
    """Append what epsilon arcs lead to, a round at a time. Sums allow a state to come twice."""
    first = 0
    while first < count:
        stop = count
        for i in range(first, stop):
            state = shares.state[i]
            for arc in range(flows.first_epsilon[state], flows.first_arc[state + 1]):
                mass = shares.mass[i] * flows.probability[arc]
                if mass > least:
                    history = shares.history[i]
                    if flows.token[arc] >= 0:
                        history = extended(histories, history, flows.token[arc])
                    count = _add(index, shares, stop, count, flows.target[arc], history, mass)
        _clear(index, count - stop)
        first = stop
    return count


@lean_kernel
def _add(
    index: _Index, shares: Shares, first: int, count: int, state: int, history: int, mass: float
) -> int:
    """To the round that starts at share `first`, if there is room. Returns the new count."""
    key = history << 32 | state
    place = place_of(index.key, key)
    if index.key[place] == key:
        shares.mass[index.share[place]] += mass
    elif count < len(shares.mass) and count - first < len(index.place_of_share):
        index.key[place], index.share[place] = key, count
        index.place_of_share[count - first] = place
        shares.state[count], shares.history[count], shares.mass[count] = state, history, mass
        count += 1
    return count


@lean_kernel
def _clear(index: _Index, count: int) -> None:
    for i in range(count):
        index.key[index.place_of_share[i]] = FREE


@lean_kernel
def _keep_likeliest(source: Shares, count: int, kept: Shares, least: float, most: int) -> int:
    """Scaled so that the best is 1. The floor rises until few enough are left."""
    best = 0.0
    for i in range(count):
        best = max(best, source.mass[i])
    while True:
        size = 0
        for i in range(count):
            kept.state[size], kept.history[size] = source.state[i], source.history[i]
            kept.mass[size] = source.mass[i] / best
            size += kept.mass[size] > least
        if size <= most or least > 0.25:
            return size
        least = max(2 * least, 1e-30)
