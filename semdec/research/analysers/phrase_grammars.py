"""The phrase grammars of all concepts, in parallel, as one weighted acceptor."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Collection, Iterator
from functools import cache
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from semdec.data_prep.corpus import Corpus
from semdec.errors import Place
from semdec.files.stored.stored_values import checked, checked_indices, checked_numbers
from semdec.graphs.network import START, Network, NetworkBuilder, cost_of
from semdec.graphs.search_graph import has_cycle
from semdec.languages.entities import FREE_TEXT, entity_grammar
from semdec.languages.language import Language
from semdec.lm.slot_values import SlotType, TypeGrammar, slot_types
from semdec.nlu.taggers.analysis import Stored, Words
from semdec.nlu.taggers.trees import type_of
from semdec.symbols import LabelledWord

Key = TypeVar("Key")

_SILENT = ""


class ConceptSpan(NamedTuple):
    start: int
    end: int
    concept: str
    cost: float
    """The cost of the words, given the concept."""


class _Closure(NamedTuple):
    """What a state leads to once silent arcs have been followed, with the least costs."""

    moves: dict[str, dict[int, float]]
    concepts: dict[str, float]


class PhraseGrammars:
    def __init__(
        self,
        ends: NDArray[np.int32],
        costs: NDArray[np.float64],
        words: list[str],
        exits: dict[str, int],
    ) -> None:
        """Arc n joins the two states `ends[n]`. Each concept's paths stop at its exit."""
        self._stored = {"ends": ends, "costs": costs, "words": words, "exits": exits}
        self._concept_at = {state: concept for concept, state in exits.items()}
        self._arcs: defaultdict[int, list[tuple[int, float, str]]] = defaultdict(list)
        for (source, target), cost, word in zip(ends.tolist(), costs.tolist(), words, strict=True):
            self._arcs[source].append((target, cost, word))
        self._closures: dict[int, _Closure] = {}

    def spans(self, words: Words) -> Iterator[ConceptSpan]:
        """Every stretch of the words that a grammar accepts, ordered by start."""
        for start in range(len(words)):
            active = {START: 0.0}
            for end in range(start + 1, len(words) + 1):
                reached: dict[int, float] = {}
                for state, cost in active.items():
                    _relax(reached, self._closure(state).moves.get(words[end - 1], {}), cost)
                if not (active := reached):
                    break
                concepts: dict[str, float] = {}
                for state, cost in active.items():
                    _relax(concepts, self._closure(state).concepts, cost)
                yield from (ConceptSpan(start, end, *found) for found in concepts.items())

    def _closure(self, state: int) -> _Closure:
        if state not in self._closures:
            closure, waiting = _Closure({}, {}), [(state, 0.0)]
            least = {state: 0.0}
            while waiting:
                here, so_far = waiting.pop()
                if here in self._concept_at:
                    _relax(closure.concepts, {self._concept_at[here]: 0.0}, so_far)
                for target, cost, word in self._arcs.get(here, ()):
                    if word != _SILENT:
                        _relax(closure.moves.setdefault(word, {}), {target: cost}, so_far)
                    elif so_far + cost < least.get(target, math.inf):
                        least[target] = so_far + cost
                        waiting.append((target, so_far + cost))
            self._closures[state] = closure
        return self._closures[state]

    def stored(self) -> Stored:
        return dict(self._stored)

    @classmethod
    def restore(cls, stored: Stored) -> PhraseGrammars:
        words = checked(stored["words"], list[str], "words")
        exits = checked(stored["exits"], dict[str, int], "exits")
        state_count = 1 + len(exits) + 2 * len(words)  # at most
        ends = checked_indices(stored["ends"], state_count, "ends", len(words), 2)
        sources, targets = ends[[word == _SILENT for word in words]].reshape(-1, 2).T
        if has_cycle(sources, targets, state_count):
            raise ValueError("silent arcs form a cycle")
        return cls(
            ends, checked_numbers(stored["costs"], np.float64, "costs", len(words)), words, exits
        )


def phrase_grammars(corpus: Corpus, slots: Collection[str]) -> PhraseGrammars:
    """A concept for each type of the `slots`: its examples, its lists and its declared grammar."""
    # Imported late, since it may load pynini, which only training needs.
    from semdec.graphs.g.entity_networks import add_phrases

    types: defaultdict[str, list[SlotType]] = defaultdict(list)
    for slot, slot_type in slot_types(corpus).items():
        if slot in slots and slot_type not in types[type_of(slot)]:
            types[type_of(slot)].append(slot_type)
    builder = NetworkBuilder()
    exits = {concept: builder.add_state() for concept in types}
    for concept, members in types.items():
        grammars = [
            _compiled(member.grammar, corpus.language) for member in members if member.grammar
        ]
        share = cost_of(1 / (len(members) + len(grammars)))
        for member in members:
            builder.add_arc(START, entry := builder.add_state(), share)
            add_phrases(builder, member.probabilities(), entry, exits[concept])
        for grammar in grammars:
            builder.add_arc(START, builder.insert(grammar, exits[concept])[START], share)
    return PhraseGrammars(
        np.array([arc[:2] for arc in builder.arcs], np.int32).reshape(-1, 2),
        np.array([arc[2] for arc in builder.arcs]),
        [
            symbol.word if isinstance(symbol, LabelledWord) else _SILENT
            for *_, symbol in builder.arcs
        ],
        exits,
    )


def _compiled(grammar: TypeGrammar, language: Language) -> Network:
    from semdec.graphs.g.expression_network import expression_network

    @cache
    def library(name: str) -> Network:
        if name == FREE_TEXT:  # it would claim every stretch of every sentence
            return NetworkBuilder().finish()
        return expression_network(
            entity_grammar(name, language), {}, language, library, Place(name)
        )

    return expression_network(*grammar, language, library, Place("a slot's grammar"))


def _relax(least: dict[Key, float], costs: dict[Key, float], so_far: float) -> None:
    for key, cost in costs.items():
        if so_far + cost < least.get(key, math.inf):
            least[key] = so_far + cost
