"""A network as annotated words, for decoders that know nothing of marks."""

from __future__ import annotations

import math
from collections.abc import Container, Iterable, Iterator
from itertools import chain, islice, product
from typing import NamedTuple

from semdec.graphs.network import START, Network, NetworkBuilder
from semdec.graphs.symbol_names import named_symbols, symbol_name
from semdec.languages.language import Language
from semdec.lexicon.dictionary import Dictionary, Pronunciation
from semdec.symbols import CLOSING_ACTIONS, Action, LabelledWord, Mark, Symbol

_MOST_WHOLE_VALUES = 500
_LONGEST_VALUE = 64
_MOST_PRONUNCIATIONS = 16


class _Stretch(NamedTuple):
    target: int
    cost: float
    symbols: tuple[Symbol, ...]


def annotated_words(
    network: Network, speakable: Container[str], joins_values: bool = False
) -> Network:
    """Returns the network with each word replaced by a name that holds its label and marks.

    A mark joins the name of the next word. Marks after the last word make a name of their own. With
    `joins_values`, each value of a slot that has few values becomes one name, so that an n-gram can
    only take it whole.
    """
    builder = NetworkBuilder()
    builder.set_final(end := builder.add_state())
    states: dict[tuple[int, tuple[Symbol, ...]], int] = {(START, ()): START}
    waiting = list(states)

    def state_of(state: int, *marks: Symbol) -> int:
        if (state, marks) not in states:
            states[state, marks] = builder.add_state()
            waiting.append((state, marks))
        return states[state, marks]

    while waiting:
        state, marks = key = waiting.pop()
        for arc in network.arcs[state]:
            single = _Stretch(arc.target, arc.cost, (arc.symbol,) if arc.symbol else ())
            whole = _whole_values(network, single) if joins_values and arc.symbol else None
            for target, cost, symbols in whole or [single]:
                words = [symbol.word for symbol in symbols if isinstance(symbol, LabelledWord)]
                if not words:
                    builder.add_arc(states[key], state_of(target, *marks, *symbols), cost)
                elif all(word in speakable for word in words):
                    name = symbol_name([*marks, *symbols])
                    builder.add_arc(states[key], state_of(target), cost, LabelledWord(name))
        if (cost := float(network.graph.final_cost[state])) < math.inf:
            last = LabelledWord(symbol_name(marks)) if marks else None
            builder.add_arc(states[key], end, cost, last)
    return builder.finish().trimmed()


def _whole_values(network: Network, first: _Stretch) -> list[_Stretch] | None:
    """Returns each path to the end of the value that `first` starts, or None if too many."""
    whole: list[_Stretch] = []
    waiting = [first]
    while waiting:
        state, cost, symbols = stretch = waiting.pop()
        if len(whole) + len(waiting) > _MOST_WHOLE_VALUES or len(symbols) > _LONGEST_VALUE:
            return None
        arcs = network.arcs[state]
        goes_on = any(isinstance(arc.symbol, LabelledWord) and arc.symbol.continues for arc in arcs)
        if network.graph.final_cost[state] < math.inf or not (goes_on or _is_open(symbols)):
            whole.append(stretch)
            continue
        for target, arc_cost, symbol in arcs:
            waiting.append(_Stretch(target, cost + arc_cost, (*symbols, *filter(None, [symbol]))))
    return whole


def _is_open(symbols: Iterable[Symbol]) -> bool:
    actions = [symbol.action for symbol in symbols if isinstance(symbol, Mark)]
    return actions.count(Action.OPEN) > sum(action in CLOSING_ACTIONS for action in actions)


def dictionary_entries(
    names: Iterable[str], words: Dictionary, silence: str, language: Language
) -> Iterator[tuple[str, list[Pronunciation]]]:
    """The pronunciations of each name: those of its words or, for marks alone, silence."""
    for name in sorted(names):
        parts = [
            words[symbol.word]
            for symbol in named_symbols(name, language)
            if isinstance(symbol, LabelledWord)
        ]
        if len(parts) > 1:
            joined = (tuple(chain(*ways)) for ways in product(*parts))
            parts = [list(islice(joined, _MOST_PRONUNCIATIONS))]
        yield name, parts[0] if parts else [(silence,)]
