"""Determinising and minimising with OpenFst."""

from __future__ import annotations

import numpy as np
import pynini

from semdec.graphs.fst_arrays import fst_from_rows, fst_to_arrays
from semdec.graphs.network import Network, check_path_length, network_from_arrays

DELTA = 1e-4
"""Weights closer than this count as equal. OpenFst's default of 1/1024 shows in path costs."""


def determinised(network: Network) -> Network:
    """Returns the minimal network with no epsilons, determinised unless that blows it up."""
    graph = network.graph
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
    check_path_length(max(map(float, pynini.shortestdistance(steps))))


def minimised(fst: pynini.Fst) -> pynini.Fst:
    """Returns the FST minimised as an unweighted acceptor, so that no label or weight moves."""
    fst = pynini.arcmap(fst, delta=DELTA, map_type="quantize")
    encoder = pynini.EncodeMapper(fst.arc_type(), encode_labels=True, encode_weights=True)
    return fst.encode(encoder).minimize(allow_nondet=True).decode(encoder)
