"""The reference engine: token passing with whole-array operations."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from semdec.decode.search.viterbi import LARGEST_COST, Scores, Search, Tokens, Trace
from semdec.jit.ranges import concatenated_ranges


class _Moves(NamedTuple):
    """Tokens that have just crossed an arc. `back_pointer` and `score` are still from before it."""

    state: NDArray[np.uint32]
    cost: NDArray[np.float64]
    back_pointer: NDArray[np.int32]
    score: NDArray[np.float64]
    arc: NDArray[np.intp]

    def select(self, which: NDArray[np.bool_] | NDArray[np.intp]) -> _Moves:
        return _Moves(
            self.state[which],
            self.cost[which],
            self.back_pointer[which],
            self.score[which],
            self.arc[which],
        )


class NumpySearch(Search):
    def _start(self) -> None:
        self._follow_epsilons(_Moves(*self.tokens, np.full(1, -1)), LARGEST_COST, self.frame)

    def _advance(self, scores: Scores, traces: bool) -> Trace | None:
        graph, options = self.arcs.graph, self.arcs.options
        layers = [self.tokens.visits()] if traces else []
        for frame, row in enumerate(scores, start=self.frame):
            moves = self._cross(self.tokens, graph.first_arc, graph.first_epsilon)
            acoustic = row[graph.ilabel[moves.arc]].astype(np.float64)
            moves = moves._replace(cost=moves.cost - self.arcs.acoustic_scale * acoustic)
            moves = moves.select(np.isfinite(moves.cost))
            cutoff = min(moves.cost.min(initial=np.inf) + options.beam, LARGEST_COST)
            if least := self.arcs.min_active:
                costs = np.sort(moves.cost[_winners(moves)])
                cutoff = max(cutoff, costs[least - 1] if len(costs) > least else LARGEST_COST)
            moves = moves.select(moves.cost <= cutoff)
            moves = moves.select(_winners(moves))
            if len(moves.cost) > options.max_active:
                cutoff = np.partition(moves.cost, options.max_active - 1)[options.max_active - 1]
                moves = moves.select(moves.cost <= cutoff)
            moves = self._record(moves, frame)
            moves = moves._replace(score=moves.score + row[graph.ilabel[moves.arc]])
            self._follow_epsilons(moves, cutoff, frame)
            if traces:
                layers.append(self.tokens.visits())
        return Trace(np.concatenate(layers), np.cumsum([0, *map(len, layers)])) if traces else None

    def _follow_epsilons(self, live: _Moves, cutoff: float, frame: int) -> None:
        graph = self.arcs.graph
        improved = live
        while len(improved.state):
            moves = self._cross(improved, graph.first_epsilon, graph.first_arc[1:])
            moves = moves.select(moves.cost <= cutoff)
            if not len(moves.state):
                break
            rivals = _joined(live, moves)
            winners = _winners(rivals)
            is_new = winners >= len(live.state)
            improved = self._record(rivals.select(winners[is_new]), frame)
            live = _joined(rivals.select(winners[~is_new]), improved)
        self.tokens = Tokens(live.state, live.cost, live.back_pointer, live.score)

    def _cross(
        self, tokens: Tokens | _Moves, first: NDArray[np.uint32], stop: NDArray[np.uint32]
    ) -> _Moves:
        """Copy each token across its state's arcs, from `first` up to `stop`."""
        arc, owner = concatenated_ranges(first[tokens.state], stop[tokens.state])
        cost = tokens.cost[owner] + self.arcs.cost[arc]
        return _Moves(
            self.arcs.graph.target[arc], cost, tokens.back_pointer[owner], tokens.score[owner], arc
        )

    def _record(self, moves: _Moves, frame: int) -> _Moves:
        """Add a back-pointer for each move whose arc has an olabel or a boundary."""
        leaves = self.arcs.leaves_back_pointer[moves.arc]
        first = self.back_pointer_count
        self.back_pointer_count = stop = first + int(leaves.sum())
        if stop > len(self.back_pointers):
            self.back_pointers = np.resize(self.back_pointers, 2 * stop)
        added = self.back_pointers[first:stop]
        added["previous"], added["arc"] = moves.back_pointer[leaves], moves.arc[leaves]
        added["frame"], added["score"] = frame, moves.score[leaves]
        moves.back_pointer[leaves] = np.arange(first, stop)
        return moves


def _winners(moves: _Moves) -> NDArray[np.intp]:
    """Returns the index of the best move into each state."""
    order = np.lexsort((moves.arc, moves.cost, moves.state))
    states = moves.state[order]
    is_first = np.ones(len(order), bool)
    is_first[1:] = states[1:] != states[:-1]
    return order[is_first]


def _joined(first: _Moves, second: _Moves) -> _Moves:
    return _Moves._make(np.append(first[field], second[field]) for field in range(len(first)))
