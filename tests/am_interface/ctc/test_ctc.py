import importlib.util
import json
import shutil
import string
from itertools import groupby
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import semdec
from semdec.am_interface.ctc.tokens import read_tokens
from semdec.errors import InputError
from semdec.languages.english.pronunciation import _IPA

GRAMMAR = "public <order> = [a] (coffee | cofe | tea) {drink} [too];"
MODELS = {
    "letters": (
        ["<pad>", "|", *string.ascii_uppercase],
        "A | C O F <pad> F E <pad> E | T O <pad> O",
    ),
    "sentence pieces": (
        ["<blk>", "▁", "▁a", "▁co", "ff", "f", "e", "ee", "▁t", "a", "oo"],
        "▁a ▁co ff ee ▁t oo",
    ),
    "word pieces": (
        ["[PAD]", "a", "co", "##f", "##e", "##fee", "t", "##ea", "##oo"],
        "a co ##f ##fee t ##oo",
    ),
    "phones": (["<blank>", *map(str.lower, _IPA)], "ah k aa f iy t uw"),
}


def logits(tokens, frames):
    return 9.0 * np.eye(len(tokens))[[tokens.index(token) for token in frames]]


@pytest.mark.parametrize("kind", MODELS)
def test_stored_scores_in_each_kind_of_token(write, tmp_path, meaning, kind):
    tokens, said = MODELS[kind]
    am = write("am/tokens.txt", "".join(f"{token} {n}\n" for n, token in enumerate(tokens))).parent
    semdec.build(write("g.jsgf", GRAMMAR), am=am).save(tmp_path / "m")
    frames = (
        [tokens[0]] * 10 + [token for token in said.split() for _ in range(2)] + [tokens[0]] * 5
    )
    np.save(tmp_path / "x.npy", logits(tokens, frames)[None])
    result = semdec.load(tmp_path / "m").decode(tmp_path / "x.npy")
    assert (result.text, meaning(result)) == ("a coffee too", ("order", [("drink", "coffee")]))
    assert (result.words[0].start, result.words[-1].end) == (
        0.2,
        pytest.approx(0.02 * (len(frames) - 5)),
    )


@pytest.fixture(scope="module")
def spelling(tmp_path_factory):
    folder = tmp_path_factory.mktemp("ctc")
    (folder / "vocab.json").write_text(json.dumps({"a": 1, "b": 2, "<pad>": 0}))
    words = [f"{n:b}"[1:].replace("0", "a").replace("1", "b") for n in range(2, 64)]
    (folder / "g.jsgf").write_text(f"public <word> = {' | '.join(words)};")
    return semdec.build(folder / "g.jsgf", am=folder), folder / "x.npy"


@given(st.lists(st.sampled_from("_ab"), min_size=1, max_size=5))
def test_words_are_what_ctcs_collapse_gives(spelling, frames):
    model, file = spelling
    np.save(file, logits("_ab", frames))
    expected = "".join(token for token, _ in groupby(frames)).replace("_", "")
    assert model.decode(file, options=semdec.SearchOptions(sensitivity=1)).text == expected


def test_scores_of_the_wrong_kind(spelling, examples):
    model, file = spelling
    cases = {
        "expected scores for 3 tokens a frame, found 5": np.zeros((4, 5)),
        "found probabilities": np.full((4, 3), 1 / 3),
        "NaN": np.full((4, 3), np.nan),
        "a row for each frame": np.zeros(4),
    }
    for cause, scores in cases.items():
        np.save(file, scores)
        assert cause in model.decode(file).error
    assert "found audio" in model.decode(examples / "dim.wav").error


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("t.txt", "<blk>\r\n \r\n1\r\n"),
        ("t.txt", "1 2\n<blk> 0\n  1\n#0 3\n"),
        ("t.json", '["<blk>", " ", "1"]'),
        ("t.json", '{"1": 2, " ": 1, "<blk>": 0}'),
    ],
)
def test_lists_of_tokens(write, name, content):
    assert read_tokens(write(name, content)) == ["<blk>", " ", "1"]


@pytest.fixture
def onnx_folder(tmp_path):
    assets = Path(importlib.util.find_spec("hama").origin).parent / "assets"
    shutil.copy(assets / "asr_waveform_fp16.onnx", tmp_path)
    tokens = json.loads((assets / "g2p_vocab.json").read_text())["decoder"]
    (tmp_path / "tokens.json").write_text(json.dumps([*tokens, "<wb>"]))
    return tmp_path


def test_a_real_onnx_model_travels_in_the_model_file(onnx_folder, examples, meaning, home):
    semdec.build(examples / "home.yml", am=onnx_folder).save(onnx_folder / "m")
    next(onnx_folder.glob("*.onnx")).unlink()
    result, expected = (
        m.decode(examples / "dim.wav") for m in (semdec.load(onnx_folder / "m"), home)
    )
    assert meaning(result) == meaning(expected)
    assert result.slots[-1].start == pytest.approx(expected.slots[-1].start, abs=0.15)


def test_faults_in_a_model(onnx_folder, examples):
    (onnx_folder / "tokens.json").write_text('["<blk>", "a"]')
    with pytest.raises(InputError, match="lists 2 tokens, but the network scores 191"):
        semdec.build(examples / "home.yml", am=onnx_folder)
    next(onnx_folder.glob("*.onnx")).write_text("nonsense")
    with pytest.raises(InputError, match="not an ONNX model"):
        semdec.build(examples / "home.yml", am=onnx_folder)
