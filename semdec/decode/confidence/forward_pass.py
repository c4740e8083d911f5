"""The forward algorithm, with each state's probability kept apart by history.

Where paths meet, the Viterbi search keeps one and forgets its rivals, so its survivors always
look certain. This pass reads the same scores, and adds the rivals up.
"""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from semdec.decode.confidence.histories import EMPTY, Histories, extended, matters
from semdec.decode.search.layout import NO_LABEL, Layout
from semdec.decode.search.viterbi import Arcs, Scores
from semdec.graphs.search_graph import Boundary
from semdec.jit.branchless import exp
from semdec.jit.kernels import inlined, lean_kernel

# Garbage is priced for its one best sequence of phones. A sum counts all the others too.
_GARBAGE_SURCHARGE = 2.0
_LEAST_COST = -80.0
_MOST_ALPHAS = 2**17
# Likelihoods are relative to each frame's best, and must not vanish in float32.
_LEAST_LOG_LIKELIHOOD = np.float32(-80.0)
_MOVE = np.dtype([("mass", "f8"), ("arc", "u4"), ("history", "u4")], align=True)
_HASH_FACTOR = 0x1E3779B1


class Alphas(NamedTuple):
    """The probability of being in a state with a history."""

    state: NDArray[np.int64]
    history: NDArray[np.int64]
    mass: NDArray[np.float64]

    def select(self, which: slice | NDArray[np.bool_]) -> Alphas:
        return Alphas(self.state[which], self.history[which], self.mass[which])


def probabilities_of(arcs: Arcs, kind_of_symbol: NDArray[np.uint8]) -> Layout:
    """The graph with probabilities for weights, labelled by the symbols that extend a history."""
    graph = arcs.graph
    cost = arcs.cost + np.float32(_GARBAGE_SURCHARGE) * (graph.boundary == Boundary.GARBAGE)
    labels = np.where(matters(kind_of_symbol)[graph.olabel], graph.olabel, NO_LABEL)
    return Layout.of(graph, np.exp(-np.maximum(cost, _LEAST_COST)), 0.0, labels)


class _Room(NamedTuple):
    """What a round of arcs is worked out in."""

    moves: NDArray[Any]
    alpha_at: NDArray[np.uint32]
    """By a hash of state and history, the latest alpha. An entry is checked, so never cleared."""
    likelihoods: Scores


class ForwardPass:
    def __init__(self, arcs: Arcs, probabilities: Layout, histories: Histories) -> None:
        self.histories = histories
        self._probabilities, self._scale = probabilities, arcs.acoustic_scale
        self._least_ratio = math.exp(-arcs.options.beam)
        self._most = most = int(min(arcs.options.max_active, _MOST_ALPHAS))
        size = 1 << (8 * most + 64).bit_length()
        self._alphas = Alphas(np.empty(size, np.int64), np.empty(size, np.int64), np.empty(size))
        self._room = _Room(
            np.empty(size, _MOVE),
            np.zeros(size, np.uint32),
            np.empty(arcs.column_count, np.float32),
        )
        self._alphas.state[0], self._alphas.history[0], self._alphas.mass[0] = 0, EMPTY, 1.0
        self._count = 1

    @property
    def alphas(self) -> Alphas:
        """Those that have just read the latest frame. Only their ratios mean anything."""
        return self._alphas.select(slice(self._count))

    def spread(self) -> Alphas:
        """Those, and all that their epsilon arcs lead to."""
        count = _spread(
            self._probabilities, self.histories, self._room, self._alphas, self._count, 0.0
        )
        return self._alphas.select(slice(count))

    def ends(self, final_cost: NDArray[np.float32]) -> Alphas:
        """The alphas, if the utterance ends here."""
        state, history, mass = self.spread()
        ends = Alphas(state, history, mass * np.exp(-final_cost[state], dtype=np.float64))
        return ends.select(ends.mass > 0)

    def advance(self, scores: Scores) -> None:
        scores = np.ascontiguousarray(scores, np.float32)
        self._count = _advance(
            self._probabilities, self.histories, self._room, self._alphas, self._count,
            scores, scores.max(axis=1), np.float32(self._scale), self._least_ratio, self._most,
        )  # fmt: skip

    def keep(self, which: NDArray[np.bool_]) -> None:
        kept = self.alphas.select(which)
        self._count = len(kept.mass)
        for array, values in zip(self._alphas, kept, strict=True):
            array[: self._count] = values


