"""Cycles that say no word, which other toolkits' networks may have and a search may not."""

from __future__ import annotations

import numpy as np

from semdec.errors import SemdecError
from semdec.graphs.network import Network, network_from_arrays
from semdec.graphs.optimise import optimised
from semdec.graphs.search_graph import EPSILON, has_cycle


def without_silent_cycles(network: Network) -> Network:
    """The same language and best costs. Raises SemdecError if there is no such network."""
    if not has_silent_cycle(network):
        return network
    graph = network.graph
    columns = graph.source, graph.target, graph.cost, graph.token
    source, target, cost, token = (column[graph.token == EPSILON] for column in columns)
    empty_arcs = network_from_arrays((), graph.final_cost, source, target, cost, token)
    if empty_arcs.has_negative_cycle():
        raise SemdecError("a cycle with no words has a probability above 1")
    return optimised(network)


def has_silent_cycle(network: Network) -> bool:
    graph = network.graph
    silent = np.flatnonzero(graph.column == EPSILON)
    return has_cycle(graph.source[silent], graph.target[silent], graph.state_count)
