"""Beam search for the likeliest graphones that spell a word."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from semdec.jit.kernels import kernel
from semdec.lexicon.g2p.graphone_ngram import ROOT, GraphoneNgram


class _Beams(NamedTuple):
    """Row i holds the best paths through i letters, cheapest first. Empty places cost infinity."""

    cost: NDArray[np.float64]
    history: NDArray[np.int64]
    """The node that predicts the path's next graphone."""
    graphone: NDArray[np.int64]
    previous: NDArray[np.int64]
    """The path's place in the row before."""


def best_graphones(model: GraphoneNgram, choices: list[range], width: int) -> list[int]:
    """The best graphone for each letter. `choices` has each letter's range, never empty."""
    choices = [*choices, range(model.boundary, model.boundary + 1)]
    shape = len(choices) + 1, width
    beams = _Beams(np.full(shape, np.inf), *np.zeros((3, *shape), np.int64))
    beams.cost[0, 0], beams.history[0, 0] = 0.0, model.boundary + 1
    bounds = np.array([(choice.start, choice.stop) for choice in choices])
    _fill(model, beams, bounds)

    graphones, place = [], 0
    for row in range(len(choices), 0, -1):
        graphones.append(int(beams.graphone[row, place]))
        place = beams.previous[row, place]
    return graphones[:0:-1]


@kernel
def _fill(model: GraphoneNgram, beams: _Beams, bounds: NDArray[np.int64]) -> None:
    # A path backs off only for graphones that its longer histories lack. This records, for each
    # graphone, the last path that found it.
    last_extended = np.zeros(model.boundary + 1, np.int64)
    path = 0
    for row in range(len(bounds)):
        low, high = bounds[row, 0], bounds[row, 1]
        for place in range(beams.cost.shape[1]):
            path += 1
            history, cost = beams.history[row, place], beams.cost[row, place]
            while cost < beams.cost[row + 1, -1]:
                for node in range(_child_from(model, history, low), model.first_child[history + 1]):
                    graphone, total = model.graphone[node], cost + model.cost[node]
                    if graphone >= high:
                        break
                    if last_extended[graphone] != path and total < beams.cost[row + 1, -1]:
                        is_leaf = model.first_child[node] == model.first_child[node + 1]
                        onward = model.suffix[node] if is_leaf else node
                        _keep(beams, row + 1, total, onward, graphone, place)
                    last_extended[graphone] = path
                if history == ROOT:
                    break
                history, cost = model.suffix[history], cost + model.backoff_cost[history]


@kernel
def _child_from(model: GraphoneNgram, parent: int, graphone: int) -> int:
    """Binary search for the first child whose graphone is at least `graphone`."""
    low, high = model.first_child[parent], model.first_child[parent + 1]
    while low < high:
        middle = (low + high) // 2
        if model.graphone[middle] < graphone:
            low = middle + 1
        else:
            high = middle
    return int(low)


@kernel
def _keep(beams: _Beams, row: int, cost: float, history: int, graphone: int, previous: int) -> None:
    """Insert a path in order of cost. It replaces one with the same history, or else the worst."""
    place = 0
    while place < beams.cost.shape[1] - 1 and beams.history[row, place] != history:
        place += 1
    if cost >= beams.cost[row, place]:
        return
    while place > 0 and cost < beams.cost[row, place - 1]:
        beams.cost[row, place] = beams.cost[row, place - 1]
        beams.history[row, place] = beams.history[row, place - 1]
        beams.graphone[row, place] = beams.graphone[row, place - 1]
        beams.previous[row, place] = beams.previous[row, place - 1]
        place -= 1
    beams.cost[row, place], beams.history[row, place] = cost, history
    beams.graphone[row, place], beams.previous[row, place] = graphone, previous
