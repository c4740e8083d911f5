"""The probability of typed words, summed over every path of a network."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import NDArray

from semdec.decode.search.viterbi import Scores
from semdec.graphs.search_graph import SearchGraph
from semdec.jit.ranges import concatenated_ranges


def forward_cost(graph: SearchGraph, scores: Scores) -> float:
    """The forward algorithm, rescaled at each word. Infinite if there is no path."""
    probability = np.exp(-graph.cost.astype(float))

    def crossed(
        mass: NDArray[np.float64],
        first: NDArray[np.uint32],
        stop: NDArray[np.uint32],
        row: Scores | None = None,
    ) -> NDArray[np.float64]:
        states = np.flatnonzero(mass)
        arcs, owner = concatenated_ranges(first[states], stop[states])
        flow = mass[states[owner]] * probability[arcs]
        if row is not None:
            flow *= np.exp(row[graph.ilabel[arcs]])
        return np.bincount(graph.target[arcs], flow, graph.state_count).astype(float)

    def closed(mass: NDArray[np.float64]) -> NDArray[np.float64]:
        total = mass
        while (mass := crossed(mass, graph.first_epsilon, graph.first_arc[1:])).any():
            total = total + mass
        return total

    mass, cost = closed(np.eye(1, graph.state_count)[0]), 0.0
    for row in scores:
        mass = crossed(mass, graph.first_arc, graph.first_epsilon, row)
        if not mass.any():
            return math.inf
        cost -= math.log(mass.sum())
        mass = closed(mass / mass.sum())
    final = float(mass @ np.exp(-graph.final_cost.astype(float)))
    return cost - math.log(final) if final else math.inf
