"""A Graphviz drawing of a network."""

from __future__ import annotations

import math
from collections import defaultdict

from semdec.graphs.network import START, Network
from semdec.symbols import LabelledWord, Symbol

_MOST_LINES_ON_AN_EDGE = 6
_WORD_COLOUR, _LABEL_COLOUR = "black", "royalblue"
_MARK_COLOUR, _EMPTY_COLOUR = "darkorange3", "grey60"


def dot_text(network: Network) -> str:
    """Returns the DOT source. Parallel arcs share one edge, which lists the likeliest."""
    lines = [
        "digraph network {",
        "  rankdir=LR; node [shape=circle, fontsize=9, width=0.3]; edge [fontsize=10];",
        f"  {START} [style=bold];",
    ]
    for state, arcs in enumerate(network.arcs):
        if network.graph.final_cost[state] < math.inf:
            lines.append(f"  {state} [shape=doublecircle];")
        edges: defaultdict[tuple[int, str], list[str]] = defaultdict(list)
        for target, cost, symbol in sorted(arcs, key=lambda arc: arc.cost):
            text, colour = _caption(symbol)
            edges[target, colour].append(f"{text} / {cost:.1f}" if round(cost, 1) else text)
        for (target, colour), captions in edges.items():
            if hidden := captions[_MOST_LINES_ON_AN_EDGE:]:
                captions = [*captions[:_MOST_LINES_ON_AN_EDGE], f"and {len(hidden)} more"]
            label = "\\n".join(map(_escaped, captions))
            lines.append(
                f'  {state} -> {target} [label="{label}", color={colour}, fontcolor={colour}];'
            )
    return "\n".join([*lines, "}", ""])


def _caption(symbol: Symbol | None) -> tuple[str, str]:
    if symbol is None:
        return "ε", _EMPTY_COLOUR
    if not isinstance(symbol, LabelledWord):
        return " ".join(filter(None, symbol)), _MARK_COLOUR
    if symbol.label:
        return f"{symbol.word}: {symbol.label}", _LABEL_COLOUR
    return symbol.word, _WORD_COLOUR


def _escaped(text: str) -> str:
    return text.replace("\\", "\\\\").replace('"', '\\"').replace("&", "&amp;").replace("\n", " ")
