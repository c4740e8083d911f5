"""Searches against brute force, sums to one, and the objective of EM."""

import math
import random
from itertools import pairwise, product
from pathlib import Path

import numpy as np
import pytest
from scipy.special import logsumexp

from semdec.data_prep.corpora.formats import parse_corpus
from semdec.languages.english.language import English
from semdec.nlu.taggers.chain.action_model import train_action_model
from semdec.nlu.taggers.chain.linear_chain import Observed
from semdec.research.analysers.concept_costs import EDGE, cheapest_parse, viterbi_em
from semdec.research.analysers.crf import train_random_field
from semdec.research.analysers.hmm import train_hmm_tagger
from semdec.research.analysers.phrase_grammars import ConceptSpan
from semdec.symbols import UNKNOWN_VOCABULARY

TREES = "[!S! to [city new york city] now !S!]\n[!S! [city rome city] !S!]\n[!S! now !S!]"


@pytest.fixture(scope="module")
def hmm():
    return train_hmm_tagger(parse_corpus(TREES, Path("trees"), English()))


@pytest.mark.parametrize("train", [train_action_model, train_random_field])
def test_a_chain_gives_the_likeliest_tags_and_their_probability(train):
    chance = random.Random(1)
    paths = [["O", "B-x", "I-x"], ["B-y", "O", "O"], ["B-x", "B-y", "B-x"]] * 9
    chain = train([Observed([chance.sample("abcde", 2) for _ in path], path) for path in paths])
    for _ in range(10):
        features = [chance.sample("abcdef", 2) for _ in range(4)]
        emissions, scores = chain.emissions(features), {}
        for path in product(range(len(chain.tags)), repeat=4):
            steps = emissions + chain.transitions[[-1, *path[:-1]]]
            if chain.is_local:
                steps -= np.log(np.exp(steps).sum(axis=1, keepdims=True))
            scores[path] = steps[range(4), path].sum()
        best = max(scores, key=scores.get)
        tags, log_probability = chain.best(features)
        assert tags == [chain.tags[state] for state in best]
        assert log_probability == pytest.approx(scores[best] - logsumexp(list(scores.values())))


def test_the_hmm_sums_to_one(hmm):
    emissions = np.exp(hmm.emissions)
    assert emissions[:-1].sum(axis=0) + UNKNOWN_VOCABULARY * emissions[-1] == pytest.approx(1)
    moves, endings = np.exp(hmm.transitions), np.exp(hmm.endings)
    # Over state sequences of every length.
    visits = moves[-1] @ np.linalg.inv(np.eye(len(hmm.tags)) - moves[:-1])
    assert endings[-1] + visits @ endings[:-1] == pytest.approx(1)


@pytest.mark.parametrize("words", [("york",), ("to", "zzz", "york"), ("now", "rome", "to", "new")])
def test_the_hmm_gives_the_best_joint_probability(hmm, words):
    rows = [hmm.vocabulary.get(word, -1) for word in words]
    best = max(
        hmm.emissions[rows, path].sum()
        + hmm.transitions[[-1, *path[:-1]], path].sum()
        + hmm.endings[path[-1]]
        for path in product(range(len(hmm.tags)), repeat=len(words))
    )
    assert hmm.analyse(words).log_probability == pytest.approx(best)


def random_lattice(chance, length=5):
    words = [ConceptSpan(n, n + 1, chance.choice("abcdef"), 0.0) for n in range(length)]
    phrases = [
        ConceptSpan(
            start, chance.randint(start + 1, length), chance.choice("XYZ"), 3 * chance.random()
        )
        for start in chance.choices(range(length), k=6)
    ]
    return sorted(words + phrases)


def all_parses(lattice, start=0):
    if not (first := [span for span in lattice if span.start == start]):
        return [[]]
    return [[span, *rest] for span in first for rest in all_parses(lattice, span.end)]


@pytest.mark.parametrize("seed", range(10))
def test_the_cheapest_parse_is_found(seed):
    chance = random.Random(seed)
    lattice = random_lattice(chance)
    costs = {pair: chance.random() for pair in product([EDGE, *"abcdefXYZ"], repeat=2)}

    def total(parse):
        pairs = pairwise([EDGE, *(span.concept for span in parse), EDGE])
        return sum(map(costs.get, pairs)) + sum(span.cost for span in parse)

    best = min(all_parses(lattice), key=total)
    assert cheapest_parse(lattice, lambda *pair: costs[pair]) == (best, pytest.approx(total(best)))


@pytest.mark.parametrize("labelled", [[], [["a", "X"], ["Y", "b", "c"]]])
def test_em_raises_its_objective_and_its_models_sum_to_one(labelled):
    chance = random.Random(0)
    lattices = [random_lattice(chance) for _ in range(150)]
    unigrams = list(viterbi_em(lattices, lambda *_: 1.0, labelled))
    bigrams = list(viterbi_em(lattices, unigrams[-1].costs.cost, labelled, unigrams[-1].costs))
    for iterations in unigrams, bigrams:
        objectives = [iteration.objective for iteration in iterations]
        assert objectives == sorted(objectives) and objectives[0] < objectives[-1]
        cost, known = iterations[-1].costs.cost, [EDGE, *"abcdefXYZ"]
        unknown = (UNKNOWN_VOCABULARY - len(known)) * math.exp(-cost("a", "zzz"))
        assert unknown + sum(math.exp(-cost("a", c)) for c in known) == pytest.approx(1)
