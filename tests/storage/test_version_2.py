"""Files of format version 2. Every later version must open them, and understand them alike."""

import json
from pathlib import Path

import numpy as np
import pytest

import semdec
from semdec.am_interface.whisper.network import running
from semdec.am_interface.whisper.token_tree import TokenTree
from semdec.model import decoder_of
from tests.am_interface import tiny_models as tiny

STORED = Path(__file__).parent.parent / "stored" / "2"


@pytest.fixture(scope="module")
def expected():
    return json.loads((STORED / "expected.json").read_text())


def first_logs(model):
    """Of a few tokens, at the start of a transcript of a fixed sound."""
    whisper = running(decoder_of(model).parts.whisper.network)
    heard = whisper.encode(np.outer(np.arange(1, 51), np.arange(1, 81)).astype(np.float32))
    with TokenTree(whisper, heard, whisper.opening("en")) as tree:
        tree.score([tree.root])
        return tree.root.logs[70:78]


@pytest.mark.parametrize("name", ["encoder.semdec", "plain.semdec"])
def test_examples_an_encoder_and_a_tagger(folder, expected, meaning, name):
    model, has_all = semdec.load(folder / name), name == "encoder.semdec"
    facts = model.info()
    assert (facts["sentence_encoder"], facts["tagger"]) == (
        ("letters", "parser") if has_all else (None, None)
    )
    flight = model.parse("fly to oslo with five seats")
    assert meaning(flight) == ("fly", [("to.city", "oslo"), ("seats", 5)])
    assert len(model.parse("open locker 0071 and fly to rome").commands) == 2
    assert model.parse("fly to the moon").reason == "out_of_scope"
    assert model.parse("don't open locker 0071").status == "no_match"
    loose = model.parse("fly me over to oslo", options=semdec.SearchOptions(sensitivity=1))
    assert loose.confidence == pytest.approx(expected["confidence"][name], abs=0.01)


def test_whisper(folder, expected):
    model = semdec.load(folder / "whisper.semdec")
    assert first_logs(model) == pytest.approx(expected["first log probabilities"], abs=0.15)
    assert decoder_of(model).parts.acceptance.terms["whisper"].weights["worst regret"] == -2.971
    assert model.decode(tiny.burst(), 16000).transcript is not None


def test_the_default_acoustic_model_with_its_own_denoiser_and_examples(folder, examples, meaning):
    model = semdec.load(folder / "default.semdec")
    result = model.decode(examples / "dim.wav")
    assert meaning(result) == ("dim", [("room", "lounge"), ("level", "fifty")])
    assert result.response == "Dimmed"
    assert model.decode(examples / "dont.wav").status == "no_match"
    assert list(model.info()["guessed_pronunciations"]) == ["quxford"]
    assert decoder_of(model).parts.examples[0].parts[:2] == [["dim the", ""], ["lounge", "room"]]


def test_replaced_lists_and_another_languages_templates(folder, meaning):
    listed = semdec.load(folder / "listed.semdec").parse("dim the attic lights to ten percent")
    assert meaning(listed) == ("dim", [("room", "room_3"), ("level", "ten")])
    german = semdec.load(folder / "german.semdec").parse("öffne doch Tür einundzwanzig")
    assert meaning(german) == ("Oeffnen", [("nummer", 21)])
