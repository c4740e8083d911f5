"""Choosing the weights that pick a sentence from each list. Every system gets the same trials."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

TRIALS = 500
FEATURES = ("sound", "graph", "words", "second stage")
"""Costs, of which the cheapest weighted sum wins."""
_FIRST_PASS = np.array([1.0, 1.0, 0.0, 0.0])
_LEAST, _MOST = np.array([1.0, 0.0, -3.0, 0.0]), np.array([1.0, 2.0, 3.0, 1.5])
# With a few dozen recordings, the one best trial is mostly luck.
_TRIALS_TO_AVERAGE = 25


def tuned_weights(features: Sequence[Array], losses: Sequence[Array]) -> Array:
    """Returns the mean of the best trials, or the first pass's weights if those do as well.

    Each list has a row of `features` and a loss for each sentence.
    """

    def loss(weights: Array) -> Array:
        chosen = (
            list_losses[(rows @ weights.T).argmin(axis=0)]
            for rows, list_losses in zip(features, losses, strict=True)
        )
        return np.asarray(sum(chosen, np.zeros(len(weights))))

    trials = np.random.default_rng(0).uniform(_LEAST, _MOST, (TRIALS, len(FEATURES)))
    best = trials[np.argsort(loss(trials), kind="stable")[:_TRIALS_TO_AVERAGE]].mean(axis=0)
    finalists = np.array([_FIRST_PASS, best])
    return np.asarray(finalists[loss(finalists).argmin()])
