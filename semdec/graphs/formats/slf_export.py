"""An HTK word network, and its dictionary of annotated variants."""

from __future__ import annotations

import math

from semdec.graphs.formats.annotated_words import annotated_words, dictionary_entries
from semdec.graphs.network import START, Network
from semdec.languages.language import Language
from semdec.lexicon.dictionary import Dictionary
from semdec.symbols import LabelledWord


def slf_files(
    network: Network, words: Dictionary, silence: str, pause: str | None, language: Language
) -> dict[str, str]:
    """Returns the files by name. `pause` is the model's short pause, which may end any word."""
    named = annotated_words(network, words)
    # States become null nodes, and all the arcs with one word and one target share a node.
    nodes = ["!ENTER", *["!NULL"] * len(named.arcs), "!EXIT"]
    exit = len(nodes) - 1
    links = [(0, 1 + START, 0.0)]
    word_nodes: dict[tuple[str, int], int] = {}
    for state, arcs in enumerate(named.arcs):
        for target, cost, symbol in arcs:
            node = 1 + target
            if isinstance(symbol, LabelledWord):
                node = word_nodes.setdefault((symbol.word, target), len(nodes))
                if node == len(nodes):
                    links.append((node, 1 + target, 0.0))
                    nodes.append(symbol.word)
            links.append((1 + state, node, cost))
        if (cost := float(named.graph.final_cost[state])) < math.inf:
            links.append((1 + state, exit, cost))
    lattice = [
        "VERSION=1.0",
        f"N={len(nodes)} L={len(links)}",
        *(f"I={n} W={word}" for n, word in enumerate(nodes)),
        *(f"J={n} S={start} E={end} l={-cost:.5f}" for n, (start, end, cost) in enumerate(links)),
    ]
    endings = [[pause]] if pause else [[], [silence]]
    dictionary = [f"{edge} [] {silence}" for edge in ("!ENTER", "!EXIT")] + [
        " ".join([name, *phones, *ending])
        for name, ways in dictionary_entries(named.vocabulary, words, silence, language)
        for phones in ways
        for ending in endings
    ]
    return {
        "network.slf": "\n".join([*lattice, ""]),
        "annotated.dict": "\n".join([*dictionary, ""]),
    }
