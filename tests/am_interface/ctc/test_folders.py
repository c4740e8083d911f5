"""CTC models, as Hugging Face, fairseq, NeMo and icefall leave them."""

import json

import numpy as np
import onnx
import pytest
from onnx import TensorProto, helper, numpy_helper

import semdec
from semdec.am_interface.ctc.onnx_network import OnnxNetwork
from semdec.am_interface.loading import read_acoustic_model
from semdec.errors import InputError


def network(shape, nodes, **weights):
    graph = helper.make_graph(
        [helper.make_node(op, given, [made], **own) for op, given, made, own in nodes],
        "g",
        [helper.make_tensor_value_info("x", TensorProto.FLOAT, shape)],
        [helper.make_tensor_value_info("y", TensorProto.FLOAT, None)],
        [numpy_helper.from_array(value, name) for name, value in weights.items()],
    )
    return helper.make_model(graph, ir_version=8, opset_imports=[helper.make_opsetid("", 11)])


def always(column, count):
    """Writes one token, fifty times a second."""
    nodes = [
        ("Unsqueeze", ["x"], "a", {"axes": [1]}),
        ("Conv", ["a", "w", "b"], "c", {"strides": [320]}),
        ("Transpose", ["c"], "y", {"perm": [0, 2, 1]}),
    ]
    w, b = np.zeros((count, 1, 320), np.float32), 9 * np.eye(count, dtype=np.float32)[column]
    return network([1, "n"], nodes, w=w, b=b)


@pytest.mark.parametrize(
    ("files", "idle", "blank"),
    [
        ({"vocab.json": {"a": 0, "b": 1}, "added_tokens.json": {"[PAD]": 2, "<s>": 3}}, 2, "[PAD]"),
        (
            {"vocab.json": {"deu": {"x": 0}, "eng": {"<pad>": 0, "a": 1, "b": 2, "|": 3}}},
            0,
            "<pad>",
        ),
        ({"tokens.json": ["<pad>", "a", "b", "<s>"]}, 3, "<s>"),
        ({"tokens.json": ["<s>", "<pad>", "a", "b"]}, None, "<s>"),
        ({"tokens.json": ["a", "b", "c"]}, None, "<blank>"),
    ],
)
def test_the_blank_is_found(write, tmp_path, files, idle, blank):
    for name, content in files.items():
        write(name, json.dumps(content))
    if idle is not None:
        outside = {"save_as_external_data": True, "location": "weights", "size_threshold": 0}
        onnx.save(always(idle, 4), tmp_path / "model.onnx", **outside)
    model = read_acoustic_model(tmp_path)
    assert (model.silence, model.spell("ab")[0][:2]) == (blank, ("a", "b"))


def test_the_blank_can_be_named(write, tmp_path):
    am, grammar = (
        write("am/tokens.txt", "a\n~\nb\n").parent,
        write("g.jsgf", "public <r> = ab | ba;"),
    )
    np.save(tmp_path / "x.npy", 9.0 * np.eye(3)[[1, 2, 1, 0, 1]])
    assert semdec.build(grammar, am=am, blank="~").decode(tmp_path / "x.npy").text == "ba"
    with pytest.raises(InputError, match="no token '!' to be the blank"):
        semdec.build(grammar, am=am, blank="!")


@pytest.mark.parametrize(
    ("shape", "perm", "mel"),
    [
        ([1, 80, "t"], [0, 2, 1], lambda hz: (15 + 27 * np.log(hz / 1000) / np.log(6.4)) / 45.245),
        ([1, "t", 80], [0, 1, 2], lambda hz: np.log((700 + hz) / 720) / np.log(8300 / 720)),
    ],
    ids=["NeMo, on Slaney's scale", "icefall, on Kaldi's"],
)
def test_a_network_that_takes_features_gets_them(shape, perm, mel):
    echo = OnnxNetwork(
        network(shape, [("Transpose", ["x"], "y", {"perm": perm})]).SerializeToString()
    )
    samples = np.random.default_rng(0).normal(0, 0.1, 160_000).astype(np.float32)
    samples[8000:16_000] += np.sin(2 * np.pi * 2000 * np.arange(8000) / 16_000)
    rows = echo.logits(samples)
    assert rows.shape == (1000, 80)
    rise = rows[55:95].mean(axis=0) - rows[105:].mean(axis=0)
    assert rise.argmax() + 1 == pytest.approx(81 * mel(2000), abs=1.5)


def test_wav2vec2_by_name(examples, home, meaning, speak):
    model = semdec.build(examples / "home.yml", am="facebook/wav2vec2-base-960h")
    assert meaning(model.decode(examples / "dim.wav")) == meaning(home.decode(examples / "dim.wav"))
    assert model.decode(speak("do not turn on the kitchen lights")).status == "no_match"
