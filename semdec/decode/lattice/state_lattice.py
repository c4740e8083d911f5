"""The moves that a backward pass kept, as a graph whose nodes are states at frames."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from semdec.decode.lattice.backward import Costs, Moves
from semdec.graphs.search_graph import EPSILON, Boundary, SearchGraph
from semdec.jit.kernels import kernel


class StateLattice(NamedTuple):
    """Edges go from lower nodes to higher, in order of their source. The last node is the end."""

    frame: NDArray[np.int64]
    first_edge: NDArray[np.intp]
    cost_behind: Costs
    """The least from the start to each node."""
    cost_ahead: Costs
    target: NDArray[np.intp]
    olabel: NDArray[np.int32]
    boundary: NDArray[np.uint8]
    cost: Costs
    """The graph cost, less the scaled acoustic score."""
    score: Costs
    """The acoustic log-likelihood, unscaled."""

    @classmethod
    def of(
        cls,
        graph: SearchGraph,
        moves: Moves,
        scale: float,
        last_frame: int,
        final_states: NDArray[np.uint32],
        final_costs: Costs,
    ) -> StateLattice:
        # A node's key is its frame and state. The end has a state that the graph lacks.
        width, arc, finals = graph.state_count + 1, moves["arc"], len(final_states)
        frame = np.append(moves["frame"], np.full(finals, last_frame))
        emits = np.pad(graph.ilabel[arc] != EPSILON, (0, finals))
        sources = frame * width + np.append(moves["source"], final_states)
        targets = (frame + emits) * width + np.append(graph.target[arc], [width - 1] * finals)
        keys, (source, target) = _numbered(np.stack([sources, targets]))

        depths = _depths(source[~emits], target[~emits], len(keys))
        depths[-1] = len(keys)  # the end comes after any dead end
        nodes = np.lexsort((depths, keys // width))
        number = np.argsort(nodes)
        edges = np.argsort(number[source], kind="stable")
        source, target = number[source[edges]], number[target[edges]]
        score = np.append(moves["score"], np.zeros(finals))[edges]
        cost = np.append(moves["cost"], final_costs)[edges] - scale * score
        return cls(
            keys[nodes] // width,
            np.searchsorted(source, np.arange(len(keys) + 1)),
            *_least_costs(source, target, cost, len(keys)),
            target,
            np.pad(graph.olabel[arc], (0, finals), constant_values=EPSILON)[edges],
            np.pad(graph.boundary[arc], (0, finals), constant_values=Boundary.NONE)[edges],
            cost,
            score,
        )


def _numbered(keys: NDArray[Any]) -> tuple[NDArray[Any], NDArray[np.intp]]:
    distinct, numbers = np.unique(keys, return_inverse=True)
    return distinct, numbers.reshape(keys.shape)


def _depths(source: NDArray[np.intp], target: NDArray[np.intp], count: int) -> NDArray[np.intp]:
    """The length of the longest chain of these edges into each node, for a topological sort."""
    depths = np.zeros(count, np.intp)
    while len(shallow := np.flatnonzero(depths[target] <= depths[source])):
        depths[target[shallow]] += 1
    return depths


@kernel
def _least_costs(
    source: NDArray[np.intp], target: NDArray[np.intp], cost: Costs, count: int
) -> tuple[Costs, Costs]:
    behind, ahead = np.full(count, np.inf), np.full(count, np.inf)
    behind[0] = ahead[-1] = 0.0
    for edge in range(len(cost)):
        behind[target[edge]] = min(behind[target[edge]], behind[source[edge]] + cost[edge])
    for edge in range(len(cost) - 1, -1, -1):
        ahead[source[edge]] = min(ahead[source[edge]], cost[edge] + ahead[target[edge]])
    return behind, ahead
