"""The logistic regression behind every term of acceptance."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize
from scipy.special import expit

from benchmarks.running.trials import Trial
from benchmarks.tasks.cases import joined_frame
from semdec.acceptance.features import Features
from semdec.acceptance.scorer import BIAS

_RIDGE = 0.25


class Row(NamedTuple):
    measured: object
    """What the features read."""
    is_right: bool
    weight: float


def is_first_right(trial: Trial) -> bool:
    """Returns whether acting on the first candidate would be right."""
    frames = (clause.frame for clause in trial.candidates[0].clauses)
    commands = [(frame.intent, [(s.name, s.value) for s in frame.slots]) for frame in frames]
    return trial.case.allows(joined_frame(commands))


def regression(features: Features, rows: Sequence[Row]) -> dict[str, float]:
    """Returns the weight of each feature, kept to the feature's sign, and the bias."""
    X = np.array([[*(f.measure(row.measured) for f in features.values()), 1] for row in rows])
    y, weights = np.array([row[1:] for row in rows], float).T
    ridge = np.append(np.full(len(features), _RIDGE), 0)

    def loss(b: np.ndarray) -> tuple[float, np.ndarray]:
        z = X @ b
        value = weights @ (np.logaddexp(0, z) - y * z) + ridge @ b**2
        return value, X.T @ (weights * (expit(z) - y)) + 2 * ridge * b

    bounds = [(0, None) if feature.sign > 0 else (None, 0) for feature in features.values()]
    found = minimize(loss, np.zeros(X.shape[1]), jac=True, bounds=[*bounds, (None, None)]).x
    return dict(zip([*features, BIAS], (found.round(3) + 0.0).tolist(), strict=True))
