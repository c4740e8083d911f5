import numpy as np
import pytest

from semdec.errors import UsageError
from semdec.research.rescoring.maximum_entropy_training import Objective, train_maximum_entropy

OUTCOMES = ["a", "b", "c", "never"]


@pytest.fixture
def events():
    random = np.random.default_rng(0)
    return [
        ((f"p{p}", f"q{q}")[:asked], OUTCOMES[(p + noise) % 3])
        for p, q, noise, asked in random.integers([4, 5, 2, 3], size=(80, 4))
    ]


def test_gradient_matches_finite_differences(events):
    objective = Objective(events, OUTCOMES, variance=2.0)
    weights = np.random.default_rng(1).normal(size=len(objective.counts))
    steps = 1e-5 * np.eye(len(weights))
    slopes = [(objective(weights + s)[0] - objective(weights - s)[0]) / 2e-5 for s in steps]
    assert objective(weights)[1] == pytest.approx(slopes, abs=1e-6)


def test_objective_is_the_scored_likelihood_with_the_prior(events):
    objective = Objective(events, OUTCOMES, variance=2.0)
    weights = np.random.default_rng(1).normal(size=len(objective.counts))
    likelihood = sum(objective.model(weights).log_probability(*event) for event in events)
    assert objective(weights)[0] == pytest.approx(weights @ weights / 4 - likelihood)


@pytest.mark.parametrize("context", [(), ("p1",), ("p0", "q3"), ("new", "q1")])
def test_sums_to_one(events, context):
    model = train_maximum_entropy(events, OUTCOMES, 3.0)
    assert sum(np.exp(model.log_probability(context, o)) for o in OUTCOMES) == pytest.approx(1)


def test_the_prior_moves_from_relative_frequencies_to_uniform():
    events = [(("x",), "a")] * 3 + [(("x",), "b")] + [(("y",), "b")] * 4 + [(("y",), "a")]
    for variance, expected in [(1e4, 0.75), (1e-4, 0.5)]:
        model = train_maximum_entropy(events, ["a", "b"], variance, tolerance=1e-10)
        assert np.exp(model.log_probability(("x",), "a")) == pytest.approx(expected, abs=1e-3)


@pytest.mark.parametrize("variance", [0, -1, float("nan"), float("inf")])
def test_bad_variance(events, variance):
    with pytest.raises(UsageError, match="variance"):
        train_maximum_entropy(events, OUTCOMES, variance)
