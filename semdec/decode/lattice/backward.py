"""The backward pass, which finds the arcs that lie on a path within the lattice beam.

A state's "cost ahead" is its Viterbi backward cost, less the cost of the best whole path. So a
token's cost plus its cost ahead is Kaldi's extra_cost, which is compared with the beam.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from semdec.decode.search.viterbi import Arcs, Scores, Trace, Visits
from semdec.graphs.search_graph import SearchGraph
from semdec.jit.kernels import kernel, with_room

MOVE = np.dtype([("frame", "i4"), ("source", "u4"), ("arc", "u4"), ("cost", "f4"), ("score", "f4")])
"""An arc that was crossed, with its frame, graph cost and unscaled acoustic score."""
Moves = NDArray[Any]
Costs = NDArray[np.float64]


class Block(NamedTuple):
    arcs: Arcs
    frame: int
    scores: Scores
    trace: Trace


class _Graph(NamedTuple):
    first_arc: NDArray[np.uint32]
    first_epsilon: NDArray[np.uint32]
    target: NDArray[np.uint32]
    ilabel: NDArray[np.int32]
    cost: NDArray[np.float32]
    scale: np.float64

    @classmethod
    def of(cls, arcs: Arcs) -> _Graph:
        graph = arcs.graph
        layout = graph.first_arc, graph.first_epsilon, graph.target, graph.ilabel
        return cls(*layout, arcs.cost, np.float64(arcs.acoustic_scale))


class BackwardPass:
    def __init__(
        self, graph: SearchGraph, states: NDArray[np.uint32], costs_ahead: Costs, beam: float
    ) -> None:
        self._ahead = np.full(graph.state_count, np.inf)
        self._ahead[states] = costs_ahead
        self._beam = beam
        # In one frame, no arc is crossed twice.
        self._found = np.empty(graph.arc_count, MOVE)

    def through(self, block: Block) -> Moves:
        """Blocks are to be given from the last to the first."""
        arcs, frame, scores, trace = block
        return _sweep(_Graph.of(arcs), *trace, scores, frame, self._ahead, self._beam, self._found)

    def within(self, arcs: Arcs, layer: Visits, frame: int) -> Moves:
        """The epsilon arcs among one layer's tokens."""
        count = _cross_epsilons(_Graph.of(arcs), layer, frame, self._ahead, self._beam, self._found)
        return self._found[:count].copy()


@kernel
def _sweep(
    graph: _Graph,
    visits: Visits,
    first: NDArray[np.int64],
    scores: Scores,
    first_frame: int,
    ahead: Costs,
    beam: float,
    found: Moves,
) -> Moves:
    moves, total = np.empty(0, found.dtype), 0
    for row in range(len(scores) - 1, -1, -1):
        before, after = visits[first[row] : first[row + 1]], visits[first[row + 1] : first[row + 2]]
        frame = first_frame + row
        count = _cross_epsilons(graph, after, frame + 1, ahead, beam, found)
        count += _cross_emitting(
            graph, before, after, scores[row], frame, ahead, beam, found[count:]
        )
        moves = with_room(moves, total + count)
        for i in range(count):
            moves[total + i] = found[i]
        total += count
    return moves[:total]


@kernel
def _cross_epsilons(
    graph: _Graph, layer: Visits, frame: int, ahead: Costs, beam: float, found: Moves
) -> int:
    """Repeat until no cost ahead falls. Only the last round's moves are left in `found`."""
    count, has_fallen = 0, True
    while has_fallen:
        count, has_fallen = 0, False
        for i in range(len(layer) - 1, -1, -1):
            state = layer[i]["state"]
            for arc in range(graph.first_epsilon[state], graph.first_arc[state + np.uint32(1)]):
                rest = graph.cost[arc] + ahead[graph.target[arc]]
                if layer[i]["cost"] + rest <= beam:
                    has_fallen |= rest < ahead[state]
                    ahead[state] = min(ahead[state], rest)
                    _note(found[count], frame, state, arc, graph.cost[arc], np.float32(0))
                    count += 1
    return count


@kernel
def _cross_emitting(
    graph: _Graph,
    before: Visits,
    after: Visits,
    scores: Scores,
    frame: int,
    ahead: Costs,
    beam: float,
    found: Moves,
) -> int:
    """Takes `ahead` from the layer after a frame to the layer before it."""
    count, least = 0, np.full(len(before), np.inf)
    for i in range(len(before)):
        state = before[i]["state"]
        for arc in range(graph.first_arc[state], graph.first_epsilon[state]):
            beyond = ahead[graph.target[arc]]
            if beyond == np.inf:
                continue
            score = scores[graph.ilabel[arc]]
            rest = graph.cost[arc] - graph.scale * score + beyond
            if before[i]["cost"] + rest <= beam:
                least[i] = min(least[i], rest)
                _note(found[count], frame, state, arc, graph.cost[arc], score)
                count += 1
    for i in range(len(after)):
        ahead[after[i]["state"]] = np.inf
    for i in range(len(before)):
        ahead[before[i]["state"]] = least[i]
    return count


@kernel
def _note(move: Any, frame: int, source: int, arc: int, cost: Any, score: Any) -> None:
    move["frame"], move["source"], move["arc"] = frame, source, arc
    move["cost"], move["score"] = cost, score
