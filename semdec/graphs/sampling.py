"""Sentences drawn at random from a network."""

from __future__ import annotations

import math
import random
from collections.abc import Iterator

from semdec.graphs.network import START, Network
from semdec.symbols import WILDCARDS, LabelledWord, Symbol

_LONGEST_PATH = 10_000
_TRIES_FOR_EACH = 100


def sample_paths(network: Network, count: int, seed: int = 0) -> Iterator[list[Symbol]]:
    """Up to `count` paths with different words, none of them wildcards."""
    rng = random.Random(seed)
    seen: set[tuple[str, ...]] = {()}
    for _ in range(count * _TRIES_FOR_EACH):
        path = _walk(network, rng)
        words = tuple(symbol.word for symbol in path if isinstance(symbol, LabelledWord))
        if words not in seen and len(seen) <= count:
            seen.add(words)
            yield path
        if len(seen) > count:
            return


def _walk(network: Network, rng: random.Random) -> list[Symbol]:
    """Returns the symbols of one random path, or none if the walk gets stuck."""
    state = START
    path: list[Symbol] = []
    for _ in range(_LONGEST_PATH):
        arcs = [
            a
            for a in network.arcs[state]
            if not (isinstance(a.symbol, LabelledWord) and a.symbol.word in WILDCARDS)
        ]
        costs = [*(arc.cost for arc in arcs), float(network.graph.final_cost[state])]
        if (least := min(costs)) == math.inf:
            break
        (arc,) = rng.choices([*arcs, None], [math.exp(least - cost) for cost in costs])
        if arc is None:
            return path
        state = arc.target
        path += [arc.symbol] if arc.symbol else []
    return []
