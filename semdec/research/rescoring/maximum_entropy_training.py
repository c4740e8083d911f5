"""Maximum a posteriori weights under a Gaussian prior, by L-BFGS."""

from __future__ import annotations

import logging
import math
from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import NDArray
from scipy import optimize, sparse

from semdec.errors import UsageError
from semdec.jit.kernels import kernel
from semdec.research.rescoring.maximum_entropy import Context, Event, MaximumEntropy

log = logging.getLogger(__name__)

Floats = NDArray[np.float64]

_MAX_ITERATIONS = 300


class Objective:
    """The negative log posterior. Every pair of question and outcome seen is a feature."""

    def __init__(self, events: Iterable[Event], outcomes: Sequence[str], variance: float) -> None:
        if not 0 < variance < math.inf:
            raise UsageError(f"the prior's variance must be above 0, not {variance}")
        self._outcomes, self._variance = outcomes, variance
        numbers = {outcome: n for n, outcome in enumerate(outcomes)}
        contexts: dict[Context, int] = {}
        pairs = [(contexts.setdefault(c, len(contexts)), numbers[outcome]) for c, outcome in events]
        self._questions: dict[str, int] = {}
        answers = [
            (row, self._questions.setdefault(asked, len(self._questions)))
            for context, row in contexts.items()
            for asked in context
        ]
        seen = _counted(pairs, (len(contexts), len(outcomes)))
        self._asked = _counted(answers, (len(contexts), len(self._questions)))
        features = sparse.csr_array(self._asked.T @ seen)
        features.sort_indices()
        self._context_counts = seen.sum(axis=1)
        self._starts = (features.indptr + len(outcomes)).astype(np.int32)
        self._feature_outcomes = np.r_[np.arange(len(outcomes)), features.indices].astype(np.int32)
        self.counts: Floats = np.r_[seen.sum(axis=0), features.data]

    def __call__(self, weights: Floats) -> tuple[float, Floats]:
        """The value and its gradient."""
        expected = np.zeros_like(weights)
        log_normalisers = _add_expectations(
            self._asked.indptr.astype(np.uint32),
            self._asked.indices.astype(np.uint32),
            self._context_counts,
            self._starts.astype(np.uint32),
            self._feature_outcomes.astype(np.uint32),
            np.exp(weights),
            expected,
        )
        value = log_normalisers - self.counts @ weights + weights @ weights / (2 * self._variance)
        return float(value), expected - self.counts + weights / self._variance

    def model(self, weights: Floats) -> MaximumEntropy:
        return MaximumEntropy(
            self._outcomes, list(self._questions), self._starts, self._feature_outcomes, weights
        )


def train_maximum_entropy(
    events: Iterable[Event], outcomes: Sequence[str], variance: float, tolerance: float = 1e-5
) -> MaximumEntropy:
    """Trains until a step improves the objective by less than the share `tolerance`."""
    objective = Objective(events, outcomes, variance)
    # A weight's curvature grows with its count. Evening that out saves most of the iterations.
    scales = (objective.counts + 1 / variance) ** -0.5

    def scaled(point: Floats) -> tuple[float, Floats]:
        value, gradient = objective(point * scales)
        return value, gradient * scales

    options = {"maxiter": _MAX_ITERATIONS, "ftol": tolerance}
    found = optimize.minimize(
        scaled, np.zeros_like(scales), jac=True, method="L-BFGS-B", options=options
    )
    log.debug("maximum entropy: %d features, %d iterations", len(scales), found.nit)
    if not found.success:
        log.warning("maximum-entropy training stopped short after %d iterations", found.nit)
    return objective.model(found.x * scales)


def _counted(cells: list[tuple[int, int]], shape: tuple[int, int]) -> sparse.csr_array:
    rows, columns = np.array(cells, dtype=np.int32).reshape(-1, 2).T
    return sparse.csr_array((np.ones(len(cells)), (rows, columns)), shape=shape)


@kernel
def _add_expectations(
    context_starts: NDArray[np.uint32],
    questions: NDArray[np.uint32],
    context_counts: Floats,
    starts: NDArray[np.uint32],
    feature_outcomes: NDArray[np.uint32],
    factors: Floats,
    expected: Floats,
) -> float:
    """Returns the events' summed log normalisers. Multiplying factors, rather than adding
    weights, spares an exponential for each context and outcome."""
    size = starts[0]
    masses = np.empty(size)
    total = 0.0
    for context in range(len(context_counts)):
        asked = questions[context_starts[context] : context_starts[context + 1]]
        for outcome in range(size):
            masses[outcome] = factors[outcome]
        for row in asked:
            for feature in range(starts[row], starts[row + 1]):
                masses[feature_outcomes[feature]] *= factors[feature]
        normaliser = masses.sum()
        total += context_counts[context] * math.log(normaliser)
        share = context_counts[context] / normaliser
        for outcome in range(size):
            expected[outcome] += share * masses[outcome]
        for row in asked:
            for feature in range(starts[row], starts[row + 1]):
                expected[feature] += share * masses[feature_outcomes[feature]]
    return total
