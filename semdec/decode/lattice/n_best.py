"""Exact N-best lists, by A* search with each node's true cost to the end as its heuristic."""

from __future__ import annotations

import heapq
import sys
from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

from semdec.decode.lattice.distinctions import BY_WORDS, Distinction, Sieve
from semdec.decode.lattice.word_lattice import ROUNDING, Lattice, Link
from semdec.decode.search.viterbi import BestPath, Span
from semdec.errors import UsageError
from semdec.graphs.search_graph import EPSILON

DEFAULT_WORK_LIMIT = 500_000

_Trail = tuple[Link, "_Trail"] | None
"""A path's last link, and the path before it."""


@dataclass(frozen=True)
class Hypothesis(BestPath):
    """Its cost is `graph_cost` less the lattice's acoustic scale times `acoustic_score`."""

    graph_cost: float
    acoustic_score: float


class NBest(NamedTuple):
    hypotheses: list[Hypothesis]
    hit_work_limit: bool
    """If so, the list is right as far as it goes, but the lattice may hold more."""


def n_best(
    lattice: Lattice,
    count: int,
    distinction: Distinction = BY_WORDS,
    work_limit: int = DEFAULT_WORK_LIMIT,
) -> NBest:
    if count < 1:
        raise UsageError(f"an N-best list needs a length of at least 1, not {count}")
    ranking = Ranking(lattice, distinction, work_limit)
    hypotheses = list(islice(ranking, min(count, sys.maxsize)))
    return NBest(hypotheses, ranking.hit_work_limit)


class Ranking:
    """Yields the best path of each key, best first, and works only when asked for the next.

    It ends at the lattice's beam, past which a better path may have been pruned, or after trying
    `work_limit` links. The best path is never subject to that limit.
    """

    def __init__(
        self,
        lattice: Lattice,
        distinction: Distinction = BY_WORDS,
        work_limit: int = DEFAULT_WORK_LIMIT,
    ) -> None:
        self._lattice, self._distinction, self._work_limit = lattice, distinction, work_limit
        self.hit_work_limit = False

    def __iter__(self) -> Iterator[Hypothesis]:
        seen: set[Hashable] = set()
        for hypothesis in map(self._hypothesis, self._trails()):
            key = self._distinction.key([self._lattice.symbols[n] for n in hypothesis.olabels])
            if key not in seen:
                seen.add(key)
                yield hypothesis

    def _trails(self) -> Iterator[_Trail]:
        """Yields whole paths in order of cost, one for each gist (see `_Gists`)."""
        lattice, choices = self._lattice, _choices(self._lattice)
        gists = _Gists(lattice, self._distinction.sieve)
        limit = lattice.beam + ROUNDING
        visited: set[tuple[int, int]] = set()
        work, has_path = 0, False
        # Each entry is a path so far and the rank of the link to try next. Of equals, the newest
        # comes first, so that ties do not make the search breadth-first.
        queue: list[tuple[float, int, float, int, int, int, _Trail]] = []
        if lattice.links:
            queue.append((0.0, 0, 0.0, 0, 0, 0, None))
        while queue:
            if has_path and work >= self._work_limit:
                self.hit_work_limit = True
                return
            work += 1
            loss, _, loss_before, node, rank, gist, trail = heapq.heappop(queue)
            if rank + 1 < len(choices[node]):
                other = loss_before + choices[node][rank + 1][0]
                if other <= limit:
                    entry = other, -2 * work, loss_before, node, rank + 1, gist, trail
                    heapq.heappush(queue, entry)
            link = choices[node][rank][1]
            if link.olabel != EPSILON:
                gist = gists.after(gist, link.olabel)
            if (link.target, gist) in visited:
                continue
            visited.add((link.target, gist))
            if link.target == lattice.end:
                has_path = True
                yield link, trail
            else:
                entry = loss, -2 * work - 1, loss, link.target, 0, gist, (link, trail)
                heapq.heappush(queue, entry)

    def _hypothesis(self, trail: _Trail) -> Hypothesis:
        lattice, frames = self._lattice, self._lattice.frames
        links = []
        while trail:
            link, trail = trail
            links.append(link)
        links.reverse()
        olabels = tuple(link.olabel for link in links if link.olabel != EPSILON)
        spans = tuple(
            Span(link.kind, frames[link.source], frames[link.target], link.acoustic_score)
            for link in links
            if link.kind
        )
        graph_cost = sum(link.graph_cost for link in links) + lattice.word_penalty * len(spans)
        score = sum(link.acoustic_score for link in links)
        cost = graph_cost - lattice.acoustic_scale * score
        return Hypothesis(olabels, spans, cost, lattice.is_final, graph_cost, score)


def _choices(lattice: Lattice) -> list[list[tuple[float, Link]]]:
    """Returns each node's links, best first, with what each loses against the best."""
    choices: list[list[tuple[float, Link]]] = [[] for _ in lattice.frames]
    ahead = lattice.costs_to_end
    for link, cost in zip(lattice.links, lattice.costs, strict=True):
        choices[link.source].append((cost + ahead[link.target] - ahead[link.source], link))
    return [sorted(links) for links in choices]


class _Gists:
    """A path's gist is a number for what the sieve kept of it, and the sieve's state.

    Paths that reach a node with the same gist are recombined. The empty path's gist is 0.
    """

    def __init__(self, lattice: Lattice, sieve: Sieve) -> None:
        self._symbols, self._sieve = lattice.symbols, sieve
        self._sequences: dict[tuple[int, Hashable], int] = {}
        self._gists: list[tuple[int, Hashable]] = [(0, None)]
        self._numbers = {self._gists[0]: 0}
        self._known: dict[tuple[int, int], int] = {}

    def after(self, number: int, olabel: int) -> int:
        if (number, olabel) not in self._known:
            sequence, state = self._gists[number]
            state, item = self._sieve(state, self._symbols[olabel])
            if item is not None:
                sequence = self._sequences.setdefault((sequence, item), len(self._sequences) + 1)
            if (gist := (sequence, state)) not in self._numbers:
                self._numbers[gist] = len(self._gists)
                self._gists.append(gist)
            self._known[number, olabel] = self._numbers[gist]
        return self._known[number, olabel]
