"""G as a deterministic acceptor of plain words, worked out only where a search goes."""

from __future__ import annotations

import math
import sys
from bisect import bisect_left
from collections import defaultdict, deque
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property, lru_cache, reduce
from operator import or_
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
_MOST_FRONTIERS = 2**13
_LAST = chr(sys.maxunicode)

Arcs = list[tuple[int, float]]
"""Each arc's target and cost."""


def letters_of(word: str) -> str:
    """Returns the word without apostrophes, which cannot be heard and so are not matched."""
    return word.replace("'", "")


def _starting_with(spellings: Sequence[tuple[str, str]], letters: str) -> range:
    """Returns the range of `spellings`, sorted (letters, word) pairs, that have this prefix."""
    return range(bisect_left(spellings, (letters,)), bisect_left(spellings, (letters + _LAST,)))


class _State(NamedTuple):
    words: dict[str, Arcs]
    any_word: Arcs
    silent: Arcs
    spellings: list[tuple[str, str]]
    word_bits: int
    """Its words, as bits that stand for `WordGraph.spellings`."""

    def words_from(self, letters: str) -> Iterator[str]:
        return (self.spellings[n][1] for n in _starting_with(self.spellings, letters))


class Frontier:
    """The states of G that some words lead to, each with its cost above the best."""

    def __init__(self, graph: WordGraph, costs: tuple[tuple[int, float], ...]) -> None:
        self._graph, self._costs = graph, costs
        self.states = tuple(state for state, _ in costs)
        self._arcs = [graph.arcs_of(state) for state in self.states]
        self.end_cost = min(cost + graph.final_cost.item(state) for state, cost in costs)
        self.takes_any_word = any(arcs.any_word for arcs in self._arcs)

    def after(self, word: str) -> tuple[Frontier, float] | None:
        """Returns the next frontier and the word's cost, or None if the word cannot come next."""
        return self._graph.after(self, word)

    def reached_by(self, word: str) -> Iterator[tuple[int, float]]:
        for (_, before), arcs in zip(self._costs, self._arcs, strict=True):
            for target, cost in (*arcs.words.get(word, ()), *arcs.any_word):
                yield target, before + cost

    def spelled(self, letters: str) -> tuple[list[str], bool]:
        """Returns the listed words with just these letters, and whether a longer one starts so."""
        return self._graph.spelled(self, letters)

    @property
    def may_end(self) -> bool:
        return self.end_cost < math.inf

    @property
    def words(self) -> Iterable[str]:
        """The listed words that can come next."""
        return dict.fromkeys(word for arcs in self._arcs for word in arcs.words)

    def lists(self, word: str) -> bool:
        return any(word in arcs.words for arcs in self._arcs)

    @cached_property
    def word_bits(self) -> int:
        """Its listed words as a bit set: a large G has too many states to ask one by one."""
        return reduce(or_, (arcs.word_bits for arcs in self._arcs))


class WordGraph:
    """Marks are passed over. ``<unk>`` is taken only in free text, as the Viterbi search never
    takes it: elsewhere it would let any value in."""

    def __init__(self, network: Network) -> None:
        self._network, self.final_cost = network, network.graph.final_cost
        self.arcs_of = lru_cache(maxsize=None)(self._arcs_of)
        self.after = lru_cache(maxsize=8 * _MOST_FRONTIERS)(self._after)
        self.spelled = lru_cache(maxsize=8 * _MOST_FRONTIERS)(self._spelled)
        self._frontier = lru_cache(maxsize=_MOST_FRONTIERS)(lambda costs: Frontier(self, costs))
        graph = network.graph
        listed = np.unique(
            graph.ilabel[~self._is_free_text[graph.source] & (graph.ilabel != EPSILON)]
        )
        self.listed_words = frozenset(words_of(network.symbols[n] for n in listed)) - WILDCARDS
        """The words that G has outside free text."""
        self.spellings = sorted((letters_of(word), word) for word in self.listed_words)
        self._places = {word: n for n, (_, word) in enumerate(self.spellings)}
        self.start, _ = self._closed({START: 0.0})

    def costs_of(self, words: Sequence[str]) -> Iterator[float]:
        """Yields the cost of each word, and then of the end. It stops after an infinite one."""
        frontier = self.start
        for word in words:
            if not (found := frontier.after(word)):
                yield math.inf
                return
            frontier, cost = found
            yield cost
        yield frontier.end_cost

    def completion(self, frontier: Frontier) -> tuple[str, ...]:
        """Returns the fewest listed words that lead from the frontier to a final state."""
        waiting: deque[tuple[int, tuple[str, ...]]] = deque((s, ()) for s in frontier.states)
        seen = set()
        while waiting:
            state, words = waiting.popleft()
            if self.final_cost[state] < math.inf:
                return words
            if state not in seen:
                seen.add(state)
                arcs = self.arcs_of(state)
                waiting.extendleft((target, words) for target, _ in arcs.silent)
                for word, targets in arcs.words.items():
                    waiting.extend((target, (*words, word)) for target, _ in targets)
        return ()

    def _spelled(self, frontier: Frontier, letters: str) -> tuple[list[str], bool]:
        places, words = _starting_with(self.spellings, letters), []
        bits = (frontier.word_bits >> places.start) & ((1 << len(places)) - 1)
        for n in places:
            spelling, word = self.spellings[n]
            if spelling != letters:
                break
            words += [word] * (bits & 1)
            bits >>= 1
        return words, bool(bits)

    def _after(self, frontier: Frontier, word: str) -> tuple[Frontier, float] | None:
        costs: dict[int, float] = {}
        for target, cost in frontier.reached_by(word):
            costs[target] = min(cost, costs.get(target, math.inf))
        return self._closed(costs) if costs else None

    def _closed(self, costs: dict[int, float]) -> tuple[Frontier, float]:
        """Returns the epsilon closure and its least cost. Costs are rounded, so frontiers recur."""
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
        arcs, is_free = slice(*graph.first_arc[state : state + 2]), self._is_free_text[state]
        words: defaultdict[str, Arcs] = defaultdict(list)
        any_word, silent = [], []
        columns = (column[arcs].tolist() for column in (graph.target, graph.cost, graph.ilabel))
        for target, cost, ilabel in zip(*columns, strict=True):
            symbol = symbols[ilabel] if ilabel != EPSILON else None
            if not isinstance(symbol, LabelledWord):
                silent.append((target, 0.0 if is_free else cost))
            elif symbol.word == GARBAGE_WORD or (is_free and symbol.word == UNKNOWN_WORD):
                any_word.append((target, _ANY_WORD_COST))
            elif not is_free and symbol.word != UNKNOWN_WORD:
                words[symbol.word].append((target, cost))
        spellings = sorted((letters_of(word), word) for word in words)
        bits = reduce(or_, (1 << self._places[word] for word in words), 0)
        return _State(dict(words), any_word, silent, spellings, bits)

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
