"""G as a deterministic acceptor of plain words, worked out only where a search goes."""

from __future__ import annotations

import math
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from semdec.graphs.network import START, Network
from semdec.graphs.search_graph import EPSILON
from semdec.languages.entities import FREE_TEXT
from semdec.symbols import (
    GARBAGE_WORD,
    UNKNOWN_WORD,
    WILDCARDS,
    Action,
    LabelledWord,
    Mark,
    words_of,
)

# In free text, every word costs the same: Whisper knows far more of the language than G does.
_ANY_WORD_COST = 5.0
_MOST_ALIKE = 4
"""Of words that differ only in their apostrophes."""
_MOST_FRONTIERS = 2**13

Arcs = list[tuple[int, float]]
"""Each a target and a cost."""


def letters_of(word: str) -> str:
    """Words are matched without their apostrophes, which no one can hear."""
    return word.replace("'", "")


class _State(NamedTuple):
    words: dict[str, Arcs]
    any_word: Arcs
    silent: Arcs
    spellings: list[tuple[str, str]]
    """Each word's letters and the word, in order."""

    def words_from(self, letters: str, most: float = math.inf) -> Iterator[tuple[str, str]]:
        """The first `most` that start with these letters, each after its own."""
        spellings = self.spellings
        n = first = bisect_left(spellings, (letters,))
        while n < min(len(spellings), first + most) and spellings[n][0].startswith(letters):
            yield spellings[n]
            n += 1


class Frontier:
    """The states of G that some words lead to, each with its cost above the best."""

    def __init__(self, graph: WordGraph, costs: tuple[tuple[int, float], ...]) -> None:
        self._graph, self._costs = graph, costs
        self.states = tuple(state for state, _ in costs)
        self._arcs = [graph.arcs_of(state) for state in self.states]
        self.end_cost = min(cost + graph.final_cost.item(state) for state, cost in costs)
        self.takes_any_word = any(arcs.any_word for arcs in self._arcs)

    def after(self, word: str) -> tuple[Frontier, float] | None:
        """Where the word leads and at what cost, if it may come next."""
        return self._graph.after(self, word)

    def reached_by(self, word: str) -> Iterator[tuple[int, float]]:
        for (_, before), arcs in zip(self._costs, self._arcs, strict=True):
            for target, cost in (*arcs.words.get(word, ()), *arcs.any_word):
                yield target, before + cost

    def words_from(self, letters: str, most: float = math.inf) -> Iterator[tuple[str, str]]:
        """The listed words that start with these letters, each after its own.

        Each state gives its first `most`, so some repeat.
        """
        for arcs in self._arcs:
            yield from arcs.words_from(letters, most)

    def spelled(self, letters: str) -> tuple[list[str], bool]:
        """The listed words with just these letters, and whether a longer one starts with them."""
        return self._graph.spelled(self, letters)

    def lists(self, word: str) -> bool:
        return any(word in arcs.words for arcs in self._arcs)


def _spelled(frontier: Frontier, letters: str) -> tuple[list[str], bool]:
    words, has_longer = set(), False
    for own, word in frontier.words_from(letters, most=_MOST_ALIKE + 1):
        if own == letters:
            words.add(word)
        has_longer |= own != letters
    return sorted(words), has_longer


class WordGraph:
    """Marks are passed over. ``<unk>`` is taken only in free text, as the Viterbi search never
    takes it: elsewhere it would let any value in."""

    def __init__(self, network: Network) -> None:
        self._network, self.final_cost = network, network.graph.final_cost
        self.arcs_of = lru_cache(maxsize=None)(self._arcs_of)
        self.after = lru_cache(maxsize=8 * _MOST_FRONTIERS)(self._after)
        self.spelled = lru_cache(maxsize=8 * _MOST_FRONTIERS)(_spelled)
        self._frontier = lru_cache(maxsize=_MOST_FRONTIERS)(lambda costs: Frontier(self, costs))
        graph = network.graph
        listed = np.unique(
            graph.ilabel[~self._is_free_text[graph.source] & (graph.ilabel != EPSILON)]
        )
        self.own_words = frozenset(words_of(network.symbols[n] for n in listed)) - WILDCARDS
        """Those outside free text."""
        self.start, _ = self._closed({START: 0.0})

    def costs_of(self, words: Sequence[str]) -> Iterator[float]:
        """Of each word, and then of the end. They stop at an infinite one."""
        frontier = self.start
        for word in words:
            if not (found := frontier.after(word)):
                yield math.inf
                return
            frontier, cost = found
            yield cost
        yield frontier.end_cost

    def _after(self, frontier: Frontier, word: str) -> tuple[Frontier, float] | None:
        costs: dict[int, float] = {}
        for target, cost in frontier.reached_by(word):
            costs[target] = min(cost, costs.get(target, math.inf))
        return self._closed(costs) if costs else None

    def _closed(self, costs: dict[int, float]) -> tuple[Frontier, float]:
        """With all that silent arcs lead to. Costs are rounded, so that frontiers recur."""
        least, waiting = min(costs.values()), list(costs)
        while waiting:
            for target, cost in self.arcs_of(state := waiting.pop()).silent:
                if costs[state] + cost < costs.get(target, math.inf):
                    costs[target] = costs[state] + cost
                    waiting.append(target)
        above = sorted((state, round(cost - least, 3)) for state, cost in costs.items())
        return self._frontier(tuple(above)), least

    def _arcs_of(self, state: int) -> _State:
        graph, symbols = self._network.graph, self._network.symbols
        own, is_free = slice(*graph.first_arc[state : state + 2]), self._is_free_text[state]
        words: defaultdict[str, Arcs] = defaultdict(list)
        any_word, silent = [], []
        columns = (column[own].tolist() for column in (graph.target, graph.cost, graph.ilabel))
        for target, cost, ilabel in zip(*columns, strict=True):
            symbol = symbols[ilabel] if ilabel != EPSILON else None
            if not isinstance(symbol, LabelledWord):
                silent.append((target, 0.0 if is_free else cost))
            elif symbol.word == GARBAGE_WORD or (is_free and symbol.word == UNKNOWN_WORD):
                any_word.append((target, _ANY_WORD_COST))
            elif not is_free and symbol.word != UNKNOWN_WORD:
                words[symbol.word].append((target, cost))
        spellings = sorted((letters_of(word), word) for word in words)
        return _State(dict(words), any_word, silent, spellings)

    @cached_property
    def _is_free_text(self) -> NDArray[np.bool_]:
        """For each state, whether the next mark after it closes free text."""
        graph, symbols = self._network.graph, self._network.symbols
        is_free = np.zeros(graph.state_count, bool)
        if (closing := Mark(Action.EVALUATE, FREE_TEXT)) in symbols:
            source = graph.source
            is_free[source[graph.olabel == symbols.index(closing)]] = True
            is_plain = graph.ilabel == graph.olabel
            while (new := is_plain & is_free[graph.target] & ~is_free[source]).any():
                is_free[source[new]] = True
        return is_free
