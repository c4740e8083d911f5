"""The probability of typed words, summed over every path of a network."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import NDArray

from semdec.decode.search.viterbi import Scores
from semdec.graphs.search_graph import SearchGraph
from semdec.jit.ranges import concatenated_ranges


def forward_cost(graph: SearchGraph, scores: Scores) -> float:
    """Returns the cost of all paths together, by the forward algorithm: infinite with none."""
    probability = np.exp(-graph.cost.astype(float))

    def crossed(
        alphas: NDArray[np.float64],
        first: NDArray[np.uint32],
        stop: NDArray[np.uint32],
        row: Scores | None = None,
    ) -> NDArray[np.float64]:
        states = np.flatnonzero(alphas)
        arcs, owner = concatenated_ranges(first[states], stop[states])
        arc_alphas = alphas[states[owner]] * probability[arcs]
        if row is not None:
            arc_alphas *= np.exp(row[graph.ilabel[arcs]])
        return np.bincount(graph.target[arcs], arc_alphas, graph.state_count).astype(float)

    def closed(alphas: NDArray[np.float64]) -> NDArray[np.float64]:
        total = alphas
        while (alphas := crossed(alphas, graph.first_epsilon, graph.first_arc[1:])).any():
            total = total + alphas
        return total

    alphas, cost = closed(np.eye(1, graph.state_count)[0]), 0.0
    for row in scores:
        alphas = crossed(alphas, graph.first_arc, graph.first_epsilon, row)
        if not alphas.any():
            return math.inf
        cost -= math.log(alphas.sum())
        alphas = closed(alphas / alphas.sum())
    final = float(alphas @ np.exp(-graph.final_cost.astype(float)))
    return cost - math.log(final) if final else math.inf
