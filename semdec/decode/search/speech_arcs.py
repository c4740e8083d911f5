"""A model's HCLG, weighted for one turn."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from semdec.decode.search.viterbi import Arcs
from semdec.graphs.search_graph import SearchGraph
from semdec.options import SearchOptions
from semdec.storage.parts import SpeechParts


def speech_arcs(speech: SpeechParts, options: SearchOptions) -> Arcs:
    """Returns HCLG's arcs, weighted by the options, with the model's defaults for those unset."""
    scale = options.acoustic_scale or speech.scorer.acoustic_scale
    least = speech.min_active if options.min_active is None else options.min_active
    costs = speech.symbol_costs(options.leniency, options.intents)
    arcs = Arcs(speech.hclg, replace(options, acoustic_scale=scale, min_active=least), costs)
    if np.isinf(costs).any():
        # A path that can only end in a rejection would fill the beam first, and then die.
        arcs.cost = np.where(_leads_to_an_end(speech.hclg, arcs.cost), arcs.cost, np.inf)
    return arcs


def _leads_to_an_end(graph: SearchGraph, costs: NDArray[np.floating]) -> NDArray[np.bool_]:
    """Returns, for each arc, whether a final state can be reached through it."""
    can_end, source = np.isfinite(graph.final_cost), graph.source
    waiting = np.flatnonzero(np.isfinite(costs))
    while (is_new := can_end[graph.target[waiting]]).any():
        can_end[source[waiting[is_new]]] = True
        waiting = waiting[~can_end[source[waiting]]]
    return can_end[graph.target]
