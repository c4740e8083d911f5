"""The reduction that stands in for OpenFst's, held against it."""

from itertools import product

import pytest
from hypothesis import given
from hypothesis import strategies as st

from semdec.decode.whisper.beam.word_graph import WordGraph
from semdec.graphs import optimise
from semdec.graphs.determinise import determinised
from semdec.graphs.network import NetworkBuilder
from semdec.symbols import LabelledWord

STATES = st.integers(0, 5)
ARCS = st.tuples(STATES, STATES, st.sampled_from([0.0, 0.5, 1.0]), st.sampled_from(["a", "b", ""]))


@given(arcs=st.lists(ARCS, min_size=1, max_size=14), finals=st.sets(STATES, min_size=1))
def test_every_sentence_keeps_its_cost(arcs, finals):
    builder = NetworkBuilder([LabelledWord("a")])
    for _ in range(5):
        builder.add_state()
    for source, target, cost, word in arcs:
        builder.add_arc(source, target, cost, LabelledWord(word) if word else None)
    for state in finals:
        builder.set_final(state, state / 4)
    network = builder.finish()
    ours, theirs = (WordGraph(own(network)) for own in (optimise.reduced, determinised))
    for words in (own for length in range(5) for own in product("ab", repeat=length)):
        assert sum(ours.costs_of(words)) == pytest.approx(sum(theirs.costs_of(words)), abs=0.01)


def test_real_grammars_mean_the_same(text_model, meaning, monkeypatch):
    grammar = "[A]\npay ($semdec/money){sum} [on ($semdec/date){day}]\n[B]\nset (1..500){n} [now]\n"
    theirs = text_model(grammar)
    monkeypatch.setattr(optimise, "has_pynini", lambda: False)
    ours = text_model(grammar)
    assert ours.info()["network"] != theirs.info()["network"]
    for text in (own.text for model in (ours, theirs) for own in model.samples(40)):
        assert meaning(ours.parse(text)) == meaning(theirs.parse(text))
