"""The paths that compete with a network for speech that is not a command."""

from __future__ import annotations

import heapq
import math
from collections import defaultdict
from collections.abc import Sequence
from itertools import product

from semdec.graphs.g.rivals import Aside, Substitutes
from semdec.graphs.network import START, Network, NetworkBuilder
from semdec.languages.language import Language
from semdec.symbols import GARBAGE, REJECT, Action, LabelledWord, Mark

GARBAGE_COST = 3.5
"""The cost of each phone of speech that is no part of a command."""
_GARBAGE_COST_IN_TRANSCRIPTION = 8.0
"""Where only words are wanted, garbage must not swallow a short one at either end."""
_GIVING_UP_COST = 10.0
"""The cost of leaving a command unfinished, which rejects it."""
_ASIDE_COST = 6.0
"""The cost of a harmless phrase beside a command, such as "thank you"."""
_RIVAL_COST = 4.0
"""The cost of a phrase before a command that rejects it, such as "don't"."""
_SUBSTITUTE_COST = 3.0
"""The cost of an opposite or another number, beyond that of the grammar's own word."""


def with_rejection(
    network: Network,
    language: Language,
    transcribes: bool,
    is_grammar: bool,
    asides: Sequence[Aside] = (),
    substitutes: Sequence[Substitutes] = (),
) -> Network:
    """G with garbage paths: before a command, after it, instead of it, or instead of its end.

    One loop serves both before a command and instead of one. With two loops, the beam would prune
    the costlier before the command began.

    The network's symbols keep their numbers, and the new ones follow.
    """
    garbage_cost = _GARBAGE_COST_IN_TRANSCRIPTION if transcribes else GARBAGE_COST
    builder = NetworkBuilder(network.symbols)
    builder.set_final(after := builder.add_state())
    states = builder.insert(network, after)
    builder.add_arc(START, states[START], 0.0)
    for state in (START, after):
        builder.add_arc(state, state, garbage_cost, GARBAGE)
    # In transcription, ending with no words must not be free, or it would always beat the language
    # model's own cost for the empty sentence.
    builder.set_final(START, _GIVING_UP_COST if transcribes else 0.0)
    word_ends = {
        arc.target for arcs in network.arcs for arc in arcs if isinstance(arc.symbol, LabelledWord)
    }
    endings = _silent_endings(network) if is_grammar else {}
    for state in sorted(word_ends):
        cost, marks = endings.get(state, (0.0, ()))
        # Giving up here normally rejects the utterance. But where a grammar could end here at a
        # high cost, by skipping many optional words, giving up could beat that valid ending. It
        # then writes the ending's marks, and not REJECT.
        is_dear = cost > _GIVING_UP_COST / 2
        builder.add_chain(states[state], after, _GIVING_UP_COST, marks if is_dear else [REJECT])
    if words := sorted(words_to_reject(network, language)):
        builder.add_arc(too_large := builder.add_state(), after, 0.0, REJECT)
        for state, word in product(_range_ends(network), words):
            builder.add_arc(states[state], too_large, _GIVING_UP_COST, LabelledWord(word))
    for aside in asides:
        if aside.mark:
            builder.add_chain(START, states[START], _RIVAL_COST, [*aside.symbols, aside.mark])
        else:
            state = after if aside.is_last else START
            builder.add_chain(state, state, _ASIDE_COST, aside.symbols)
    for target, sources, others, mark in substitutes:
        entry, said = builder.add_state(), builder.add_state()
        for source, cost in sources.items():
            builder.add_arc(states[source], entry, cost + _SUBSTITUTE_COST)
        for word in others:
            builder.add_arc(entry, said, 0.0, LabelledWord(word))
        builder.add_arc(said, states[target], 0.0, mark)
    return builder.finish()


def words_to_reject(network: Network, language: Language) -> set[str]:
    """Words that reject the utterance if they come straight after a number from a range.

    Otherwise, with the range 1..10, garbage would absorb the "hundred" of "two hundred", and the
    result would be a wrong 2.
    """
    return language.large_number_words() if _range_ends(network) else set()


def _silent_endings(network: Network) -> dict[int, tuple[float, tuple[Mark, ...]]]:
    """For each state that can end with no more words, the cheapest way's cost and marks."""
    entering = defaultdict(list)
    for source, arcs in enumerate(network.arcs):
        for target, cost, symbol in arcs:
            if not isinstance(symbol, LabelledWord):
                entering[target].append((source, cost, (symbol,) if symbol else ()))
    finals = enumerate(network.graph.final_cost.tolist())
    waiting: list[tuple[float, int, tuple[Mark, ...]]]
    waiting, endings = sorted((cost, state, ()) for state, cost in finals if cost < math.inf), {}
    while waiting:
        cost, state, marks = heapq.heappop(waiting)
        if state not in endings:
            endings[state] = cost, marks
            for source, step, mark in entering[state]:
                heapq.heappush(waiting, (cost + step, source, mark + marks))
    return endings


def _range_ends(network: Network) -> list[int]:
    marks = {
        symbol
        for symbol in network.symbols
        if isinstance(symbol, Mark) and symbol.action is Action.EVALUATE and ".." in symbol.name
    }
    return [
        state
        for state, arcs in enumerate(network.arcs)
        if marks and any(arc.symbol in marks for arc in arcs)
    ]
