"""The encoder against `transformers`, its regression against scikit-learn, and fetching."""

import socket

import numpy as np
import pytest
from sklearn.kernel_ridge import KernelRidge

import semdec
from semdec import SemdecError
from semdec.building.options import BuildOptions
from semdec.building.sentence_encoder import sentence_encoder_for
from semdec.nlu.intent import neighbours
from tests.hub import checksums_in, serving, start_building, with_a_weight_changed
from tests.nlu.intent import miniature

TEXTS = ["lock the door", "what's my balance", "play beyonce in the kitchen", "zbigniew", "hi"]


@pytest.fixture(scope="module")
def encoder():
    return sentence_encoder_for(BuildOptions())


def test_vectors_are_those_of_the_original_weights(encoder):
    import transformers

    name = "sentence-transformers/all-MiniLM-L6-v2"
    tokenizer = transformers.AutoTokenizer.from_pretrained(name)
    network = transformers.AutoModel.from_pretrained(name)
    for text in TEXTS:
        states = network(**tokenizer(text, return_tensors="pt")).last_hidden_state
        mean = states[0].mean(dim=0).detach().numpy()
        assert encoder.encode(text) @ mean / np.linalg.norm(mean) > 0.97


def test_a_very_long_text_is_cut(encoder):
    assert np.array_equal(encoder.encode("go " * 3000), encoder.encode("go " * 200))


def test_scores_are_a_kernel_ridge_regressions(encoder):
    ours, kept = neighbours.train_neighbours(encoder, [(t, n % 2) for n, t in enumerate(TEXTS)], 2)
    vectors, truth = [encoder.encode(t) for t, _ in kept], np.eye(2)[[n for _, n in kept]]
    # Between unit vectors, the squared distance is 2 - 2 cos.
    theirs = KernelRidge(kernel="rbf", gamma=1, alpha=0.3).fit(vectors, truth)
    expected = theirs.predict([encoder.encode("shut the gate")])[0]
    assert ours.scores(ours.similarities("shut the gate")) == pytest.approx(expected, abs=2e-3)


def test_only_large_intents_lose_examples(encoder, monkeypatch):
    monkeypatch.setattr(neighbours, "_MOST_EXAMPLES", 6)
    examples = [*((f"fly {n}", 0) for n in range(20)), ("stay", 1), ("rest", 1)]
    assert (
        sorted(neighbours.train_neighbours(encoder, examples, 2)[0].intent_of) == [0] * 4 + [1] * 2
    )


@pytest.fixture
def hub(tmp_path):
    with serving(miniature.write(tmp_path / "hub")) as server:
        yield server


@pytest.fixture
def build(hub, examples, tmp_path):
    """Gives the messages, and the model's encoder or the exit status."""

    def build(*flags, port=hub.server_port):
        source, checksums = examples / "home.yml", checksums_in(hub.folder)
        process = start_building(source, tmp_path, port, checksums, "--text-only", *flags)
        _, messages = process.communicate()
        assert "Traceback" not in messages
        return messages, process.returncode or semdec.load(tmp_path / "m").info()[
            "sentence_encoder"
        ]

    return build


def test_it_is_fetched_once_and_never_used_if_corrupt(hub, build):
    hub.faults = [with_a_weight_changed] * 2
    messages, name = build()
    assert ("serves another" in messages, name) == (True, None)
    messages, name = build()
    assert ("fetching Xenova/all-MiniLM-L6-v2" in messages, name) == (
        True,
        "Xenova/all-MiniLM-L6-v2",
    )
    hub.requests.clear()
    assert (build()[1], hub.requests) == (name, [])


def test_a_name_with_no_8_bit_network(hub, build):
    (hub.folder / "onnx" / "model_quantized.onnx").rename(hub.folder / "onnx" / "model.onnx")
    assert build("--sentence-encoder", "some/other")[1] == "some/other"


def test_offline_it_goes_on_unless_asked_by_name(build):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        messages, name = build(port=closed.getsockname()[1])
        assert (name, "Building without a sentence encoder" in messages) == (None, True)
        messages, status = build("--sentence-encoder", "some/other", port=closed.getsockname()[1])
        assert (status, "cannot fetch some/other" in messages) == (1, True)


@pytest.mark.parametrize(
    ("file", "content", "cause"),
    [
        ("tokenizer.json", None, "needs tokenizer.json"),
        ("tokenizer.json", b"{", "cannot be run"),
        ("onnx/model_quantized.onnx", None, "model.onnx"),
        ("onnx/model_quantized.onnx", b"\x08" * 99, "cannot be run"),
    ],
)
def test_a_folder_with_a_fault(examples, tmp_path, file, content, cause):
    (path := miniature.write(tmp_path / "own") / file).unlink()
    if content:
        path.write_bytes(content)
    with pytest.raises(SemdecError, match=f"own: .*{cause}"):
        semdec.build(examples / "home.yml", text_only=True, sentence_encoder=tmp_path / "own")


def test_names_and_sources_that_cannot_have_one(examples, text_model):
    for name in ("minilm", "../up", "a/b/c"):
        with pytest.raises(SemdecError, match="not a folder, a name such as"):
            semdec.build(examples / "home.yml", text_only=True, sentence_encoder=name)
    with pytest.raises(SemdecError, match="needs labelled text"):
        text_model("[stop]\nstop", sentence_encoder="some/other")
