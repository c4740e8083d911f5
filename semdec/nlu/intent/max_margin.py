"""A linear support vector machine for each intent."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from semdec.data_prep.corpus import Corpus
from semdec.jit.kernels import kernel
from semdec.nlu.intent.classifier import IntentClassifier, examples

_ERROR_WEIGHT = 0.5
_PASSES = 40
# On this scale, margins are about as telling as log probabilities.
_MARGIN_IN_NATS = 5.0


def train_max_margin(corpus: Corpus, fewest_intents: int = 2) -> IntentClassifier | None:
    """Returns the classifier, or None if the corpus has too few intents."""
    found = examples(corpus)
    if found is None or len(found.intents) < fewest_intents:
        return None
    count = len(found.truth)
    starts = np.searchsorted(found.sentence_of, np.arange(count + 1))
    random = np.random.default_rng(0)
    order = np.concatenate([random.permutation(count) for _ in range(_PASSES)])
    weights = np.zeros((len(found.intents), len(found.features)))
    for row, truth in zip(weights, found.truth.T, strict=True):
        _dual_coordinate_descent(
            row, np.zeros(count), 2 * truth - 1, starts, found.feature_of, order
        )
    # Every sentence has the feature "<s>", which serves as the bias.
    evidence = np.ascontiguousarray(_MARGIN_IN_NATS * weights.T, np.float32)
    return IntentClassifier(
        found.intents, found.features, np.zeros(len(weights), np.float32), evidence
    )


@kernel
def _dual_coordinate_descent(
    weights: NDArray[np.float64],
    duals: NDArray[np.float64],
    signs: NDArray[np.float64],
    starts: NDArray[np.intp],
    features: NDArray[np.intp],
    order: NDArray[np.intp],
) -> None:
    """For the squared hinge loss, with binary features."""
    ridge = 0.5 / _ERROR_WEIGHT
    for n in order:
        present = features[starts[n] : starts[n + 1]]
        score = 0.0
        for feature in present:
            score += weights[feature]
        gradient = signs[n] * score - 1 + ridge * duals[n]
        step = max(-gradient / (len(present) + ridge), -duals[n])
        duals[n] += step
        for feature in present:
            weights[feature] += step * signs[n]
