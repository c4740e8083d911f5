"""The best path, and the sum of all paths, through a chain of states.

Scores are logarithms. `transitions` has a row for each previous state, and a last for the start.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from semdec.jit.kernels import kernel

Scores = NDArray[np.float64]


def best_path(
    emissions: Scores, transitions: Scores, departures: Scores | None = None
) -> tuple[list[int], float]:
    """`departures[t, s]` is added for coming to step t from state s, or from the start."""
    if not len(emissions):
        return [], 0.0
    if departures is None:
        departures = np.zeros((len(emissions), len(transitions)))
    path, score = _viterbi(emissions, transitions, departures)
    return path.tolist(), score


def log_total(emissions: Scores, factors: Scores) -> float:
    """`factors` is the exponential of the transitions."""
    peaks = emissions.max(axis=1, keepdims=True)
    total, arriving = float(peaks.sum()), factors[-1]
    for step in np.exp(emissions - peaks):
        forward = arriving * step
        mass = forward.sum()
        total += float(np.log(mass))
        arriving = (forward / mass) @ factors[:-1]
    return total


@kernel
def _viterbi(
    emissions: Scores, transitions: Scores, departures: Scores
) -> tuple[NDArray[np.intp], float]:
    steps, states = emissions.shape
    best = np.full((steps, states), -np.inf)
    best[0] = emissions[0] + transitions[states] + departures[0, states]
    for step in range(1, steps):
        row = best[step]
        for previous in range(states):
            so_far = best[step - 1, previous] + departures[step, previous]
            if so_far > -np.inf:
                for state in range(states):
                    row[state] = max(row[state], so_far + transitions[previous, state])
        row += emissions[step]
    # Finding the predecessors again costs less than keeping pointers in the inner loop.
    path = np.empty(steps, np.intp)
    path[-1] = best[-1].argmax()
    for step in range(steps - 1, 0, -1):
        arriving = best[step - 1] + departures[step, :states] + transitions[:states, path[step]]
        path[step - 1] = arriving.argmax()
    return path, best[-1, path[-1]]
