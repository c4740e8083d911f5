"""The forward algorithm, with an alpha for each pair of a state and a history (`histories.py`).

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

# The garbage loop's cost is tuned for Viterbi, which counts only its best phone sequence. Summing
# over all sequences would favour garbage, so each of its phones costs this much more here.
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


class _Buffers(NamedTuple):
    """Scratch space for the kernels."""

    moves: NDArray[Any]
    alpha_at: NDArray[np.uint32]
    """An alpha's index, by `_hash`. Never cleared, so check the alpha's state and history."""
    likelihoods: Scores


class ForwardPass:
    def __init__(
        self, arcs: Arcs, probabilities: Layout, histories: Histories, beam_share: float = 1.0
    ) -> None:
        self.histories = histories
        self._probabilities, self._scale = probabilities, arcs.acoustic_scale
        self._least_ratio = math.exp(-beam_share * arcs.options.beam)
        self._most = most = int(min(arcs.options.max_active, _MOST_ALPHAS))
        size = 1 << (8 * most + 64).bit_length()
        self._alphas = Alphas(np.empty(size, np.int64), np.empty(size, np.int64), np.empty(size))
        self._buffers = _Buffers(
            np.empty(size, _MOVE),
            np.zeros(size, np.uint32),
            np.empty(arcs.column_count, np.float32),
        )
        self._alphas.state[0], self._alphas.history[0], self._alphas.mass[0] = 0, EMPTY, 1.0
        self._count = 1

    @property
    def alphas(self) -> Alphas:
        """After the latest frame's emitting arcs. They are rescaled, so use only their ratios."""
        return self._alphas.select(slice(self._count))

    def spread(self) -> Alphas:
        """`alphas` with their epsilon closure."""
        count = _spread(
            self._probabilities, self.histories, self._buffers, self._alphas, self._count, 0.0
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
            self._probabilities, self.histories, self._buffers, self._alphas, self._count,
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
    buffers: _Buffers,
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
        row, peak, likelihoods = scores[frame], peaks[frame], buffers.likelihoods
        for ilabel in range(len(likelihoods)):
            log = scale * (row[ilabel] - peak)
            likelihoods[ilabel] = exp(log if log > _LEAST_LOG_LIKELIHOOD else _LEAST_LOG_LIKELIHOOD)
        count = _spread(probabilities, histories, buffers, alphas, count, least_ratio)
        moves, best = _cross_emitting(probabilities, buffers, alphas, count, least_ratio)
        count = _merge(probabilities, histories, buffers, moves, alphas, 0, count)
        count = _keep_likeliest(alphas, count, best, least_ratio, most)
    return count


@lean_kernel
def _cross_emitting(
    probabilities: Layout, buffers: _Buffers, alphas: Alphas, count: int, least_ratio: float
) -> tuple[int, float]:
    """Returns how many moves there are, and the largest mass."""
    moves, best, most = 0, 0.0, len(alphas.mass) - count
    for i in range(count):
        state = probabilities.states[np.uint64(alphas.state[i])]
        history, before = alphas.history[i], alphas.mass[i]
        mass = before * state["loop_weight"] * buffers.likelihoods[state["loop_ilabel"]]
        alphas.mass[i] = mass
        buffers.alpha_at[_hash(buffers, alphas.state[i], history)] = i
        best, number = mass if mass > best else best, state["first_onward"]
        while number < state["first_epsilon"]:
            arc = probabilities.arcs[number]
            mass = before * arc["weight"] * buffers.likelihoods[arc["ilabel"]]
            if mass > least_ratio * best and moves < most:
                move = buffers.moves[np.uint64(moves)]
                move["mass"], move["arc"], move["history"] = mass, number, history
                moves, best = moves + 1, max(best, mass)
            number = np.uint32(number + np.uint32(1))
    return moves, best


@lean_kernel
def _spread(
    probabilities: Layout,
    histories: Histories,
    buffers: _Buffers,
    alphas: Alphas,
    count: int,
    least: float,
) -> int:
    """Append the epsilon closure, a round at a time. A state may recur, as its alphas add up."""
    first = 0
    while first < count:
        moves, most = 0, len(alphas.mass) // 2 - count
        for i in range(np.uint64(first), np.uint64(count)):
            state = probabilities.states[np.uint64(alphas.state[i])]
            for number in range(state["first_epsilon"], state["stop"]):
                mass = alphas.mass[i] * probabilities.arcs[number]["weight"]
                if mass > least and moves < most:
                    move = buffers.moves[np.uint64(moves)]
                    move["mass"], move["arc"], move["history"] = mass, number, alphas.history[i]
                    moves += 1
        first, count = count, _merge(probabilities, histories, buffers, moves, alphas, count, count)
    return count


@lean_kernel
def _merge(
    probabilities: Layout,
    histories: Histories,
    buffers: _Buffers,
    moves: int,
    alphas: Alphas,
    first: int,
    count: int,
) -> int:
    """Moves join the alphas from `first` on, or become new ones. Returns the new count."""
    for i in range(moves):
        move = buffers.moves[i]
        arc, history = probabilities.arcs[move["arc"]], int(np.int64(move["history"]))
        if arc["label"] != NO_LABEL:
            history = extended(histories, history, arc["label"])
        state = int(np.int64(arc["target"]))
        alpha = buffers.alpha_at[_hash(buffers, state, history)]
        is_in_round = first <= alpha < count
        if is_in_round and alphas.state[alpha] == state and alphas.history[alpha] == history:
            alphas.mass[alpha] += move["mass"]
        else:
            buffers.alpha_at[_hash(buffers, state, history)] = alpha = np.uint32(count)
            alphas.state[alpha], alphas.history[alpha] = state, history
            alphas.mass[alpha] = move["mass"]
            count += 1
    return count


@inlined
def _hash(buffers: _Buffers, state: int, history: int) -> np.uint64:
    """A collision only splits an alpha into two entries, whose sum is still right."""
    return np.uint64((state + history * _HASH_FACTOR) & (len(buffers.alpha_at) - 1))


@lean_kernel
def _keep_likeliest(alphas: Alphas, count: int, best: float, least: float, most: int) -> int:
    """Divide by `best` and drop alphas under `least`, which doubles until `most` or fewer stay."""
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
