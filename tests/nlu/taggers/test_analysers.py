"""What every analyser promises."""

import json
import math
from functools import cache
from pathlib import Path

import numpy as np
import pytest

from semdec.data_prep.corpora.formats import parse_corpus
from semdec.data_prep.corpus import Corpus
from semdec.errors import SemdecError
from semdec.languages.english.language import English
from semdec.nlu.taggers.analysis import Constituent
from semdec.nlu.taggers.chain.tags import tag_of, tagged
from semdec.nlu.taggers.trees import tree_of
from semdec.research.analysers.registry import ANALYSERS, restore_analyser, store_analyser

TRAVEL = """
nlu:
- intent: book
  examples: |
    - fly from [rome](from.city) to [oslo](to.city)
    - fly from [oslo](from.city) to [paris](to.city) on [monday](day)
    - fly to [rome](to.city) from [paris](from.city)
    - i want to fly to [paris](to.city) on [friday](day)
    - i want to fly from [rome](from.city) please
- intent: fare
  examples: |
    - what is the fare to [oslo](to.city)
    - what is the fare from [paris](from.city) to [rome](to.city) please
- lookup: city
  examples: |
    - new york
    - lima
"""

each_analyser = pytest.mark.parametrize("name", ANALYSERS)


def train(name, text):
    return ANALYSERS[name](parse_corpus(text, Path("corpus"), English()))


@cache
def trained(name):
    return train(name, TRAVEL)


def tags(analysis):
    return " ".join(map(tag_of, analysis.labelled))


def leaves(tree):
    return (tree,) if isinstance(tree, str) else sum(map(leaves, tree.children), ())


@each_analyser
def test_values_that_are_only_listed_fill_either_slot(name):
    analysis = trained(name).analyse(("fly", "from", "lima", "to", "new", "york"))
    assert tags(analysis) == "O O B-from.city O B-to.city I-to.city"
    assert analysis.intent == "book"
    assert trained(name).analyse(("the", "fare", "to", "lima")).intent == "fare"


@each_analyser
@pytest.mark.parametrize("words", [(), ("zzz",), ("york", "[city", "</s>", "to"), ("to",) * 400])
def test_any_words_have_an_analysis(name, words):
    analysis = trained(name).analyse(words)
    assert tuple(symbol.word for symbol in analysis.labelled) == leaves(analysis.tree) == words
    assert -math.inf < analysis.log_probability <= 1e-9
    assert analysis.intent in ("book", "fare")


@each_analyser
def test_the_stored_form_is_plain_and_complete(name):
    arrays = []

    def set_aside(array):
        assert isinstance(array, np.ndarray) and array.dtype != object
        arrays.append(array.copy())
        return {"array": len(arrays) - 1}

    text = json.dumps(store_analyser(trained(name)), default=set_aside, allow_nan=False)
    stored = json.loads(text, object_hook=lambda o: arrays[o["array"]] if "array" in o else o)
    for words in [("fly", "to", "new", "york", "on", "zzz"), ()]:
        assert restore_analyser(stored).analyse(words) == trained(name).analyse(words)


@each_analyser
@pytest.mark.parametrize(
    ("text", "intent"), [("[!S! hello !S!]", None), ("[!S! [greet hello greet] !S!]", "greet")]
)
def test_a_corpus_needs_no_slots_and_no_rival_intents(name, text, intent):
    analysis = train(name, text).analyse(("hello", "you"))
    assert (tags(analysis), analysis.intent) == ("O O", intent)


@pytest.mark.parametrize("name", ["hmm", "crf", "classer", "parser"])
def test_markers_and_concepts_are_learned(name):
    analyser = train(name, "fares-<fare> to-(m:city) rome-(v:city) now-(null)\n" * 3)
    assert tags(analyser.analyse(("fares", "to", "rome", "now"))) == "C-fare M-city B-city O"


@each_analyser
def test_a_corpus_without_sentences_is_refused(name):
    with pytest.raises(SemdecError, match="needs labelled sentences"):
        ANALYSERS[name](Corpus())


def test_an_unknown_stored_kind_is_refused():
    with pytest.raises(SemdecError, match="unknown kind of analyser 'oracle'"):
        restore_analyser({"kind": "oracle"})


def test_the_wfst_classer_uses_declared_grammars():
    analyser = train(
        "wfst",
        "slot_types: {count: 1..100, note: text}\nnlu:\n- intent: buy\n  examples: |\n"
        "    - buy [two](count) eggs\n    - buy [five](count) eggs for [the cake](note)\n",
    )
    assert tags(analyser.analyse(("buy", "forty", "one", "eggs"))) == "O B-count I-count O"


def test_only_the_parser_gives_a_hierarchy():
    words = ("fly", "to", "rome")
    city = Constituent("city", ("rome",))
    assert trained("classer").analyse(words).tree == Constituent("!S!", ("fly", "to", city))
    book = Constituent("book", ("fly", "to", Constituent("to", (city,))))
    assert trained("parser").analyse(words).tree == Constituent("!S!", (book,))


def test_neighbouring_values_share_their_role():
    labelled = tagged("abcd", ["B-to.city", "I-to.city", "B-to.state", "B-to.state"])
    values = (("city", ("a", "b")), ("state", ("c",)), ("state", ("d",)))
    assert tree_of(labelled, None, True) == ("!S!", (("to", values),))
    assert tree_of(labelled, "book", False) == ("!S!", values)
