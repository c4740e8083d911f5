"""Files that version 1 wrote. Every later version must open them, and understand them alike."""

import json
import zipfile
from pathlib import Path

import numpy as np
import pytest
import soundfile

import semdec
from semdec.research.rescoring.rescorer_file import load_rescorer

STORED = Path(__file__).parent / "stored" / "1"
EXPECTED = json.loads((STORED / "expected.json").read_text())
DIM = ("dim", [("room", "living room"), ("level", 50)])


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    with zipfile.ZipFile(STORED / "files.zip") as archive:
        archive.extractall(folder := tmp_path_factory.mktemp("stored"))
    return folder


def test_the_default_acoustic_model(folder, examples, meaning):
    model, (audio, rate) = (
        semdec.load(folder / "default.semdec"),
        soundfile.read(examples / "dim.wav"),
    )
    noisy = audio + np.random.default_rng(0).normal(0, 0.01, len(audio))
    stream = model.stream(rate)
    final = (stream.feed(audio) + stream.finish())[-1].result
    assert [*map(meaning, (model.decode(audio, rate), model.decode(noisy, rate), final))] == [
        DIM
    ] * 3
    model.export("slf", folder)
    assert "{open}lounge L AW N JH" in (folder / "annotated.dict").read_text()


@pytest.mark.parametrize("name", ["default.semdec", "text.semdec"])
def test_typed_text(folder, name, meaning):
    assert meaning(semdec.load(folder / name).parse("dim the lounge lights to 50%")) == DIM


@pytest.mark.parametrize("name", [name for name in EXPECTED if name.endswith(".semdec")])
def test_each_kind_of_scorer(folder, name):
    model, options = semdec.load(folder / name), semdec.SearchOptions(sensitivity=1)
    assert model.decode((folder / name).with_suffix(".npy"), options=options).text == EXPECTED[name]


@pytest.mark.parametrize("name", [name for name in EXPECTED if name.endswith(".rescorer")])
def test_each_kind_of_rescorer(folder, name):
    logs = load_rescorer(folder / name).log_probabilities(
        ("fly", "from", "rome", "to", "new", "york")
    )
    assert logs.sum() == pytest.approx(EXPECTED[name], abs=1e-3)
