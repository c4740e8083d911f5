"""Files of format version 3. Every later version must open them, and understand them alike."""

import json
from pathlib import Path

import pytest

import semdec
from tests.am_interface import tiny_models as tiny

STORED = Path(__file__).parent.parent / "stored" / "3"


def test_a_sure_result_does_not_ask_its_whisper_of_random_weights(folder, examples):
    result = semdec.load(folder / "default.semdec").decode(examples / "dim.wav")
    assert (result.intent, result.transcript) == ("dim", "dim the lounge lights to fifty percent")
    expected = json.loads((STORED / "expected.json").read_text())
    assert result.confidence == pytest.approx(expected["confidence"], abs=0.01)


def test_it_carries_what_a_new_list_needs(folder):
    model = semdec.load(folder / "sources.semdec").with_lists({"word": ["abab"]})
    assert model.info()["guessed_pronunciations"] == {"abab": ["a b a b"]}
    options = semdec.SearchOptions(sensitivity=1)
    assert model.decode(tiny.burst(), 16_000, options=options).text == "abab"


def test_examples_and_an_encoder(folder, meaning):
    model = semdec.load(folder / "encoder.semdec")
    assert meaning(model.parse("please fly to oslo")) == ("fly", [("city", "oslo")])
    assert model.parse("don't fly to oslo").reason == "negated"
