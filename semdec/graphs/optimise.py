"""Making a network small and free of epsilons: with OpenFst if it is there, and without if not."""

from __future__ import annotations

import math

import numpy as np

from semdec.graphs.network import (
    START,
    Network,
    NetworkBuilder,
    check_arc_count,
    check_path_length,
    network_from_arrays,
)
from semdec.graphs.pynini_check import has_pynini
from semdec.graphs.search_graph import EPSILON, SearchGraph

_COST_STEP = 1e-4


def optimised(network: Network) -> Network:
    """Returns the network small and epsilon-free, and deterministic for HCLG if OpenFst is here."""
    _check_size_without_epsilons(network.graph)
    if not has_pynini():
        return reduced(network)
    from semdec.graphs.determinise import determinised

    return determinised(network)


def reduced(network: Network) -> Network:
    """Returns the network with no epsilons, and with its equivalent states merged."""
    if not (plain := _without_epsilons(network)).leads_to_an_end[START]:
        return network_from_arrays((), [np.inf], [], [], [], [])
    return _merged(plain.trimmed())


def _without_epsilons(network: Network) -> Network:
    builder, final_costs = NetworkBuilder(), network.graph.final_cost.tolist()
    states, waiting = {START: START}, [(START, 0)]
    for state, depth in waiting:
        check_path_length(depth)
        reached = _epsilon_closure(network, state)
        builder.set_final(states[state], min(c + final_costs[s] for s, c in reached.items()))
        for s, before in reached.items():
            for target, cost, symbol in network.arcs[s]:
                if symbol is None:
                    continue
                if target not in states:
                    states[target] = builder.add_state()
                    waiting.append((target, depth + 1))
                builder.add_arc(states[state], states[target], before + cost, symbol)
    return builder.finish()


def _epsilon_closure(network: Network, start: int) -> dict[int, float]:
    costs, waiting = {start: 0.0}, [start]
    for state in waiting:
        for target, cost, symbol in network.arcs[state]:
            if symbol is None and costs[state] + cost < costs.get(target, math.inf) - 1e-9:
                costs[target] = costs[state] + cost
                waiting.append(target)
    return costs


def _merged(network: Network) -> Network:
    """Merges equivalent states by partition refinement."""
    graph, source = network.graph, network.graph.source
    steps = np.round(graph.cost / _COST_STEP).astype(np.int64)
    _, kinds = np.unique(steps * len(network.symbols) + graph.olabel, return_inverse=True)
    _, part = np.unique(np.round(graph.final_cost / _COST_STEP), return_inverse=True)
    random, count = np.random.default_rng(0), 0
    while part.max() + 1 > count:
        count = part.max() + 1
        keys, arc_keys = np.unique(kinds * count + part[graph.target], return_inverse=True)
        # A sum of random 64-bit numbers stands for a state's own part and all its arcs.
        codes = random.integers(2**64, size=len(keys) + count, dtype=np.uint64)
        sums = codes[len(keys) + part]
        np.add.at(sums, source, codes[arc_keys])
        _, part = np.unique(sums, return_inverse=True)
    # Each part is numbered by its first state, so that the start stays first.
    firsts = np.sort(np.unique(part, return_index=True)[1])
    number = np.argsort(part[firsts])[part]
    arcs = firsts[number[source]] == source
    ends = number[source[arcs]], number[graph.target[arcs]]
    return network_from_arrays(
        network.symbols, graph.final_cost[firsts], *ends, graph.cost[arcs], graph.olabel[arcs]
    )


def _check_size_without_epsilons(graph: SearchGraph) -> None:
    """Raises if epsilon removal would give too many arcs, since OpenFst would abort."""
    is_empty = graph.olabel == EPSILON  # a run of n optional items gets n² arcs
    onward: dict[int, list[int]] = {}
    for source, target in np.column_stack([graph.source, graph.target])[is_empty].tolist():
        onward.setdefault(source, []).append(target)
    arc_counts, total = np.diff(graph.first_arc).tolist(), 0
    for state in onward.keys() & {START, *graph.target[~is_empty].tolist()}:
        reached, waiting = {state}, [state]
        while waiting:
            total += arc_counts[waiting[-1]]
            for target in onward.get(waiting.pop(), ()):
                if target not in reached:
                    reached.add(target)
                    waiting.append(target)
        check_arc_count(total)
