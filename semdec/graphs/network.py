"""G: the weighted acceptor of symbols that every kind of model becomes."""

from __future__ import annotations

import math
from collections.abc import Container, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from semdec.errors import SemdecError
from semdec.graphs.search_graph import EPSILON, Boundary, SearchGraph, has_cycle
from semdec.symbols import WILDCARDS, LabelledWord, Symbol

START = 0
MOST_ARCS = 5_000_000
_LONGEST_PATH = 2000


class NetworkTooLargeError(SemdecError):
    pass


def check_arc_count(count: int) -> None:
    if count > MOST_ARCS:
        raise NetworkTooLargeError(f"the network grows past {MOST_ARCS:,} arcs")


def check_path_length(length: float) -> None:
    if length > _LONGEST_PATH:
        raise NetworkTooLargeError(f"a sentence has more than {_LONGEST_PATH:,} words and tags")


class Arc(NamedTuple):
    target: int
    cost: float
    symbol: Symbol | None


@dataclass(frozen=True)
class Network:
    """In `graph`, a word arc's ilabel is its olabel, so typed words are searched like frames."""

    symbols: tuple[Symbol, ...]
    graph: SearchGraph

    @cached_property
    def vocabulary(self) -> frozenset[str]:
        words = (symbol.word for symbol in self.symbols if isinstance(symbol, LabelledWord))
        return frozenset(words) - WILDCARDS

    @cached_property
    def arcs(self) -> list[list[Arc]]:
        """The arcs that leave each state."""
        graph, symbols = self.graph, [*self.symbols, None]
        columns = graph.target.tolist(), graph.cost.tolist(), graph.olabel.tolist()
        arcs = [Arc(target, cost, symbols[n]) for target, cost, n in zip(*columns, strict=True)]
        return [arcs[first:stop] for first, stop in pairwise(graph.first_arc.tolist())]

    def accepts(self, words: Sequence[str]) -> bool:
        """Whether some path has exactly these words. Wildcards do not match."""
        seen, waiting = set(), [(START, 0)]
        while waiting:
            state, position = here = waiting.pop()
            if position == len(words) and self.graph.final_cost[state] < math.inf:
                return True
            if here not in seen:
                seen.add(here)
                for target, _, symbol in self.arcs[state]:
                    if not isinstance(symbol, LabelledWord):
                        waiting.append((target, position))
                    elif symbol.word in words[position : position + 1]:
                        waiting.append((target, position + 1))
        return False

    @cached_property
    def leads_to_an_end(self) -> NDArray[np.bool_]:
        """For each state, whether a final state can be reached from it."""
        graph, source = self.graph, self.graph.source
        found = np.isfinite(graph.final_cost)
        while not found[source[found[graph.target]]].all():
            found[source[found[graph.target]]] = True
        return found

    def trimmed(self) -> Network:
        """Returns the network without states that reach no end. The start must reach one."""
        graph, source, is_kept = self.graph, self.graph.source, self.leads_to_an_end
        arcs, number = is_kept[graph.target], np.cumsum(is_kept) - 1
        used = np.unique(graph.olabel[arcs & (graph.olabel != EPSILON)])
        olabel = np.where(graph.olabel == EPSILON, EPSILON, np.searchsorted(used, graph.olabel))
        ends = number[source[arcs]], number[graph.target[arcs]]
        symbols = tuple(self.symbols[n] for n in used)
        return network_from_arrays(
            symbols, graph.final_cost[is_kept], *ends, graph.cost[arcs], olabel[arcs]
        )

    def restricted_to(self, words: Container[str]) -> Network:
        """Returns the paths that have only these words, at unchanged costs. There must be one."""
        builder = NetworkBuilder.with_states_of(self)
        for state, arcs in enumerate(self.arcs):
            for target, cost, symbol in arcs:
                if not isinstance(symbol, LabelledWord) or symbol.word in words:
                    builder.add_arc(state, target, cost, symbol)
        return builder.finish().trimmed()

    def has_negative_cycle(self) -> bool:
        """Runs Bellman-Ford, stopping early once the best predecessors form a cycle."""
        graph, source = self.graph, self.graph.source
        distance = np.zeros(graph.state_count)
        parent = np.full(graph.state_count, -1)
        while (shorter := distance[source] + graph.cost < distance[graph.target] - 1e-6).any():
            arcs = np.flatnonzero(shorter)
            reached = distance[source[arcs]] + graph.cost[arcs]
            np.minimum.at(distance, graph.target[arcs], reached)
            best = arcs[reached == distance[graph.target[arcs]]]
            parent[graph.target[best]] = source[best]
            children = np.flatnonzero(parent >= 0)
            if has_cycle(parent[children], children, graph.state_count):
                return True
        return False


