"""Class n-grams as models of sentences."""

import json
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from semdec.data_prep.corpora.formats import read_corpus
from semdec.languages.english.language import English
from semdec.lm.ngram.class_ngram import ClassNgram, train_class_ngram
from semdec.lm.ngram.word_ngram import train_ngram

TRIPS = """\
slot_types:
  count: 1..3
nlu:
- intent: go
  examples: |
    - to [new york](city)
    - from [york](city) to [new york city](city)
    - [two](count) new tickets for [ann lee](name)
    - for [bo](name) to [york](city)
- lookup: city
  examples: |
    - san jose
"""
WORDS = ["to", "new", "york", "city", "san", "jose", "for", "ann", "two", "three", "zz", "[city]"]


@pytest.fixture(scope="module")
def trips(tmp_path_factory):
    path = tmp_path_factory.mktemp("trips") / "nlu.yml"
    path.write_text(TRIPS)
    return read_corpus(path, English())


@pytest.fixture(scope="module", params=[(1, "kneser-ney"), (2, "held-out"), (3, "kneser-ney")])
def model(trips, request):
    return train_class_ngram(trips, *request.param)


@given(words=st.lists(st.sampled_from(WORDS), max_size=5))
def test_it_sums_to_one_after_any_words(model, words):
    logs = [
        model.log_probabilities(words if outcome == "</s>" else [*words, outcome])[len(words)]
        for outcome in model.outcomes
    ]
    assert np.isfinite(logs).all()
    assert np.exp(logs).sum() == pytest.approx(1)


def test_a_sentence_has_the_sum_of_its_divisions(trips):
    model = train_class_ngram(trips, 3)
    sentences = ["to [city]", "from [city] to [city]", "[count] new tickets for [name]"]
    sentences.append("for [name] to [city]")
    ngram = train_ngram([s.split() for s in sentences], 3, vocabulary=model.outcomes)
    # Each of the four cities has its count and one more, of 8 in all.
    divisions = {"to [city]": 2 / 8, "to new [city]": 3 / 8, "to new york": 1}
    expected = sum(
        share * math.exp(ngram.log_probabilities(items.split()).sum())
        for items, share in divisions.items()
    )
    assert math.exp(model.log_probabilities(("to", "new", "york")).sum()) == pytest.approx(expected)


def test_unseen_values_are_likely_where_their_class_is(trips):
    model = train_class_ngram(trips, 2)

    def score(text):
        return model.log_probabilities(text.split()).sum()

    assert score("to san jose") > score("to jose san") + 3
    assert score("three new tickets") > score("jose new tickets") + 1
    assert score("for zz") > score("to zz") + 1


def test_it_is_restored_as_it_was(model):
    stored = model.stored()
    restored = ClassNgram.restore(stored | {"classes": json.loads(json.dumps(stored["classes"]))})
    assert restored.log_probabilities(WORDS) == pytest.approx(model.log_probabilities(WORDS))
