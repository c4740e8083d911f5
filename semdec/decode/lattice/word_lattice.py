"""A word lattice, with acoustic scores and graph costs kept apart."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from semdec.errors import SemdecError
from semdec.graphs.search_graph import Boundary
from semdec.results import Seconds
from semdec.symbols import Symbol

ROUNDING = 1e-6
"""Added to a beam, since costs that are summed in another order differ a little."""


class Link(NamedTuple):
    """A word, a pause or a phone of garbage. With `Boundary.NONE`, a semantic mark or epsilon."""

    source: int
    target: int
    olabel: int
    """The number of its symbol, or EPSILON."""
    kind: Boundary
    graph_cost: float
    acoustic_score: float
    """A log-likelihood, unscaled."""


@dataclass(frozen=True)
class Lattice:
    """Links go from lower nodes to higher, in order of their source. Paths join the first node
    to the last, and every link is on one."""

    symbols: Sequence[Symbol]
    acoustic_scale: float
    frames: Sequence[int] = (0, 0)
    """Of each node."""
    links: Sequence[Link] = ()
    start: Seconds = 0.0
    frame_shift: Seconds = 0.01
    word_penalty: float = 0.0
    """For each link that has a kind. A search's own penalty is in the graph costs instead."""
    beam: float = math.inf
    """Paths that cost this much more than the best may be missing."""
    is_final: bool = True
    """False if the search reached no final state, so that the paths end anywhere."""

    @property
    def end(self) -> int:
        return len(self.frames) - 1

    def time_of(self, frame: int) -> Seconds:
        return round(self.start + frame * self.frame_shift, 6)

    @cached_property
    def costs(self) -> list[float]:
        """Each link's total: graph cost and word penalty, less the scaled acoustic score."""
        scale, penalty = self.acoustic_scale, self.word_penalty
        return [
            graph_cost - scale * score + (penalty if kind else 0.0)
            for _, _, _, kind, graph_cost, score in self.links
        ]

    @cached_property
    def costs_to_end(self) -> list[float]:
        """The cost of the best path from each node to the end."""
        least = [math.inf] * self.end + [0.0]
        for link, cost in zip(reversed(self.links), reversed(self.costs), strict=True):
            least[link.source] = min(least[link.source], cost + least[link.target])
        return least

    def posteriors(self) -> list[float]:
        """For each link, the share of the lattice's probability that passes through it."""
        priced = list(zip(self.links, self.costs, strict=True))
        before, after = [0.0] + [math.inf] * self.end, [math.inf] * self.end + [0.0]
        for link, cost in priced:
            before[link.target] = _either(before[link.target], before[link.source] + cost)
        for link, cost in reversed(priced):
            after[link.source] = _either(after[link.source], cost + after[link.target])
        return [
            math.exp(min(after[0] - before[link.source] - cost - after[link.target], 0.0))
            for link, cost in priced
        ]

    def with_links(
        self, links: Sequence[Link], frames: Mapping[int, int], first: int, last: int
    ) -> Lattice:
        """A copy with these links, renumbered, less any on no path from `first` to `last`."""
        leaving = defaultdict(list)
        for link in links:
            leaving[link.source].append(link)
        reached, useful = {first}, {last}
        order = _sorted_nodes(leaving, Counter(link.target for link in links))
        for node in order:
            if node in reached:
                reached.update(link.target for link in leaving[node])
        for node in reversed(order):
            if node in reached and any(link.target in useful for link in leaving[node]):
                useful.add(node)
        if first == last or first not in useful:
            return replace(self, frames=(frames[first], frames[last]), links=())
        numbers = {node: n for n, node in enumerate(filter(useful.__contains__, order))}
        kept = [
            Link(number, numbers[link.target], *link[2:])
            for node, number in numbers.items()
            for link in leaving[node]
            if link.target in useful
        ]
        return replace(self, frames=[frames[node] for node in numbers], links=kept)


def _sorted_nodes(leaving: defaultdict[int, list[Link]], entering: Counter[int]) -> list[int]:
    """Returns the nodes in topological order."""
    order = [node for node in leaving if not entering[node]]
    for node in order:
        for link in leaving[node]:
            entering[link.target] -= 1
            if not entering[link.target]:
                order.append(link.target)
    if entering.total():
        raise SemdecError("the links form a cycle, so this is a network and not a lattice")
    return order


def _either(one: float, other: float) -> float:
    """Returns the cost of the sum of two probabilities, from their costs."""
    return min(one, other) - math.log1p(math.exp(-abs(one - other)))
