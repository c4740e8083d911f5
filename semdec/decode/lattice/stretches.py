"""Cutting a state lattice at its boundaries, with one best alignment between any two.

A *junction* is a node at which a word, a filler or a phone of garbage starts. A *stretch* is the
best path from one junction to the next, for one sequence of olabels. Fillers in a row make one
stretch, or a long pause would have a stretch for every pair of its frames.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from semdec.decode.lattice.state_lattice import StateLattice
from semdec.graphs.search_graph import EPSILON, Boundary
from semdec.jit.kernels import kernel, with_room

_KINDS = tuple(Boundary)
_KIND_COUNT, _NO_BOUNDARY, _FILLER = len(_KINDS), int(Boundary.NONE), int(Boundary.FILLER)
_NONE = -1
_WAY = np.dtype([("writing", "i8"), ("cost", "f8"), ("score", "f8"), ("rival", "i8")])
"""The best path to a node with one `writing`. `rival` links the ways to that node in a list."""
_WRITING = np.dtype([("before", "i8"), ("olabel", "i8")])
"""A sequence of olabels, as a node of a trie: its parent and last olabel. Number 0 is empty."""
_ENDING = np.dtype([("junction", "i8"), ("writing", "i8"), ("cost", "f8"), ("score", "f8")])
Records = NDArray[Any]


class Stretch(NamedTuple):
    target: int
    olabels: tuple[int, ...]
    """Those written on the way, which may belong to an earlier or a later word."""
    cost: float
    score: float


class Junction(NamedTuple):
    """Where stretches of one kind start. The first junction and the last are of no kind."""

    frame: int
    kind: Boundary
    stretches: list[Stretch]


def stretches_of(states: StateLattice, beam: float) -> dict[int, Junction]:
    """Junctions by number. Stretches lead to higher numbers, from 0."""
    limit = states.cost_ahead[0] + beam
    first_way = np.full(len(states.frame), _NONE)
    scratch = np.empty(4096, _WAY), np.empty(256, _WRITING), np.empty(1024, _ENDING)
    junctions: dict[int, Junction] = {}
    waiting = {0}
    while waiting:
        node, kind = divmod(number := waiting.pop(), _KIND_COUNT)
        writings, endings = _stretches_from(states, node, kind, limit, first_way, *scratch)
        olabels: list[tuple[int, ...]] = [()]
        for before, olabel in writings[1:].tolist():
            olabels.append((*olabels[before], olabel))
        stretches = [
            Stretch(target, olabels[writing], cost, score)
            for target, writing, cost, score in endings.tolist()
            if target != number
        ]
        junctions[number] = Junction(int(states.frame[node]), _KINDS[kind], stretches)
        waiting.update(stretch.target for stretch in stretches if stretch.target not in junctions)
    return junctions


@kernel
def _stretches_from(
    states: StateLattice,
    origin: int,
    kind: int,
    limit: float,
    first_way: NDArray[np.int64],
    ways: Records,
    writings: Records,
    endings: Records,
) -> tuple[Records, Records]:
    """Viterbi from one junction to those that follow it. `first_way` is left as it was found."""
    limit -= states.cost_behind[origin]
    ways[0]["writing"], ways[0]["cost"], ways[0]["score"], ways[0]["rival"] = 0, 0.0, 0.0, _NONE
    first_way[origin] = 0
    way_count, writing_count, ending_count = 1, 1, 0
    node = furthest = origin
    while node <= furthest:
        is_opening = node == origin and kind != _NO_BOUNDARY
        here, first_way[node] = first_way[node], _NONE
        while here != _NONE:
            way = ways[here]
            here = way["rival"]
            # A bit for each kind of junction at which this way ends.
            ends = int(node == len(states.frame) - 1)
            for edge in range(states.first_edge[node], states.first_edge[node + 1]):
                target, boundary = states.target[edge], states.boundary[edge]
                cost = way["cost"] + states.cost[edge]
                ahead = states.cost_ahead[target]
                if cost + ahead > limit or ahead == np.inf or (is_opening and boundary != kind):
                    continue
                if not (is_opening or boundary == _NO_BOUNDARY or boundary == kind == _FILLER):
                    ends |= 1 << boundary
                    continue
                writing = way["writing"]
                if states.olabel[edge] != EPSILON:
                    writings = with_room(writings, writing_count + 1)
                    writing = _extended(writings, writing_count, writing, states.olabel[edge])
                    writing_count = max(writing_count, writing + 1)
                there = first_way[target]
                while there != _NONE and ways[there]["writing"] != writing:
                    there = ways[there]["rival"]
                if there == _NONE:
                    there, way_count = way_count, way_count + 1
                    if way_count > len(ways):
                        ways = with_room(ways, way_count)
                    ways[there]["writing"], ways[there]["cost"] = writing, np.inf
                    ways[there]["rival"], first_way[target] = first_way[target], there
                    furthest = max(furthest, target)
                if cost < ways[there]["cost"]:
                    ways[there]["cost"] = cost
                    ways[there]["score"] = way["score"] + states.score[edge]
            for next_kind in range(_KIND_COUNT if ends else 0):
                if ends >> next_kind & 1:
                    endings = with_room(endings, ending_count + 1)
                    ending, ending_count = endings[ending_count], ending_count + 1
                    ending["junction"] = node * _KIND_COUNT + next_kind
                    ending["writing"] = way["writing"]
                    ending["cost"], ending["score"] = way["cost"], way["score"]
        node += 1
    return writings[:writing_count], endings[:ending_count]


@kernel
def _extended(writings: Records, count: int, before: int, olabel: int) -> int:
    """The number of a writing with one olabel more. If that is new, it is added as `count`."""
    for number in range(count - 1, before, -1):
        if writings[number]["before"] == before and writings[number]["olabel"] == olabel:
            return number
    writings[count]["before"], writings[count]["olabel"] = before, olabel
    return count
