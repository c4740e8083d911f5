"""What the Viterbi search refuses by itself. The speech is synthetic (flite), or made of scores."""

import string

import numpy as np
import pytest
import soundfile

import semdec
from semdec.graphs.g.rivals import asides_of, substitutes_in
from semdec.languages.english.language import English
from semdec.model import decoder_of

GRAMMAR = """[Lock]
lock the (front | back){door} door
[On]
turn on the fan
[Off]
turn off the fan
[Heat]
set the heat to (10..30){degrees} degrees
[Sleep]
don't wake me up
"""
LOCK = ("Lock", [("door", "front")])
TOKENS = ["<pad>", "|", "'", *string.ascii_lowercase]


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    (file := tmp_path_factory.mktemp("alone") / "g.ini").write_text(GRAMMAR)
    (file.parent / "tokens.txt").write_text("".join(f"{t} {n}\n" for n, t in enumerate(TOKENS)))
    return file


@pytest.fixture(scope="module")
def model(source):
    return semdec.build(source, whisper="none")


CASES = [
    ("lock the front door", LOCK),
    ("hey jarvis lock the front door thank you", LOCK),
    ("don't wake me up", ("Sleep", [])),
    ("set the heat to twenty degrees", ("Heat", [("degrees", 20)])),
    ("do not lock the front door", "negated"),
    ("never lock the front door", "negated"),
    ("unlock the front door", "negated"),
    ("did you lock the front door", "stray_words"),
    ("set the heat to sixty degrees", "unknown_value"),
    ("lock the front door when the children are asleep", "low_confidence"),
]


@pytest.mark.parametrize(("said", "expected"), CASES)
def test_with_the_default_model(model, speak, meaning, said, expected):
    result = model.decode(speak(said))
    assert (result.reason or meaning(result)) == expected


@pytest.mark.parametrize(("said", "expected"), [*CASES, ("lock the front drawer", None)])
def test_with_perfect_ctc_scores(source, tmp_path, meaning, said, expected):
    letters = [TOKENS.index(own) for own in said.replace(" ", "|")]
    frames = [0] * 10 + [n for letter in letters for n in (letter, letter, 0)] + [0] * 10
    np.save(tmp_path / "x.npy", 12.0 * np.eye(len(TOKENS))[frames])
    result = semdec.build(source, am=source.parent, whisper="none").decode(tmp_path / "x.npy")
    assert (result.reason or meaning(result) if expected else result.status) == (
        expected or "no_match"
    )


def test_rivals_give_way_when_rejection_is_off(model, speak, meaning):
    everything = semdec.SearchOptions(sensitivity=1)
    assert meaning(model.decode(speak("never lock the front door"), options=everything)) == LOCK


def test_nothing_that_the_grammar_has_in_that_place_is_a_rival(model):
    network = decoder_of(model).parts.network
    openings = {own.words for own in asides_of(network, English())}
    assert (("don't",) in openings, ("never",) in openings) == (False, True)
    words = [set(own.words) for own in substitutes_in(network, English())]
    assert not {"on", "off"} & set().union(*words)
    assert any("unlock" in own for own in words)
    assert any("sixty" in own and "twenty" not in own for own in words)


def test_a_long_recording_points_to_listen(model, speak):
    said, rate = soundfile.read(speak("lock the front door"))
    assert "warning" not in model.decode(said, rate).to_dict()
    many = np.tile(np.pad(said, 4 * rate), 8)
    assert "semdec listen" in model.decode(many, rate).to_dict()["warning"]
