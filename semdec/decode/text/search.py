"""Searching G with words in place of frames."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cached_property, lru_cache

import numpy as np

from semdec.decode.search.engines import start_search
from semdec.decode.search.viterbi import Arcs, Scores
from semdec.graphs.network import Network
from semdec.graphs.symbol_costs import switched_off_costs
from semdec.options import SearchOptions
from semdec.symbols import WILDCARDS, Action, LabelledWord, Role, Symbol

# "838" is four words, but one value. This cost keeps a value from starting or ending inside it.
_SPLIT_COST = 30.0
_SLOT_EDGES = (Action.OPEN, Action.SLOT)
# The search is exact until it has extended so many hypotheses. Then it keeps only the best few.
_MOST_EXACT_STEPS = 5_000_000
_MOST_KEPT_AFTERWARDS = 1000

WordGroups = Sequence[Sequence[str]]
"""Spoken words, grouped by the written word they came from. A value should not split a group."""


def ungrouped(words: Iterable[str]) -> WordGroups:
    return [(word,) for word in words]


class TextScorer:
    """The acoustic model of text: a log score of 0 where symbol and word match, else -inf."""

    def __init__(self, network: Network) -> None:
        self._width = len(network.symbols)
        self._ilabels: defaultdict[str, list[int]] = defaultdict(list)
        for ilabel, symbol in enumerate(network.symbols):
            if isinstance(symbol, LabelledWord):
                self._ilabels[symbol.word].append(ilabel)
        self._wildcards = [ilabel for word in WILDCARDS for ilabel in self._ilabels[word]]
        self.starts_value = [
            ilabel
            for ilabel, symbol in enumerate(network.symbols)
            if isinstance(symbol, LabelledWord)
            and symbol.role is Role.VALUE
            and not symbol.continues
        ]

    def scores(self, words: Sequence[str]) -> Scores:
        block = np.full((len(words), self._width), -np.inf, np.float32)
        block[:, self._wildcards] = 0.0
        for row, word in zip(block, words, strict=True):
            row[self._ilabels.get(word, [])] = 0.0
        return block


class TextSearch:
    def __init__(self, network: Network) -> None:
        self._network = network
        self._arcs = lru_cache(maxsize=32)(self._arcs_between_and_inside_words)

    @cached_property
    def scorer(self) -> TextScorer:
        return TextScorer(self._network)

    def best_path(
        self, groups: WordGroups, options: SearchOptions, only: str | None = None
    ) -> tuple[list[Symbol], float]:
        """Returns the best path, with wildcards filled in, and its cost: infinite with no path.

        `only` keeps the search to one intent.
        """
        between, inside = self._arcs(options, only)
        search = start_search(between)
        steps = 0
        for group in groups:
            for count, word in enumerate(group, start=1):
                steps += (live := len(search.tokens.cost))
                if not live:
                    return [], math.inf
                if steps > _MOST_EXACT_STEPS:
                    ranks = search.tokens.cost.argsort(kind="stable").argsort()
                    search.keep(ranks < _MOST_KEPT_AFTERWARDS)
                # A row at a time, since one written number may be thousands of words.
                row = self.scorer.scores([word])
                if count > 1:
                    row[:, self.scorer.starts_value] -= _SPLIT_COST
                search.arcs = between if count == len(group) else inside
                search.advance(row)
        best = search.best_path()
        if not best.is_final:
            return [], math.inf
        spoken = (word for group in groups for word in group)
        symbols = (self._network.symbols[olabel] for olabel in best.olabels)
        return [
            s._replace(word=next(spoken)) if isinstance(s, LabelledWord) else s for s in symbols
        ], best.cost

    def _arcs_between_and_inside_words(
        self, options: SearchOptions, only: str | None
    ) -> tuple[Arcs, Arcs]:
        symbols, graph = self._network.symbols, self._network.graph
        # Few arcs match a given word, so the search can afford to be exact.
        exact = SearchOptions(
            engine=options.engine, beam=math.inf, max_active=2**31, acoustic_scale=1.0
        )
        costs = switched_off_costs(symbols, options.intents if only is None else [only])
        if only is not None:
            costs[costs > 0] = math.inf
        splits = [
            not isinstance(symbol, LabelledWord) and symbol.action in _SLOT_EDGES
            for symbol in symbols
        ]
        return Arcs(graph, exact, costs), Arcs(graph, exact, costs + _SPLIT_COST * np.array(splits))
