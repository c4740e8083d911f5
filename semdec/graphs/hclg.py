"""Composing H, C, L and G into one graph to search."""

from __future__ import annotations

import logging
from dataclasses import dataclass

import pynini

from semdec.am_interface.acoustic_model import AcousticModel
from semdec.errors import SemdecError
from semdec.graphs.context_fst import context_fst
from semdec.graphs.flatten import flatten
from semdec.graphs.fst_arrays import fst_to_arrays
from semdec.graphs.hmm_fst import hmm_fst
from semdec.graphs.lexicon_fst import grammar_fst, lexicon_fst
from semdec.graphs.network import Network
from semdec.graphs.search_graph import SearchGraph
from semdec.lexicon.dictionary import Dictionary

log = logging.getLogger(__name__)

# Weights closer than this count as equal. OpenFst's default of 1/1024 shows in path costs.
_DELTA = 1e-4


@dataclass(frozen=True)
class GraphCosts:
    silence: float = 1.0
    noise: float = 12.0
    transition_scale: float = 0.1


def compose_hclg(
    network: Network, dictionary: Dictionary, model: AcousticModel, costs: GraphCosts
) -> tuple[SearchGraph, list[int]]:
    """The graph, and the acoustic model's density for each of its columns."""
    G, grammar_disambiguators = grammar_fst(network, dictionary)
    fillers = {model.silence: costs.silence} | dict.fromkeys(model.noises, costs.noise)
    L = lexicon_fst(network, dictionary, fillers, grammar_disambiguators)
    if not len(fst_to_arrays(G).arcs["olabel"].nonzero()[0]):
        raise SemdecError("no sentence can be pronounced; give the words' phones with --lexicon")
    C = context_fst(L, model)
    H = hmm_fst(C, L.disambiguators, costs.transition_scale)

    # Back-off weights above 1 can make a loop of words ever cheaper, and pushing endless.
    push = not network.has_negative_cycle()

    fst = _logged("G", G)
    fst = _logged("LG", _optimised(_composed(L.fst, fst), push))
    fst = _logged("CLG", _composed(C.fst, fst))
    fst = _logged("HCLG", _optimised(_composed(H.fst, fst), push))
    return flatten(fst_to_arrays(fst), H.visits)


def _composed(left: pynini.Fst, right: pynini.Fst) -> pynini.Fst:
    # With both sides sorted, each step looks up the smaller side's arcs in the larger's.
    return pynini.compose(left.arcsort("olabel"), right.arcsort("ilabel"))


def _optimised(fst: pynini.Fst, push: bool) -> pynini.Fst:
    fst = pynini.determinize(fst, delta=_DELTA)
    if push:
        fst.push(delta=_DELTA)
    fst = pynini.arcmap(fst, delta=_DELTA, map_type="quantize")
    # Minimised as an acceptor: as a transducer, tokens would be pushed onto new epsilon arcs.
    encoder = pynini.EncodeMapper(fst.arc_type(), encode_labels=True, encode_weights=True)
    return fst.encode(encoder).minimize(allow_nondet=True).decode(encoder)


def _logged(name: str, fst: pynini.Fst) -> pynini.Fst:
    log.debug("%s has %d states", name, fst.num_states())
    return fst
