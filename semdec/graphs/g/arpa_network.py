"""G for a plain back-off n-gram."""

from __future__ import annotations

import math

from semdec.graphs.network import START, Network, NetworkBuilder
from semdec.lm.ngram.arpa import SENTENCE_END, SENTENCE_START, ArpaModel
from semdec.symbols import LabelledWord

Words = tuple[str, ...]


def arpa_network(model: ArpaModel) -> Network:
    """Returns G: a state for each history with n-grams, and epsilon arcs to back off by."""
    builder = NetworkBuilder()
    order = max(map(len, model))
    states = {(SENTENCE_START,): START, (): builder.add_state()}
    for ngram in model:
        if ngram[:-1] not in states:
            states[ngram[:-1]] = builder.add_state()

    def backoff_cost(history: Words) -> float:
        return model[history].backoff if history in model and len(history) < order else 0.0

    def add_arc(
        source: int, history: Words, cost: float, symbol: LabelledWord | None = None
    ) -> None:
        while history not in states:
            history, cost = history[1:], cost + backoff_cost(history)
        if cost < math.inf:
            builder.add_arc(source, states[history], cost, symbol)

    for ngram, costs in model.items():
        if ngram[-1] == SENTENCE_END:
            builder.set_final(states[ngram[:-1]], costs.word)
        elif ngram[-1] != SENTENCE_START:
            add_arc(states[ngram[:-1]], ngram, costs.word, LabelledWord(ngram[-1]))
    for history, state in states.items():
        if history:
            add_arc(state, history[1:], backoff_cost(history))
    return builder.finish()
