"""Determinising and minimising networks."""

from __future__ import annotations

import numpy as np
import pynini

from semdec.graphs.fst_arrays import fst_from_rows, fst_to_arrays
from semdec.graphs.network import Network, network_from_arrays

DELTA = 1e-4
"""Weights closer than this count as equal. OpenFst's default of 1/1024 shows in path costs."""


def optimised(network: Network) -> Network:
    """With no epsilons, minimal, and deterministic unless that makes it much larger."""
    graph = network.graph
    rows = np.column_stack(
        [graph.source, graph.target, graph.token + 1, graph.token + 1, graph.cost]
    )
    fst = fst_from_rows(graph.final_cost, rows).connect().rmepsilon()
    if fst.num_states() == 0:
        return network_from_arrays((), [np.inf], [], [], [], [])
    # Some weighted acceptors have no deterministic equivalent, and others only a vast one.
    limit = 10_000 + 3 * fst.num_states()
    deterministic = pynini.determinize(fst, delta=DELTA, nstate=limit)
    is_whole = deterministic.num_states() < limit
    start, final_cost, source, arcs = fst_to_arrays(minimised(deterministic if is_whole else fst))
    used, token = np.unique(arcs["ilabel"] - 1, return_inverse=True)
    count = len(final_cost)
    return network_from_arrays(
        tuple(network.tokens[number] for number in used),
        np.roll(final_cost, -start),
        (source - start) % count,
        (arcs["target"] - start) % count,
        arcs["cost"],
        token,
    )


def minimised(fst: pynini.Fst) -> pynini.Fst:
    """As an unweighted acceptor, so that neither labels nor weights move."""
    fst = pynini.arcmap(fst, delta=DELTA, map_type="quantize")
    encoder = pynini.EncodeMapper(fst.arc_type(), encode_labels=True, encode_weights=True)
    return fst.encode(encoder).minimize(allow_nondet=True).decode(encoder)
