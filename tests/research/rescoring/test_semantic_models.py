from dataclasses import replace

import numpy as np
import pytest

from semdec.errors import UsageError
from semdec.nlu.taggers.analysis import Analysis
from semdec.nlu.taggers.trees import tree_of
from semdec.research.rescoring.bracketing import Bracketer, Piece
from semdec.research.rescoring.class_vocabulary import class_vocabulary
from semdec.research.rescoring.concept_sequence import concepts_of
from semdec.research.rescoring.joint_questions import QUESTION_SETS, histories, token_of
from semdec.research.rescoring.names import NAMES
from semdec.research.rescoring.registry import Trainer
from semdec.symbols import LabelledWord, Role

SEMANTIC = ["two-level", "melm1", "melm2", "melm3"]


def score(model, text, state=None):
    return model.log_probabilities(tuple(text.split()), state).sum()


class CityAfterTo:
    def analyse(self, words):
        start = words.index("to") + 1
        labelled = tuple(
            LabelledWord(word, Role.VALUE, "to.city", n > start)
            if n >= start
            else LabelledWord(word)
            for n, word in enumerate(words)
        )
        return Analysis(labelled, "fly", 0.0, tree_of(labelled, "fly", hierarchical=True))


@pytest.mark.parametrize(
    ("city", "items"), [("new york", "<class city>"), ("new rome", "new <unk>")]
)
def test_only_a_known_value_becomes_its_class(trips, city, items):
    pieces = Bracketer(CityAfterTo(), class_vocabulary(trips)).pieces(("fly", "to", *city.split()))
    expected = f"[!S! [fly fly to [to [city {items} city] to] fly] !S!]"
    assert " ".join(map(token_of, pieces)) == expected


def test_a_class_sums_to_one(trips):
    cities = [("boston",), ("denver",), ("new", "york"), ("dallas",)]
    logs = [class_vocabulary(trips).value("to.city", city)[1] for city in cities]
    assert np.exp(logs).sum() == pytest.approx(1)


def pieces_of(text):
    return [
        Piece("open", piece[1:])
        if piece[0] == "["
        else Piece("close", piece[:-1])
        if piece[-1] == "]"
        else Piece("item", piece, 1)
        for piece in text.split()
    ]


PARSE = pieces_of("[S a [RT round trip RT] ticket to [LOC denver colorado LOC] S]")


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("melm1", {"t denver", "t [LOC denver", "t to [LOC denver"}),
        ("melm2", {"w denver", "ww to denver", "L LOC", "LN LOC 1", "LNw LOC 1 denver", "OM RT 3"}),
        ("melm3", {"w denver", "ww to denver", "LN LOC 1", "LG LOC S", "OM RT 3"}),
    ],
)
def test_questions_before_colorado(name, expected):
    history = list(histories(PARSE))[-3]
    assert {asked.replace("\t", " ") for asked in QUESTION_SETS[name](history)} == expected


def test_concepts_are_the_children_of_the_root():
    found = [(concept.name, concept.length) for concept in concepts_of(PARSE)]
    assert found == [("a", 1), ("[RT]", 2), ("ticket", 1), ("to", 1), ("[LOC]", 2)]


@pytest.mark.parametrize("name", NAMES)
def test_prefers_sense_and_scores_anything(trips_trainer, name):
    model = trips_trainer.train(name)
    assert score(model, "fly to new york on monday") > score(model, "york on fly monday new to")
    for words in [(), ("zebra",), ("[city", "<s>", "<class city>", "dallas", "york")]:
        logs = model.log_probabilities(words)
        assert logs.shape == (len(words) + 1,) and np.isfinite(logs).all()


@pytest.mark.parametrize("name", SEMANTIC)
def test_a_value_only_in_a_list_is_nearly_as_likely_as_a_seen_one(trips_trainer, name):
    model = trips_trainer.train(name)
    # Four uses and none, each with one added.
    ratio = np.exp(score(model, "fly to boston") - score(model, "fly to dallas"))
    assert ratio == pytest.approx(5)


@pytest.mark.parametrize("name", SEMANTIC)
def test_sentences_share_the_probability(trips, name):
    # With one pattern and hardly a prior, its sentences should take all there is, and no more.
    corpus = replace(trips, sentences=trips.sentences[1:2] * 20)
    model = Trainer(corpus, variance=1e3).train(name)
    cities = ["boston", "denver", "new york", "dallas", "zebra", "", "boston boston"]
    total = sum(np.exp(score(model, f"fly to {city}")) for city in cities)
    assert 0.85 < total <= 1


@pytest.mark.parametrize("name", SEMANTIC)
def test_dialogue_state(trips, name):
    model = Trainer(trips, states=[sentence.intent for sentence in trips.sentences]).train(name)
    for text, likely, unlikely in [("fly", "fly", "fare"), ("fares", "fare", "fly")]:
        text += " to denver"
        assert score(model, text, likely) > score(model, text, unlikely)
    assert score(model, "fly", "a new state") == score(model, "fly")


@pytest.mark.parametrize("name", ["melm4", "melm2+", "trigram:classer", "melm2:oracle", "melm2:"])
def test_bad_names(trips_trainer, name):
    with pytest.raises(UsageError):
        trips_trainer.train(name)
