"""The logistic regression behind both kinds of acceptance."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np
from scipy.optimize import minimize
from scipy.special import expit
from semdec.acceptance.fitted import BIAS

from semdec.acceptance.evidence import Evidence

_RIDGE = 0.25


def regression(
    evidence: Mapping[str, Evidence], rows: Sequence[tuple[object, bool, float]]
) -> dict[str, float]:
    """Logistic, with each weight kept to its sign. A row has findings, the truth and a weight."""
    X = np.array([[*(own.measure(found) for own in evidence.values()), 1] for found, *_ in rows])
    y, weights = np.array([row[1:] for row in rows], float).T
    ridge = np.append(np.full(len(evidence), _RIDGE), 0)

    def loss(b: np.ndarray) -> tuple[float, np.ndarray]:
        z = X @ b
        value = weights @ (np.logaddexp(0, z) - y * z) + ridge @ b**2
        return value, X.T @ (weights * (expit(z) - y)) + 2 * ridge * b

    bounds = [(0, None) if own.sign > 0 else (None, 0) for own in evidence.values()]
    found = minimize(loss, np.zeros(X.shape[1]), jac=True, bounds=[*bounds, (None, None)]).x
    return dict(zip([*evidence, BIAS], found.round(3).tolist(), strict=True))
