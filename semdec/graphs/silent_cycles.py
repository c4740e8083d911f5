"""Cycles that say no word, which other toolkits' networks may have and a search may not."""

from __future__ import annotations

import numpy as np

from semdec.errors import SemdecError
from semdec.graphs.network import Network, network_from_arrays
from semdec.graphs.optimise import optimised
from semdec.graphs.search_graph import EPSILON, has_cycle

GAINING_CYCLE = "a cycle with no words has a probability above 1"


def without_silent_cycles(network: Network) -> Network:
    """Returns an equivalent network with no epsilon cycle, or raises if there is none."""
    if not has_silent_cycle(network):
        return network
    if has_gaining_silent_cycle(network):
        raise SemdecError(GAINING_CYCLE)
    return optimised(network)


def has_gaining_silent_cycle(network: Network) -> bool:
    """Whether a cycle with no words has a negative cost. A search would go round it for ever."""
    graph = network.graph
    source, target, cost = (
        column[graph.ilabel == EPSILON] for column in (graph.source, graph.target, graph.cost)
    )
    olabels = np.full(len(cost), EPSILON)
    silent = network_from_arrays((), graph.final_cost, source, target, cost, olabels)
    return silent.has_negative_cycle()


def has_silent_cycle(network: Network) -> bool:
    graph = network.graph
    silent = np.flatnonzero(graph.ilabel == EPSILON)
    return has_cycle(graph.source[silent], graph.target[silent], graph.state_count)
