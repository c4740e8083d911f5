"""Viterbi beam search: what the two engines share.

For each frame, both engines move every token along its emitting arcs, prune, and then follow
epsilon arcs in rounds until no token improves. Of two equal costs, the lower arc wins. So the
engines keep the same tokens and return the same path.
"""

from __future__ import annotations

import math
import sys
from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from semdec.decode.search.layout import NO_LABEL, Layout
from semdec.errors import SemdecError
from semdec.graphs.search_graph import EPSILON, Boundary, SearchGraph
from semdec.options import SearchOptions

Scores = NDArray[np.float32]
"""Log-likelihoods, a row for each frame."""

LARGEST_COST = sys.float_info.max
"""A cut-off that lets everything pass but an impossible move."""
NO_BACK_POINTER = -1
BACK_POINTER = np.dtype([("previous", "i4"), ("arc", "i4"), ("frame", "i8"), ("score", "f8")])
"""An arc that a path took, its frame, and the path's acoustic score before it."""
_FEWEST_TO_COLLECT = 2**18
_BOUNDARIES = tuple(Boundary)
VISIT = np.dtype([("state", "u4"), ("cost", "f8")])
"""A token as it is kept for lattice generation."""
Visits = NDArray[Any]


class Tokens(NamedTuple):
    """The live hypotheses, at most one a state."""

    state: NDArray[np.uint32]
    cost: NDArray[np.float64]
    back_pointer: NDArray[np.int32]
    """The last back-pointer on the token's path."""
    score: NDArray[np.float64]
    """The path's acoustic log-likelihood, unscaled, so that its graph cost can be told apart."""

    def visits(self) -> Visits:
        visits = np.empty(len(self.state), VISIT)
        visits["state"], visits["cost"] = self.state, self.cost
        return visits


class Trace(NamedTuple):
    """A block's tokens in layers: those that entered it, then those alive after each frame."""

    visits: Visits
    first: NDArray[np.int64]
    """Where each layer starts, and at the end how many visits there are."""


class Span(NamedTuple):
    """The frames of one word, filler or phone of garbage, and the sum of their scores."""

    kind: Boundary
    first: int
    stop: int
    score: float


@dataclass(frozen=True)
class BestPath:
    olabels: tuple[int, ...]
    spans: tuple[Span, ...]
    cost: float
    is_final: bool


class Arcs:
    """A graph with the options applied, ready for any number of searches."""

    def __init__(
        self,
        graph: SearchGraph,
        options: SearchOptions,
        symbol_costs: NDArray[np.float64] | None = None,
    ) -> None:
        self.graph = graph
        self.options = options
        self.acoustic_scale = float(options.acoustic_scale or 1.0)
        self.min_active = int(min(options.min_active or 0, options.max_active))
        self.cost = graph.cost
        if options.word_penalty:
            self.cost = self.cost + np.float32(options.word_penalty) * (
                graph.boundary == Boundary.WORD
            )
        if symbol_costs is not None and symbol_costs.any():
            self.cost = self.cost + graph.of_arcs(symbol_costs)
        self.leaves_back_pointer = (graph.olabel != EPSILON) | (graph.boundary != Boundary.NONE)
        self.column_count = int(graph.ilabel.max(initial=EPSILON)) + 1

    @cached_property
    def layout(self) -> Layout:
        return Layout.of(
            self.graph, self.cost, np.inf, np.where(self.leaves_back_pointer, 0, NO_LABEL)
        )


