"""With `best_path`, a result is the lattice's best path, which OpenFst finds here."""

import re
import string

import numpy as np
import pytest
import pywrapfst
from hypothesis import given
from hypothesis import strategies as st

import semdec

TOKENS = ["<pad>", "|", "'", *string.ascii_lowercase]
CORPUS = """nlu:
- intent: list
  examples: |
    - show flights to [boston](city)
    - show flights from [rome](origin) to [oslo](city)
- intent: fare
  examples: |
    - a cheap ticket to [rome](city)
    - price of a ticket from [boston](origin)
"""
WORDS = "show flights to from a cheap ticket price of boston rome oslo".split()  # noqa: SIM905


@pytest.fixture(scope="module", params=["sslm", "annotated"])
def model(request, tmp_path_factory):
    (source := tmp_path_factory.mktemp("best") / "flights.yml").write_text(CORPUS)
    (source.parent / "tokens.txt").write_text("".join(f"{t} {n}\n" for n, t in enumerate(TOKENS)))
    return semdec.build(source, kind=request.param, am=source.parent, sentence_encoder="none")


def shortest_path(slf):
    """The names on the best path of a lattice in HTK's format."""
    header = dict(re.findall(r"\b(lmscale|end)=(\S+)", slf))
    links = re.findall(r"S=(\d+) E=(\d+) W=(\S+) a=(\S+) l=(\S+)", slf)
    compiler = pywrapfst.Compiler(acceptor=True, keep_state_numbering=True)
    for number, (source, target, _, sound, graph) in sorted(
        enumerate(links), key=lambda link: link[1][0] != "0"
    ):
        cost = -float(graph) - float(sound) / float(header["lmscale"])
        compiler.write(f"{source} {target} {number + 1} {cost}\n")
    compiler.write(f"{header['end']}\n")
    path = pywrapfst.shortestpath(compiler.compile()).topsort()
    return " ".join(links[arc.ilabel - 1][2] for state in path.states() for arc in path.arcs(state))


def frame(result):
    slots = [(slot.name, slot.value) for slot in result.slots]
    return result.status, result.intent, slots, [(word.word, word.label) for word in result.words]


@given(words=st.lists(st.sampled_from(WORDS), min_size=2, max_size=6), seed=st.integers(0, 99))
def test_intent_slots_and_labels_are_the_lattices(model, tmp_path, words, seed):
    letters = [TOKENS.index(letter) for letter in "|".join(words)]
    frames = [0] * 5 + [n for letter in letters for n in (letter, letter, 0)] + [0] * 5
    scores = 9 * np.eye(len(TOKENS))[frames]
    np.save(tmp_path / "x.npy", np.random.default_rng(seed).normal(scores, 1.5))
    options = semdec.SearchOptions(best_path=True, beam=40)
    (result,) = model.decode_all(tmp_path / "x.npy", options=options, lattices=tmp_path / "out")
    (lattice,) = (tmp_path / "out").glob("x.*")
    assert (result.status, result.decided_by) == ("ok", "search")
    assert frame(result) == frame(model.frame(shortest_path(lattice.read_text())))


def test_decided_by_names_the_step_that_changed_the_frame(text_model):
    model = text_model(CORPUS)
    texts = ["show flights to rome", "show flights to rome and a cheap ticket to oslo"]
    assert [model.parse(text).decided_by for text in texts] == ["search", "rescoring"]
    alone = model.parse(texts[1], options=semdec.SearchOptions(best_path=True))
    assert (len(alone.commands), alone.decided_by) == (1, "search")
