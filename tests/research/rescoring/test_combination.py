import numpy as np
import pytest

from semdec.errors import UsageError
from semdec.lm.ngram.word_ngram import train_ngram
from semdec.research.rescoring.combination import Linear, LogLinear, em_weights
from semdec.research.rescoring.registry import Trainer

WORDS = ("a", "b", "a")


@pytest.fixture
def parts():
    return [train_ngram([("a", "b"), ("a",)], 2), train_ngram([("b", "b", "a"), ("b",)], 3)]


def test_em_finds_the_mixture_that_made_the_data():
    sources = np.array([[0.7, 0.2, 0.1], [0.1, 0.3, 0.6]])
    counts = np.rint(1000 * np.array([0.25, 0.75]) @ sources).astype(int)
    # So far below zero that plain exponentials would vanish.
    logs = np.log(sources).repeat(counts, axis=1) - 2000
    assert em_weights(logs) == pytest.approx([0.25, 0.75], abs=1e-5)


@pytest.mark.parametrize("by_word", [True, False])
def test_a_mixture_sums_to_one(parts, by_word):
    model = Linear(parts, [0.3, 0.7], by_word)
    logs = [model.log_probabilities((*WORDS, *more))[3] for more in [(), "a", "b", "?"]]
    assert np.exp(logs).sum() == pytest.approx(1)


def test_totals(parts):
    logs, weights = np.array([part.log_probabilities(WORDS) for part in parts]), [0.3, 0.7]
    for model, expected in [
        (Linear(parts, weights, True), np.log(weights @ np.exp(logs)).sum()),
        (Linear(parts, weights, False), np.log(weights @ np.exp(logs.sum(axis=1)))),
        (LogLinear(parts, weights), weights @ logs.sum(axis=1)),
    ]:
        assert model.log_probabilities(WORDS).sum() == pytest.approx(expected)
        assert model.has_perplexity == isinstance(model, Linear)


@pytest.mark.parametrize("weights", [[1.0], [0.5, 0.6], [-1, 2], [np.nan, 1]])
def test_bad_weights(parts, weights):
    with pytest.raises(UsageError):
        Linear(parts, weights, True)


def test_held_out_sentences_set_the_weights(trips):
    trainer = Trainer(trips, held_out=[("fly", "to", "dallas"), ("fares", "from", "dallas")])
    assert trainer.train("trigram+class-trigram").weights[1] > 0.9