class Search(ABC):
    """One utterance's search. Only arcs with an olabel or a boundary leave a back-pointer."""

    def __init__(self, arcs: Arcs) -> None:
        self.arcs = arcs
        """Between blocks, it may be swapped for other costs on the same graph."""
        self.frame = 0
        self.tokens = Tokens(
            np.zeros(1, np.uint32), np.zeros(1), np.full(1, NO_BACK_POINTER, np.int32), np.zeros(1)
        )
        self.back_pointers = np.empty(_FEWEST_TO_COLLECT // 2, BACK_POINTER)
        self.back_pointer_count = 0
        self._collect_at = _FEWEST_TO_COLLECT
        self._start()

    def advance(self, scores: Scores, traces: bool = False) -> Trace | None:
        """Search a block of frames. With `traces`, return each frame's tokens, for a lattice."""
        if scores.ndim != 2 or scores.shape[1] < self.arcs.column_count:
            raise SemdecError(
                f"the graph needs {self.arcs.column_count} scores a frame, not {scores.shape[1:]}"
            )
        trace = self._advance(np.ascontiguousarray(scores, np.float32), traces)
        self.frame += len(scores)
        if self.back_pointer_count > self._collect_at:
            self._collect_back_pointers()
            self._collect_at = max(_FEWEST_TO_COLLECT, 2 * self.back_pointer_count)
        return trace

    def keep(self, which: NDArray[np.bool_]) -> None:
        """Between blocks, drop the tokens for which `which` is false."""
        state, cost, back_pointer, score = self.tokens
        self.tokens = Tokens(state[which], cost[which], back_pointer[which], score[which])

    def best_path(self) -> BestPath:
        """Returns the best path to a final state or, if no token is in one, to anywhere."""
        costs = self.tokens.cost + self.arcs.graph.final_cost[self.tokens.state]
        if np.isfinite(costs).any():
            return self._cheapest(costs, is_final=True)[0]
        return self.leading_path()[0]

    def leading_path(self) -> tuple[BestPath, int]:
        """Returns the best path to anywhere, and the state that it has reached."""
        if not len(self.tokens.state):
            return BestPath((), (), math.inf, is_final=False), 0
        return self._cheapest(self.tokens.cost, is_final=False)

    def _cheapest(self, costs: NDArray[np.float64], is_final: bool) -> tuple[BestPath, int]:
        graph, tokens = self.arcs.graph, self.tokens
        (ties,) = (costs == costs.min()).nonzero()
        best = ties[tokens.state[ties].argmin()]
        olabels, spans = [], []
        back_pointer = tokens.back_pointer.item(best)
        stop, total = self.frame, tokens.score.item(best)
        while back_pointer != NO_BACK_POINTER:
            back_pointer, arc, frame, score = self.back_pointers.item(back_pointer)
            if (olabel := graph.olabel.item(arc)) != EPSILON:
                olabels.append(olabel)
            if kind := graph.boundary.item(arc):
                spans.append(Span(_BOUNDARIES[kind], frame, stop, total - score))
                stop, total = frame, score
        path = BestPath(tuple(olabels[::-1]), tuple(spans[::-1]), costs.item(best), is_final)
        return path, tokens.state.item(best)

    @abstractmethod
    def _start(self) -> None:
        """Follow the epsilon arcs of the start state, without pruning."""

    @abstractmethod
    def _advance(self, scores: Scores, traces: bool) -> Trace | None: ...

    def _collect_back_pointers(self) -> None:
        """Drop the back-pointers that no live token leads back to."""
        # The extra last entry is what NO_BACK_POINTER indexes.
        is_live = np.zeros(self.back_pointer_count + 1, bool)
        is_live[NO_BACK_POINTER] = True
        reached = self.tokens.back_pointer
        while len(reached := np.unique(reached[~is_live[reached]])):
            is_live[reached] = True
            reached = self.back_pointers["previous"][reached]
        renumbered = np.cumsum(is_live, dtype=np.int32) - 1
        renumbered[NO_BACK_POINTER] = NO_BACK_POINTER
        kept = self.back_pointers[: self.back_pointer_count][is_live[:-1]]
        kept["previous"] = renumbered[kept["previous"]]
        self.back_pointer_count = len(kept)
        self.back_pointers[: len(kept)] = kept
        self.tokens = self.tokens._replace(back_pointer=renumbered[self.tokens.back_pointer])
