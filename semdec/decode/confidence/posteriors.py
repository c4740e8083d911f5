"""The probabilities of meanings, and of the intents and values in them."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from semdec.decode.confidence.forward_pass import ForwardPass
from semdec.decode.confidence.histories import Histories, symbol_kinds
from semdec.decode.confidence.look_ahead import MAY_GROW, LabelLookAhead
from semdec.decode.lattice.distinctions import Distinction, by_meaning
from semdec.decode.search.layout import Layout
from semdec.decode.search.viterbi import Arcs, Scores
from semdec.graphs.search_graph import SearchGraph
from semdec.languages.entities import FREE_TEXT
from semdec.nlu.meanings import Claim, Meaning
from semdec.nlu.semantic_frames import Interpreter
from semdec.symbols import Action, Mark, Symbol, intent_of

# Finding a history's meaning is slow, so only the likeliest are interpreted: none below this
# probability, and one for each so many of max_active. The rest count against every meaning.
_LEAST_TO_READ = 1e-7
_ACTIVE_FOR_EACH_READ = 25


class Semantics:
    """What a graph's paths mean. All of a model's utterances share it."""

    def __init__(
        self, graph: SearchGraph, symbols: Sequence[Symbol], interpreter: Interpreter
    ) -> None:
        self.graph, self.symbols, self.interpreter = graph, symbols, interpreter

    @cached_property
    def look_ahead(self) -> LabelLookAhead:
        return LabelLookAhead(self.graph, self.symbols)

    @cached_property
    def symbol_kinds(self) -> NDArray[np.uint8]:
        return symbol_kinds(self.symbols, keeps_all_words=not self._names_intents)

    @cached_property
    def has_free_text(self) -> bool:
        return Mark(Action.EVALUATE, FREE_TEXT) in self.symbols

    @cached_property
    def distinction(self) -> Distinction:
        """Makes the entries of an N-best list differ in meaning."""
        return by_meaning(self.interpreter.meaning, classifies=not self._names_intents)

    @cached_property
    def _names_intents(self) -> bool:
        """Whether a path gives its intent. If not, histories must keep every word."""
        return bool(self.interpreter.sole_intent or any(map(intent_of, self.symbols)))

    def meaning_so_far(self, path: list[Symbol], state: int) -> Meaning:
        """Returns the meaning of a path that has reached `state`, less any unfinished value."""
        may_grow = self.look_ahead.outlook[state] == MAY_GROW
        return self.interpreter.meaning(
            path + self.look_ahead.marks_ahead(state), has_ended=False, may_grow=may_grow
        )


class Posteriors:
    def __init__(
        self, semantics: Semantics, arcs: Arcs, probabilities: Layout, beam_share: float = 1.0
    ) -> None:
        self._semantics = semantics
        histories = Histories.for_symbols(semantics.symbol_kinds)
        self.forward_pass = ForwardPass(arcs, probabilities, histories, beam_share)
        self._most_to_read = 1 + int(min(arcs.options.max_active, 2**31)) // _ACTIVE_FOR_EACH_READ
        self._meanings_so_far: dict[int, Meaning] = {}

    def advance(self, scores: Scores) -> None:
        self.forward_pass.advance(scores)

    def at_end(self) -> dict[Meaning, float]:
        """Returns each meaning's posterior, if the utterance ends here. The sum may be under 1."""
        _, histories, masses = self.forward_pass.ends(self._semantics.graph.final_cost)
        meanings: defaultdict[Meaning, float] = defaultdict(float)
        for alpha, probability in _likeliest(histories, masses, self._most_to_read)[0]:
            meaning = self._semantics.interpreter.meaning(self._path(histories[alpha]))
            meanings[meaning] += probability
        return meanings

    def so_far(self) -> dict[Claim, float]:
        """Returns the posterior that each intent, and each complete value, has been said by now."""
        claims: defaultdict[Claim, float] = defaultdict(float)
        for meaning, probability in self._groups()[0]:
            for claim in meaning.claims:
                claims[claim] += probability
        return claims

    def prune(self, accepted: set[Claim], dropped: set[Claim]) -> NDArray[np.int64]:
        """Keep the alphas that agree with these decisions. Returns their states."""
        groups, group_of_alpha = self._groups()
        agrees = [
            accepted <= set(meaning.claims) and dropped.isdisjoint(meaning.claims)
            for meaning, _ in groups
        ]
        if any(agrees):
            self.forward_pass.keep(np.array([*agrees, not accepted])[group_of_alpha])
        return self.forward_pass.spread().state

    def _groups(self) -> tuple[list[tuple[Meaning, float]], NDArray[np.intp]]:
        """Returns the meaning and posterior of each likely group of alphas, and each alpha's group.

        A group shares a history and a look-ahead, and so a meaning.
        """
        states, histories, masses = self.forward_pass.alphas
        keys = (histories << 32) + self._semantics.look_ahead.outlook[states]
        likeliest, group_of_alpha = _likeliest(keys, masses, self._most_to_read)
        groups = []
        for alpha, probability in likeliest:
            if (key := int(keys[alpha])) not in self._meanings_so_far:
                path = self._path(histories[alpha])
                self._meanings_so_far[key] = self._semantics.meaning_so_far(path, states[alpha])
            groups.append((self._meanings_so_far[key], probability))
        return groups, group_of_alpha

    def _path(self, history: int) -> list[Symbol]:
        return self.forward_pass.histories.symbols(int(history), self._semantics.symbols)


def _likeliest(
    keys: NDArray[np.int64], masses: NDArray[np.float64], most: int
) -> tuple[list[tuple[int, float]], NDArray[np.intp]]:
    """Sum the alphas by key, and keep the `most` likeliest keys.

    Returns one alpha and the posterior of each, and every alpha's index in that list, or -1.
    """
    _, first, inverse = np.unique(keys, return_index=True, return_inverse=True)
    probabilities = np.bincount(inverse, masses) / masses.sum()
    order = np.argsort(-probabilities, kind="stable")[:most]
    order = order[probabilities[order] >= _LEAST_TO_READ]
    places = np.full(len(first), -1)
    places[order] = np.arange(len(order))
    likeliest = zip(first[order].tolist(), probabilities[order].tolist(), strict=True)
    return list(likeliest), places[inverse]