class NetworkBuilder:
    def __init__(self, first_symbols: Sequence[Symbol] = ()) -> None:
        self._first_symbols = first_symbols
        self._final_costs = [math.inf]
        self.arcs: list[tuple[int, int, float, Symbol | None]] = []

    @classmethod
    def with_states_of(cls, network: Network) -> NetworkBuilder:
        """Returns a builder with the network's states and final costs, and no arcs."""
        builder = cls()
        builder._final_costs = network.graph.final_cost.tolist()
        return builder

    def add_state(self) -> int:
        self._final_costs.append(math.inf)
        return len(self._final_costs) - 1

    def add_arc(self, source: int, target: int, cost: float, symbol: Symbol | None = None) -> None:
        check_arc_count(len(self.arcs) + 1)
        self.arcs.append((source, target, cost, symbol))

    def add_chain(self, source: int, target: int, cost: float, symbols: Sequence[Symbol]) -> None:
        """Adds an arc for each symbol in turn or, for none, an epsilon arc."""
        for symbol in symbols[:-1]:
            self.add_arc(source, middle := self.add_state(), cost, symbol)
            source, cost = middle, 0.0
        self.add_arc(source, target, cost, symbols[-1] if symbols else None)

    def set_final(self, state: int, cost: float = 0.0) -> None:
        self._final_costs[state] = cost

    def insert(self, network: Network, exit: int, closing: Symbol | None = None) -> list[int]:
        """Copy a network whose ends lead to `exit`, writing `closing`. Returns its states."""
        states = [self.add_state() for _ in network.arcs]
        for state, arcs, final_cost in zip(
            states, network.arcs, network.graph.final_cost.tolist(), strict=True
        ):
            for target, cost, symbol in arcs:
                self.add_arc(state, states[target], cost, symbol)
            if final_cost < math.inf:
                self.add_arc(state, exit, final_cost, closing)
        return states

    def finish(self) -> Network:
        ids = {symbol: number for number, symbol in enumerate(self._first_symbols)}
        rows = [
            (source, target, cost, EPSILON if symbol is None else ids.setdefault(symbol, len(ids)))
            for source, target, cost, symbol in self.arcs
        ]
        return network_from_arrays(tuple(ids), self._final_costs, *np.array(rows).reshape(-1, 4).T)


def network_from_arrays(
    symbols: tuple[Symbol, ...],
    final_cost: ArrayLike,
    source: ArrayLike,
    target: ArrayLike,
    cost: ArrayLike,
    olabel: ArrayLike,
) -> Network:
    olabel = np.asarray(olabel, np.int32)
    is_word = np.array([*(isinstance(symbol, LabelledWord) for symbol in symbols), False])[olabel]
    graph = SearchGraph.from_arcs(
        final_cost,
        source,
        target=target,
        ilabel=np.where(is_word, olabel, EPSILON),
        cost=cost,
        olabel=olabel,
        boundary=np.where(is_word, Boundary.WORD, Boundary.NONE),
    )
    return Network(symbols, graph)


def cost_of(probability: float) -> float:
    return -math.log(probability)
