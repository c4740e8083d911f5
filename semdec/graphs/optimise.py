"""Determinising and minimising networks."""

from __future__ import annotations

import numpy as np
import pynini

from semdec.graphs.fst_arrays import fst_from_rows, fst_to_arrays
from semdec.graphs.network import (
    START,
    Network,
    NetworkTooLargeError,
    check_arc_count,
    network_from_arrays,
)
from semdec.graphs.search_graph import EPSILON, SearchGraph

DELTA = 1e-4
"""Weights closer than this count as equal. OpenFst's default of 1/1024 shows in path costs."""
_LONGEST_PATH = 2000


def optimised(network: Network) -> Network:
    """With no epsilons, minimal, and deterministic unless that makes it much larger."""
    graph = network.graph
    _check_size_without_epsilons(graph)
    rows = np.column_stack(
        [graph.source, graph.target, graph.olabel + 1, graph.olabel + 1, graph.cost]
    )
    fst = fst_from_rows(graph.final_cost, rows).connect().rmepsilon()
    if fst.num_states() == 0:
        return network_from_arrays((), [np.inf], [], [], [], [])
    _check_length(fst)
    if _has_small_deterministic_form(fst):
        fst = pynini.determinize(fst, delta=DELTA)
    start, final_cost, source, arcs = fst_to_arrays(minimised(fst))
    used, olabel = np.unique(arcs["ilabel"] - 1, return_inverse=True)
    count = len(final_cost)
    return network_from_arrays(
        tuple(network.symbols[number] for number in used),
        np.roll(final_cost, -start),
        (source - start) % count,
        (arcs["target"] - start) % count,
        arcs["cost"],
        olabel,
    )


def _has_small_deterministic_form(fst: pynini.Fst) -> bool:
    """Try determinising with a limit on states, since it may blow up or never end."""
    limit = 10_000 + 3 * fst.num_states()
    # OpenFst stops at the limit only if it knows that it has an acceptor. Projecting tells it.
    trial = pynini.determinize(pynini.project(fst, "input"), delta=DELTA, nstate=limit)
    return bool(trial.num_states() < limit)


def _check_length(fst: pynini.Fst) -> None:
    """Refuse very long paths: determinising a loop followed by n words takes n² memory."""
    steps = pynini.arcmap(pynini.arcmap(fst, map_type="rmweight"), map_type="times", weight=1)
    if max(map(float, pynini.shortestdistance(steps))) > _LONGEST_PATH:
        raise NetworkTooLargeError(f"a sentence has more than {_LONGEST_PATH:,} words and tags")


def _check_size_without_epsilons(graph: SearchGraph) -> None:
    """A run of n optional items gets n² arcs, and OpenFst aborts if they do not fit."""
    is_empty = graph.olabel == EPSILON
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


def minimised(fst: pynini.Fst) -> pynini.Fst:
    """As an unweighted acceptor, so that neither labels nor weights move."""
    fst = pynini.arcmap(fst, delta=DELTA, map_type="quantize")
    encoder = pynini.EncodeMapper(fst.arc_type(), encode_labels=True, encode_weights=True)
    return fst.encode(encoder).minimize(allow_nondet=True).decode(encoder)
