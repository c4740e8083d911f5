"""N-grams of plain words."""

import math
import random
from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from semdec.errors import UsageError
from semdec.lm.ngram.word_ngram import Ngram, train_ngram

SMOOTHINGS = st.sampled_from(["kneser-ney", "held-out"])
SENTENCE = st.lists(st.sampled_from(["a", "b", "c", "d", "<s>", "</s>", "<unk>"]), max_size=6)
CORPUS = st.lists(SENTENCE, max_size=25)


def zipf_sentences(count, seed):
    rng, words = random.Random(seed), [f"w{n}" for n in range(150)]
    weights = [1 / rank**1.3 for rank in range(1, 151)]
    return [rng.choices(words, weights, k=rng.randint(1, 8)) for _ in range(count)]


def perplexity(model, sentences):
    return math.exp(-np.concatenate(list(map(model.log_probabilities, sentences))).mean())


@given(CORPUS, st.integers(1, 4), SMOOTHINGS, SENTENCE)
def test_it_sums_to_one_after_any_words(corpus, order, smoothing, words):
    model = train_ngram(corpus, order, smoothing, vocabulary=["unseen"])
    assert {"unseen", "<unk>", "</s>"} <= set(model.outcomes)
    logs = [
        model.log_probabilities(words if outcome == "</s>" else [*words, outcome])[len(words)]
        for outcome in model.outcomes
    ]
    assert np.isfinite(logs).all()
    assert np.exp(logs).sum() == pytest.approx(1)
    history = ("<s>", *map(model.known, words))
    assert model.distribution(history) == pytest.approx(np.exp(logs))


def test_kneser_ney_equals_the_formula_of_chen_and_goodman():
    corpus = zipf_sentences(400, seed=1)
    padded = [("<s>", *words, "</s>") for words in corpus]
    seen = Counter(s[i : i + n] for s in padded for n in (1, 2, 3) for i in range(len(s) - n + 1))
    del seen["<s>",]
    left_neighbours = Counter(gram[1:] for gram in seen)
    counts = {g: seen[g] if len(g) == 3 or g[0] == "<s>" else left_neighbours[g] for g in seen}
    discounts = {}
    for length in (1, 2, 3):
        n = Counter(count for gram, count in counts.items() if len(gram) == length)
        y = n[1] / (n[1] + 2 * n[2])
        triple = 1 - 2 * y * n[2] / n[1], 2 - 3 * y * n[3] / n[2], 3 - 4 * y * n[4] / n[3]
        discounts[length] = (0, *triple)
    uniform = 1 / (len(set().union(*corpus)) + 2)

    def probability(history, word):
        lower = probability(history[1:], word) if history else uniform
        after = {gram[-1]: count for gram, count in counts.items() if gram[:-1] == history}
        if not after:
            return lower
        taken = {w: discounts[len(history) + 1][min(count, 3)] for w, count in after.items()}
        kept = after.get(word, 0) - taken.get(word, 0)
        return (kept + sum(taken.values()) * lower) / sum(after.values())

    model = train_ngram(corpus, 3)
    for words in [*zipf_sentences(25, seed=2), ["w0", "unheard", "w1"]]:
        s = ("<s>", *words, "</s>")
        expected = [probability(s[max(0, i - 2) : i], s[i]) for i in range(1, len(s))]
        assert np.exp(model.log_probabilities(words)) == pytest.approx(expected)


def test_held_out_weights_trust_a_history_only_where_it_predicts():
    independent, test = zipf_sentences(600, seed=3), zipf_sentences(300, seed=4)
    unigram, trigram = (perplexity(train_ngram(independent, n, "held-out"), test) for n in (1, 3))
    assert trigram < 1.03 * unigram
    fixed = [list("abacada")] * 100
    assert perplexity(train_ngram(fixed, 3, "held-out"), fixed) < 1.01


@given(CORPUS, st.integers(1, 4), SMOOTHINGS, SENTENCE)
def test_it_is_restored_as_it_was(corpus, order, smoothing, words):
    model = train_ngram(corpus, order, smoothing)
    restored = Ngram.restore(model.stored())
    assert restored.arpa() == model.arpa()
    assert list(restored.log_probabilities(words)) == list(model.log_probabilities(words))


@pytest.mark.parametrize(("order", "smoothing"), [(0, "held-out"), (2, "good-turing")])
def test_wrong_settings_are_refused(order, smoothing):
    with pytest.raises(UsageError, match="must be"):
        train_ngram([["a"]], order, smoothing)
