"""The trie and its search, against Kneser-Ney worked out from its definition."""

from collections import Counter
from functools import cache
from itertools import product
from math import log

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from semdec.lexicon.g2p.graphone_ngram import _DISCOUNTS, ROOT, estimate_ngram
from semdec.lexicon.g2p.graphone_search import best_graphones

LETTERS = [range(0, 2), range(2, 5), range(5, 6)]
BOUNDARY = 6

corpora = st.lists(st.lists(st.integers(0, 5), min_size=1, max_size=6), max_size=25).map(
    lambda words: [*words, list(range(BOUNDARY))]
)
orders = st.integers(2, 5)


def estimated(words, order):
    return estimate_ngram(np.concatenate(words), np.array([len(word) for word in words]), order)


def kneser_ney(words, order):
    seen = Counter(
        padded[start : start + n]
        for padded in [(BOUNDARY, *word, BOUNDARY) for word in words]
        for n in range(1, order + 1)
        for start in range(len(padded) - n + 1)
    )
    contexts = Counter(ngram[1:] for ngram in seen)

    @cache
    def probability(history, graphone):
        lower = probability(history[1:], graphone) if history else 1 / (BOUNDARY + 1)
        counts = [contexts[*history, t] or seen[*history, t] for t in range(BOUNDARY + 1)]
        discounts = [(0, *_DISCOUNTS)[min(count, 3)] for count in counts]
        if not any(counts):
            return lower
        return (counts[graphone] - discounts[graphone] + sum(discounts) * lower) / sum(counts)

    return probability


@given(corpora, orders)
def test_probabilities_after_every_history_add_up_to_one(words, order):
    model = estimated(words, order)

    def probabilities(history):
        found = np.zeros(BOUNDARY + 1)
        if history != ROOT:
            found = probabilities(model.suffix[history]) * np.exp(-model.backoff_cost[history])
        children = slice(*model.first_child[history : history + 2])
        found[model.graphone[children]] = np.exp(-model.cost[children])
        return found

    sums = [probabilities(node).sum() for node in range(len(model.graphone))]
    assert sums == pytest.approx([1] * len(sums), abs=1e-5)


@given(corpora, orders, st.lists(st.sampled_from(LETTERS), max_size=5))
def test_a_wide_beam_finds_what_brute_force_does(words, order, choices):
    probability = kneser_ney(words, order)

    def cost(graphones):
        padded = (BOUNDARY, *graphones, BOUNDARY)
        return -sum(log(probability(padded[:i], padded[i])) for i in range(1, len(padded)))

    costs = {graphones: cost(graphones) for graphones in product(*choices)}
    found = best_graphones(estimated(words, order), choices, width=len(costs))
    assert costs[tuple(found)] == pytest.approx(min(costs.values()), abs=1e-4)
