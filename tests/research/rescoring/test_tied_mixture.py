"""Language models in continuous space."""

import random

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from semdec.errors import UsageError
from semdec.lm.ngram.word_ngram import train_ngram
from semdec.research.rescoring.history_space import discriminants
from semdec.research.rescoring.shared_gaussians import Densities, train_shared_gaussians
from semdec.research.rescoring.tied_mixture import (
    TiedMixtureModel,
    train_tied_mixture,
    train_word_mixtures,
)

discriminant_analysis = pytest.importorskip("sklearn.discriminant_analysis")
stats = pytest.importorskip("scipy.stats")

TRAINERS = [train_tied_mixture, train_word_mixtures]
WORDS = ["fly", "to", "rome", "on", "monday", "tea", "zz", "<s>", "</s>"]


def trips(count, seed):
    rng = random.Random(seed)
    cities, days = ["rome", "oslo", "lima", "bern"], ["monday", "friday", "sunday"]
    return [
        (rng.choice(["fly", "go"]), "to", rng.choice(cities), "on", rng.choice(days))
        for _ in range(count)
    ]


SENTENCES = [*trips(120, seed=0), ("tea", "on", "monday")]


@pytest.fixture(scope="module", params=[(t, p) for t in TRAINERS for p in ("unigram", "ngram")])
def model(request):
    train, prior = request.param
    return train(SENTENCES, prior)


def total_after(model, words):
    logs = [
        model.log_probabilities(words if outcome == "</s>" else (*words, outcome))[len(words)]
        for outcome in model.outcomes
    ]
    assert np.isfinite(logs).all()
    return np.exp(logs).sum()


@given(words=st.lists(st.sampled_from(WORDS), max_size=4).map(tuple))
def test_it_sums_to_one_after_any_words(model, words):
    assert total_after(model, words) == pytest.approx(1)


@pytest.mark.parametrize("train", TRAINERS)
@pytest.mark.parametrize("sentences", [[()], [("a",)], [("a", "a", "a")] * 60])
def test_the_smallest_corpora_are_enough(train, sentences):
    assert total_after(train(sentences), ("a", "b")) == pytest.approx(1)


def test_the_mixtures_alone_learn_the_order_of_words():
    model = train_tied_mixture(SENTENCES, "unigram")
    logs = np.concatenate([model.log_probabilities(words) for words in trips(50, seed=1)])
    # The source chooses among 24 sentences in 6 steps.
    assert np.exp(-logs.mean()) == pytest.approx(24 ** (1 / 6), rel=0.25)


def test_only_frequent_words_have_a_mixture_of_their_own():
    words = ("tea", "to", "rome")
    mixed = train_word_mixtures(SENTENCES, "unigram").log_probabilities(words)
    prior = train_ngram(SENTENCES, 1).log_probabilities(words)
    assert np.isclose(mixed, prior).tolist() == [True, False, True, False]


def test_it_is_restored_as_it_was(model):
    restored = TiedMixtureModel.restore(model.stored())
    assert list(restored.log_probabilities(WORDS)) == list(model.log_probabilities(WORDS))


def test_the_discriminant_is_scikit_learns():
    rng = np.random.default_rng(0)
    classes, counts = rng.integers(2, size=400), rng.integers(1, 4, size=400)
    points = rng.normal(size=(400, 3)) * [2, 3, 4] + np.outer(classes, [2, -3, 1])
    reference = discriminant_analysis.LinearDiscriminantAnalysis().fit(
        points.repeat(counts, axis=0), classes.repeat(counts)
    )
    ours, theirs = discriminants(points, classes, counts.astype(float))[:, 0], reference.coef_[0]
    assert abs(ours @ theirs) / np.linalg.norm(ours) / np.linalg.norm(theirs) > 0.995


def test_densities_are_scipys():
    rng = np.random.default_rng(0)
    means, variances, point = rng.normal(size=(4, 3)), rng.uniform(0.5, 2, (4, 3)), np.ones(3)
    expected = stats.norm.pdf(point, means, np.sqrt(variances)).prod(axis=1)
    assert Densities(means, variances).relative(point) == pytest.approx(expected / expected.max())


def test_em_finds_shared_gaussians_and_each_mixtures_weights():
    rng = np.random.default_rng(0)
    mixtures = np.arange(4000) % 2
    is_high = rng.random(4000) < np.array([0.2, 0.7])[mixtures]
    points = rng.normal(np.where(is_high, 5, -5))[:, None]
    found = train_shared_gaussians(points, np.ones(4000), mixtures, 2, size=2)
    assert sorted(found.means[:, 0]) == pytest.approx([-5, 5], abs=0.1)
    assert found.weights[:, found.means.argmax()] == pytest.approx([0.2, 0.7], abs=0.03)


@pytest.mark.parametrize(("sentences", "prior"), [([], "ngram"), (SENTENCES, "bigram")])
def test_wrong_input_is_refused(sentences, prior):
    with pytest.raises(UsageError):
        train_tied_mixture(sentences, prior)
