"""Training P(tag | previous tag, features): the history-based model of the classer and parser."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from semdec.jit.kernels import kernel
from semdec.nlu.taggers.chain.linear_chain import LinearChain, Observed, sparse_weights
from semdec.nlu.taggers.chain.tags import OUTSIDE, may_follow

_PASSES = 6
_MOST_PASSES = 50
_LEAST_UPDATES = 40_000
_STEP = 0.2
# Each update ignores this share of the features, so that none is relied on alone.
_DROPOUT = 0.3
_LEAST_GRADIENT = 0.003
_LEAST_WEIGHT = 0.03
_MOST_FEATURES = 150_000


def train_action_model(sequences: Sequence[Observed]) -> LinearChain:
    """Returns a multinomial logistic regression, trained by AdaGrad."""
    tags = tuple(sorted({OUTSIDE, *(tag for sequence in sequences for tag in sequence.tags)}))
    states = {tag: state for state, tag in enumerate(tags)}
    positions = [here for sequence in sequences for here in sequence.features]
    counts = Counter(name for here in positions for name in here)
    names = [name for name, _ in counts.most_common(_MOST_FEATURES)]
    # The first rows of the weights belong to the previous tags and the start.
    first_row = len(tags) + 1
    row_of = {name: row for row, name in enumerate(names, first_row)}
    histories = [
        previous
        for sequence in sequences
        for previous in [len(tags), *map(states.__getitem__, sequence.tags)][:-1]
    ]
    events = [
        [previous, *filter(None, map(row_of.get, here))]
        for previous, here in zip(histories, positions, strict=True)
    ]
    chance = np.random.default_rng(0)
    passes = max(_PASSES, min(_MOST_PASSES, _LEAST_UPDATES // max(1, len(events))))
    allowed = may_follow(tags)
    weights = np.zeros((first_row + len(names), len(tags)), np.float32)
    weights[:first_row][~allowed] = -np.inf
    squares = np.full_like(weights, 0.1)
    rows = np.array([row for event in events for row in event], np.intp)
    starts = np.cumsum([0, *map(len, events)])
    truth = np.array([states[tag] for sequence in sequences for tag in sequence.tags], np.intp)
    for _ in range(passes):
        is_kept = chance.random(len(rows), np.float32) >= _DROPOUT
        _adagrad(weights, squares, rows, is_kept, starts, truth, chance.permutation(len(events)))
    learned = weights[first_row:] * (1 - _DROPOUT)
    found = np.nonzero(np.abs(learned) > _LEAST_WEIGHT)
    features, sparse = sparse_weights(names, found[0], found[1], learned[found].astype(float))
    return LinearChain(tags, features, sparse, weights[:first_row].astype(float), is_local=True)


@kernel
def _adagrad(
    weights: NDArray[np.float32],
    squares: NDArray[np.float32],
    rows: NDArray[np.intp],
    is_kept: NDArray[np.bool_],
    starts: NDArray[np.intp],
    truth: NDArray[np.intp],
    order: NDArray[np.intp],
) -> None:
    count = weights.shape[1]
    for event in order:
        first, end = starts[event], starts[event + 1]
        is_kept[first] = True
        scores = np.zeros(count, np.float32)
        for entry in range(first, end):
            if is_kept[entry]:
                row_weights = weights[rows[entry]]
                for tag in range(count):
                    scores[tag] += row_weights[tag]
        gradient = np.exp(scores - scores.max())
        gradient /= gradient.sum()
        gradient[truth[event]] -= 1
        for tag in range(count):
            if abs(gradient[tag]) > _LEAST_GRADIENT:
                for entry in range(first, end):
                    if is_kept[entry]:
                        row = rows[entry]
                        squares[row, tag] += gradient[tag] ** 2
                        weights[row, tag] -= _STEP * gradient[tag] / np.sqrt(squares[row, tag])
