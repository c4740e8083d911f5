"""A network as annotated words, for decoders that know nothing of marks."""

from __future__ import annotations

import math
from collections.abc import Container, Iterable, Iterator

from semdec.data_prep.grammar.expression import Mark
from semdec.graphs.network import START, Network, NetworkBuilder
from semdec.graphs.symbol_names import named_symbols, symbol_name
from semdec.lexicon.dictionary import Dictionary, Pronunciation
from semdec.lm.tokens import Token


def annotated_words(network: Network, speakable: Container[str]) -> Network:
    """Each token is a symbol name. Marks join the next word's, or make a last word of their own."""
    builder = NetworkBuilder()
    builder.set_final(end := builder.add_state())
    states: dict[tuple[int, tuple[Mark, ...]], int] = {(START, ()): START}
    waiting = list(states)

    def state_of(state: int, *marks: Mark) -> int:
        if (state, marks) not in states:
            states[state, marks] = builder.add_state()
            waiting.append((state, marks))
        return states[state, marks]

    while waiting:
        state, marks = key = waiting.pop()
        for target, cost, symbol in network.arcs[state]:
            if not isinstance(symbol, Token):
                builder.add_arc(
                    states[key], state_of(target, *marks, *filter(None, [symbol])), cost
                )
            elif symbol.word in speakable:
                builder.add_arc(
                    states[key], state_of(target), cost, Token(symbol_name([*marks, symbol]))
                )
        if (cost := float(network.graph.final_cost[state])) < math.inf:
            builder.add_arc(states[key], end, cost, Token(symbol_name(marks)) if marks else None)
    return builder.finish().trimmed()


def dictionary_entries(
    names: Iterable[str], words: Dictionary, silence: str
) -> Iterator[tuple[str, list[Pronunciation]]]:
    """Each variant has its plain word's pronunciations. Marks alone are said as silence."""
    for name in sorted(names):
        last = named_symbols(name)[-1]
        yield name, words[last.word] if isinstance(last, Token) else [(silence,)]
