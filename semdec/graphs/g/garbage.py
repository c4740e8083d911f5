"""The paths that compete with a network for speech that is not a command."""

from __future__ import annotations

import heapq
import math
from collections import defaultdict
from itertools import product

from semdec.acceptance.thresholds import THRESHOLDS
from semdec.graphs.network import START, Network, NetworkBuilder
from semdec.languages.language import Language
from semdec.symbols import GARBAGE, REJECT, Action, LabelledWord, Mark


def with_rejection(
    network: Network, language: Language, transcribes: bool, is_grammar: bool
) -> Network:
    """Garbage may stand before a command, after it, in its place, or in place of its end.

    Garbage before a command and garbage in its place are one loop. As two, the cheaper would
    prune the other before the command began.

    The symbols start with the network's own, in their order.
    """
    garbage_cost = (
        THRESHOLDS.garbage_cost_in_transcription if transcribes else THRESHOLDS.garbage_cost
    )
    giving_up_cost = THRESHOLDS.giving_up_cost
    builder = NetworkBuilder(network.symbols)
    builder.set_final(after := builder.add_state())
    states = builder.insert(network, after)
    builder.add_arc(START, states[START], 0.0)
    for state in (START, after):
        builder.add_arc(state, state, garbage_cost, GARBAGE)
    # At no cost, silence would undercut the empty sentence that a language model prices itself.
    builder.set_final(START, giving_up_cost if transcribes else 0.0)
    word_ends = {
        arc.target for arcs in network.arcs for arc in arcs if isinstance(arc.symbol, LabelledWord)
    }
    endings = _silent_endings(network) if is_grammar else {}
    for state in sorted(word_ends):
        cost, marks = endings.get(state, (0.0, ()))
        # A sentence that skips many optional words is dear, but a grammar still accepts it.
        is_dear = cost > giving_up_cost / 2
        builder.add_chain(states[state], after, giving_up_cost, marks if is_dear else [REJECT])
    if words := sorted(words_to_reject(network, language)):
        builder.add_arc(too_large := builder.add_state(), after, 0.0, REJECT)
        for state, word in product(_range_ends(network), words):
            builder.add_arc(states[state], too_large, giving_up_cost, LabelledWord(word))
    return builder.finish()


def words_to_reject(network: Network, language: Language) -> set[str]:
    """Garbage would absorb the "hundred" of a number past a range, and leave a wrong one."""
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
        t
        for t in network.symbols
        if isinstance(t, Mark) and t.action is Action.EVALUATE and ".." in t.name
    }
    return [
        state
        for state, arcs in enumerate(network.arcs)
        if marks and any(arc.symbol in marks for arc in arcs)
    ]