@lean_kernel
def _advance(
    probabilities: Layout,
    histories: Histories,
    room: _Room,
    alphas: Alphas,
    count: int,
    scores: Scores,
    peaks: Scores,
    scale: np.float32,
    least_ratio: float,
    most: int,
) -> int:
    """Like the compiled search, it lists the moves that survive, and then merges them."""
    for frame in range(len(scores)):
        row, peak, likelihoods = scores[frame], peaks[frame], room.likelihoods
        for column in range(len(likelihoods)):
            log = scale * (row[column] - peak)
            likelihoods[column] = exp(log if log > _LEAST_LOG_LIKELIHOOD else _LEAST_LOG_LIKELIHOOD)
        count = _spread(probabilities, histories, room, alphas, count, least_ratio)
        moves, best = _cross_emitting(probabilities, room, alphas, count, least_ratio)
        count = _merge(probabilities, histories, room, moves, alphas, 0, count)
        count = _keep_likeliest(alphas, count, best, least_ratio, most)
    return count


@lean_kernel
def _cross_emitting(
    probabilities: Layout, room: _Room, alphas: Alphas, count: int, least_ratio: float
) -> tuple[int, float]:
    """Returns how many moves there are, and the largest mass."""
    moves, best, most = 0, 0.0, len(alphas.mass) - count
    for i in range(count):
        state = probabilities.states[np.uint64(alphas.state[i])]
        history, before = alphas.history[i], alphas.mass[i]
        mass = before * state["loop_weight"] * room.likelihoods[state["loop_ilabel"]]
        alphas.mass[i] = mass
        room.alpha_at[_hash(room, alphas.state[i], history)] = i
        best, number = mass if mass > best else best, state["first_onward"]
        while number < state["first_epsilon"]:
            arc = probabilities.arcs[number]
            mass = before * arc["weight"] * room.likelihoods[arc["ilabel"]]
            if mass > least_ratio * best and moves < most:
                move = room.moves[np.uint64(moves)]
                move["mass"], move["arc"], move["history"] = mass, number, history
                moves, best = moves + 1, max(best, mass)
            number = np.uint32(number + np.uint32(1))
    return moves, best


@lean_kernel
def _spread(
    probabilities: Layout,
    histories: Histories,
    room: _Room,
    alphas: Alphas,
    count: int,
    least: float,
) -> int:
    """Append what epsilon arcs lead to, a round at a time. Sums allow a state to come twice."""
    first = 0
    while first < count:
        moves, most = 0, len(alphas.mass) // 2 - count
        for i in range(np.uint64(first), np.uint64(count)):
            state = probabilities.states[np.uint64(alphas.state[i])]
            for number in range(state["first_epsilon"], state["stop"]):
                mass = alphas.mass[i] * probabilities.arcs[number]["weight"]
                if mass > least and moves < most:
                    move = room.moves[np.uint64(moves)]
                    move["mass"], move["arc"], move["history"] = mass, number, alphas.history[i]
                    moves += 1
        first, count = count, _merge(probabilities, histories, room, moves, alphas, count, count)
    return count


@lean_kernel
def _merge(
    probabilities: Layout,
    histories: Histories,
    room: _Room,
    moves: int,
    alphas: Alphas,
    first: int,
    count: int,
) -> int:
    """Moves join the alphas from `first` on, or become new ones. Returns the new count."""
    for i in range(moves):
        move = room.moves[i]
        arc, history = probabilities.arcs[move["arc"]], int(np.int64(move["history"]))
        if arc["label"] != NO_LABEL:
            history = extended(histories, history, arc["label"])
        state = int(np.int64(arc["target"]))
        alpha = room.alpha_at[_hash(room, state, history)]
        is_in_round = first <= alpha < count
        if is_in_round and alphas.state[alpha] == state and alphas.history[alpha] == history:
            alphas.mass[alpha] += move["mass"]
        else:
            room.alpha_at[_hash(room, state, history)] = alpha = np.uint32(count)
            alphas.state[alpha], alphas.history[alpha] = state, history
            alphas.mass[alpha] = move["mass"]
            count += 1
    return count


@inlined
def _hash(room: _Room, state: int, history: int) -> np.uint64:
    """Where two collide, an alpha may come out in parts. They add up all the same."""
    return np.uint64((state + history * _HASH_FACTOR) & (len(room.alpha_at) - 1))


@lean_kernel
def _keep_likeliest(alphas: Alphas, count: int, best: float, least: float, most: int) -> int:
    """Scaled by the best move's mass. The floor rises until few enough are left."""
    while True:
        size, scale = np.uint64(0), 1 / np.float64(best)
        for i in range(count):
            alphas.state[size], alphas.history[size] = alphas.state[i], alphas.history[i]
            alphas.mass[size] = mass = alphas.mass[i] * scale
            size += np.uint64(mass > least)
        count = int(np.int64(size))
        if count <= most or least > 0.25:
            return count
        best, least = 1.0, max(2 * least, 1e-30)
