"""Files of format version 2. Every later version must open them, and understand them alike."""

import json
import zipfile
from pathlib import Path

import numpy as np
import pytest

import semdec
from semdec.am_interface.whisper.network import running
from semdec.am_interface.whisper.token_tree import TokenTree
from tests.am_interface import tiny_models as tiny

STORED = Path(__file__).parent.parent / "stored" / "2"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    with zipfile.ZipFile(STORED / "files.zip") as archive:
        archive.extractall(folder := tmp_path_factory.mktemp("stored"))
    return folder


@pytest.fixture(scope="module")
def expected():
    return json.loads((STORED / "expected.json").read_text())


def first_logs(model):
    """Of a few tokens, at the start of a transcript of a fixed sound."""
    whisper = running(model._parts.whisper.network)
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
    assert model._parts.whisper.acceptance.frame["worst regret"] == -2.971
    assert model.decode(tiny.burst(), 16000).transcript is not None
