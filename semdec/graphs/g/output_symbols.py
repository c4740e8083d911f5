"""Applying a dictionary's output symbols: words shown as others, or not shown at all."""

from __future__ import annotations

from semdec.errors import SemdecError
from semdec.graphs.network import Network, NetworkBuilder
from semdec.graphs.silent_cycles import has_silent_cycle, without_silent_cycles
from semdec.lexicon.dictionary import Dictionary, output_of
from semdec.symbols import LabelledWord


def with_output_symbols(
    network: Network, dictionary: Dictionary, renames: bool
) -> tuple[Network, Dictionary]:
    """Apply HTK's output symbols, as in ``word [output] phones``, to G and its dictionary.

    A word with an empty output becomes an epsilon arc, since fillers already allow for pauses and
    noises. Other outputs replace their words only if `renames` is set, since semantic models look
    values up by the original words.
    """
    outputs: dict[str, dict[str, None]] = {}
    shown: Dictionary = {}
    for word, ways in dictionary.items():
        # Folding the case can join a real word, SILENCE, with a dictionary's "silence [] sil".
        for way in [way for way in ways if output_of(way) != ""] or ways:
            output = output_of(way)
            name = word if output is None or (output and not renames) else output
            outputs.setdefault(word, {})[name] = None
            if name and way not in shown.setdefault(name, []):
                shown[name].append(way)
    if all(list(names) == [word] for word, names in outputs.items()):
        return network, dictionary
    builder = NetworkBuilder.with_states_of(network)
    for state, arcs in enumerate(network.arcs):
        for target, cost, symbol in arcs:
            if isinstance(symbol, LabelledWord) and symbol.word in outputs:
                for name in outputs[symbol.word]:
                    renamed = symbol._replace(word=name) if name else None
                    builder.add_arc(state, target, cost, renamed)
            else:
                builder.add_arc(state, target, cost, symbol)
    network = without_silent_cycles(builder.finish())
    if has_silent_cycle(network):
        raise SemdecError("a tagged repetition holds only words that the dictionary hides")
    return network, shown
