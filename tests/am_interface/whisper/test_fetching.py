"""Downloads from a stand-in for Hugging Face on loopback, and folders that are not Whispers."""

import json
import socket

import numpy as np
import pytest
from safetensors.numpy import save_file

import semdec
from semdec import SemdecError
from semdec.am_interface.whisper.fetching import whisper_named
from semdec.model import decoder_of
from tests.am_interface.whisper import miniature
from tests.hub import checksums_in, serving, start_building, with_a_weight_changed


@pytest.fixture
def hub(tmp_path):
    with serving(miniature.write(tmp_path / "hub")) as server:
        yield server


@pytest.fixture
def start_build(hub, write, tmp_path):
    source = write("g.ini", "[stop]\nstop")

    def start_build(*flags, port=hub.server_port):
        return start_building(source, tmp_path, port, checksums_in(hub.folder), *flags)

    return start_build


@pytest.fixture
def build(start_build, tmp_path):
    """Gives the messages, and the model's Whisper or the exit status."""

    def build(*flags, **options):
        _, messages = (process := start_build(*flags, **options)).communicate()
        assert "Traceback" not in messages
        return messages, process.returncode or semdec.load(tmp_path / "m").info()["whisper"]

    return build


def test_it_is_fetched_once_and_a_damaged_cache_is_made_again(hub, build, tmp_path):
    messages, name = build()
    assert ("fetching openai/whisper-base" in messages, name) == (True, "base")
    whole = (tmp_path / "m").read_bytes()
    hub.requests.clear()
    messages, name = build()
    assert ("fetching" in messages, name, hub.requests) == (False, "base", [])
    (cached,) = (tmp_path / "cache").iterdir()
    data = cached.read_bytes()
    cached.write_bytes(data[:50_000] + bytes(100) + data[50_100:])
    assert build()[1] == "base"
    assert (tmp_path / "m").read_bytes() == whole


def test_a_corrupt_download_is_never_used(hub, build, tmp_path):
    hub.faults = [with_a_weight_changed] * 2
    messages, status = build("--whisper", "tiny")
    assert (status, "serves another" in messages, (tmp_path / "m").exists()) == (1, True, False)
    assert build("--whisper", "tiny")[1] == "tiny"
    ours = decoder_of(semdec.load(tmp_path / "m")).parts.whisper.network.arrays
    assert all(
        np.array_equal(ours[k], array) for k, array in whisper_named(hub.folder).arrays.items()
    )


def test_a_build_that_is_killed_in_mid_download(hub, start_build, build, tmp_path):
    def killing(data):
        process.kill()
        return data[: len(data) // 2]

    hub.faults = [killing]
    process = start_build()
    process.communicate()
    assert (hub.faults, (tmp_path / "m").exists()) == ([], False)
    assert build()[1] == "base"


def test_offline_it_goes_on_unless_asked_by_name(build):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        messages, name = build(port=closed.getsockname()[1])
        assert (name, "Building without Whisper" in messages) == (None, True)
        messages, status = build("--whisper", "base", port=closed.getsockname()[1])
        assert (status, "cannot fetch openai/whisper-base" in messages) == (1, True)


def edit_config(**changes):
    return lambda f: (f / "config.json").write_text(json.dumps(miniature.CONFIG | changes))


def edit_weights(name, change):
    weights = miniature.weights()
    weights[f"model.{name}"] = change(weights[f"model.{name}"])
    return lambda folder: save_file(weights, folder / "model.safetensors")


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda f: (f / "config.json").unlink(), "config.json: no such file"),
        (lambda f: (f / "config.json").write_text("{\n,"), "config.json:2: "),
        (lambda f: (f / "tokenizer.json").unlink(), "no tokenizer.json"),
        (lambda f: (f / "model.safetensors").unlink(), "no model.safetensors"),
        (lambda f: (f / "model.safetensors").write_bytes(b"\x08" * 99), "weights are damaged"),
        (edit_config(model_type="wav2vec2"), "'wav2vec2', not whisper"),
        (edit_config(decoder_layers=3), "it lacks 'decoder.layers.2"),
        (edit_config(decoder_attention_heads=0), "not a whole Whisper"),
        (edit_config(num_mel_bins=128), "do not fit its config.json"),
        (edit_weights("encoder.conv1.bias", lambda a: a * np.nan), "holds NaN"),
        (edit_weights("encoder.conv1.bias", lambda a: a.astype(np.int8)), "I8, not floats"),
    ],
)
def test_a_folder_with_a_fault(tmp_path, spoil, cause):
    spoil(folder := miniature.write(tmp_path / "tuned"))
    with pytest.raises(SemdecError, match=cause):
        whisper_named(folder)


def test_names_and_defaults(examples, tmp_path):
    with pytest.raises(SemdecError, match="huge: not a folder with a Whisper in it, or tiny, base"):
        semdec.build(examples / "home.yml", whisper="huge")
    with pytest.raises(SemdecError, match="text only"):
        semdec.build(examples / "home.yml", whisper="base", text_only=True)
    choices = [
        {"text_only": True},
        {"whisper": "none"},
        {"whisper": miniature.write(tmp_path / "a")},
    ]
    names = [semdec.build(examples / "home.yml", **own).info()["whisper"] for own in choices]
    assert names == [None, None, "a"]
