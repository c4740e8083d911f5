"""Composing H, C, L and G into one graph to search."""

from __future__ import annotations

import logging

import pynini

from semdec.am_interface.acoustic_model import AcousticModel
from semdec.errors import SemdecError
from semdec.graphs.determinise import DELTA, minimised
from semdec.graphs.fst_arrays import fst_to_arrays
from semdec.graphs.hclg.context_fst import context_fst
from semdec.graphs.hclg.flatten import flatten
from semdec.graphs.hclg.hmm_fst import hmm_fst
from semdec.graphs.hclg.lexicon_fst import grammar_fst, lexicon_fst
from semdec.graphs.hclg.units import NOTHING_TO_SAY, context_break
from semdec.graphs.network import Network
from semdec.graphs.search_graph import SearchGraph
from semdec.lexicon.dictionary import Dictionary
from semdec.symbols import LabelledWord, words_in_aside

log = logging.getLogger(__name__)


def compose_hclg(
    network: Network, dictionary: Dictionary, model: AcousticModel
) -> tuple[SearchGraph, list[int]]:
    """Returns HCLG, and the acoustic model's pdf for each of its ilabels."""
    G, grammar_disambiguators = grammar_fst(network, dictionary, context_break(network))
    L = lexicon_fst(network, dictionary, model, grammar_disambiguators)
    written = (network.symbols[label - 1] for label in set(fst_to_arrays(G).arcs["olabel"]) - {0})
    if not any(
        isinstance(symbol, LabelledWord)
        and symbol.word in dictionary
        and not words_in_aside(symbol)
        for symbol in written
    ):
        raise SemdecError(NOTHING_TO_SAY)
    C = context_fst(L, model)
    H = hmm_fst(C, L.disambiguators, model.graph_costs.transition_scale)

    # Back-off weights above 1 can give a cycle a negative cost, and weight pushing would not end.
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
    fst = pynini.determinize(fst, delta=DELTA)
    if push:
        fst.push(delta=DELTA)
    return minimised(fst)


def _logged(name: str, fst: pynini.Fst) -> pynini.Fst:
    log.debug("%s has %d states", name, fst.num_states())
    return fst
