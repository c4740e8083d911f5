"""G: the weighted acceptor of tokens that every kind of model becomes."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from semdec.graphs.search_graph import EPSILON, Boundary, SearchGraph, has_cycle
from semdec.lm.tokens import Token

START = 0


@dataclass(frozen=True)
class Network:
    """In `graph`, an arc's column is its token, so typed words are searched like frames."""

    tokens: tuple[Token, ...]
    graph: SearchGraph

    def has_negative_cycle(self) -> bool:
        """Bellman-Ford, which has found one as soon as its best predecessors form a cycle."""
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
    def __init__(self) -> None:
        self._token_ids: dict[Token, int] = {}
        self._final_costs = [math.inf]
        self._arcs: list[tuple[int, int, int, float]] = []

    def add_state(self) -> int:
        self._final_costs.append(math.inf)
        return len(self._final_costs) - 1

    def add_arc(self, source: int, target: int, cost: float, token: Token | None = None) -> None:
        ids = self._token_ids
        token_id = EPSILON if token is None else ids.setdefault(token, len(ids))
        self._arcs.append((source, target, token_id, cost))

    def set_final(self, state: int, cost: float = 0.0) -> None:
        self._final_costs[state] = cost

    def finish(self) -> Network:
        source, target, token, cost = np.array(self._arcs).reshape(-1, 4).T
        graph = SearchGraph.from_arcs(
            self._final_costs,
            source,
            target=target,
            column=token,
            cost=cost,
            token=token,
            boundary=np.where(token == EPSILON, Boundary.NONE, Boundary.WORD),
        )
        return Network(tuple(self._token_ids), graph)


def cost_of(probability: float) -> float:
    return -math.log(probability)
