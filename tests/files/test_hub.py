"""Downloads with the client's default settings, from a stand-in for Hugging Face on loopback."""

import hashlib
import time
from pathlib import Path

import pytest

from semdec.am_interface.whisper.fetching import MEGABYTES
from semdec.building.sentence_encoder import DEFAULT_ENCODER, MULTILINGUAL_ENCODER
from semdec.files.weights.pinned import PINS
from tests.hub import (
    checksums_in,
    serving,
    start_python,
    with_a_weight_changed,
    with_another_weight_changed,
)

PINNED, UNPINNED = "openai/whisper-tiny", "some/other"
WEIGHTS = bytes(range(256)) * 600
# One process serves a whole test, since it takes longer to start than to download.
FETCHING = """
import sys
from semdec.files.weights.hub import FetchError, fetched
for repository in sys.stdin:
    try:
        print(fetched(repository.strip(), ["config.json", "model.safetensors"], str), flush=True)
    except FetchError as error:
        print(error, flush=True)
"""


@pytest.fixture
def hub(tmp_path):
    (folder := tmp_path / "hub").mkdir()
    (folder / "config.json").write_text("{}")
    (folder / "model.safetensors").write_bytes(WEIGHTS)
    with serving(folder) as server:
        yield server


@pytest.fixture
def fetch(hub, tmp_path):
    """Gives the file of weights, or the error's message."""

    def fetch(repository=PINNED):
        hub.requests.clear()
        print(repository, file=process.stdin, flush=True)
        answer = process.stdout.readline().strip()
        assert answer, process.stderr.read()
        return Path(answer, "model.safetensors") if answer.startswith(str(tmp_path)) else answer

    with start_python(FETCHING, [], tmp_path, hub.server_port, checksums_in(hub.folder)) as process:
        yield fetch
        process.kill()


def test_every_default_is_pinned():
    whispers = {f"openai/whisper-{size}" for size in MEGABYTES}
    assert PINS.keys() == {DEFAULT_ENCODER, MULTILINGUAL_ENCODER, *whispers}


@pytest.mark.parametrize("has_xet", [False, True])
def test_either_layout_is_reused_and_mended(hub, fetch, has_xet):
    hub.has_xet = has_xet
    for repository in (PINNED, UNPINNED):
        file = fetch(repository)
        assert file.read_bytes() == WEIGHTS
        assert (file.resolve().name in hub.by_xet_hash) == has_xet
        assert (fetch(repository), hub.requests) == (file, [])
        file.chmod(0o600)
        file.write_bytes(with_a_weight_changed(WEIGHTS))
        assert fetch(repository).read_bytes() == WEIGHTS


@pytest.mark.parametrize("has_xet", [False, True])
def test_a_damaged_download_is_never_used(hub, fetch, has_xet):
    hub.has_xet = has_xet
    # With the same weights, Xet would not download for the second.
    for repository, weights in ((PINNED, WEIGHTS), (UNPINNED, WEIGHTS[1:])):
        (hub.folder / "model.safetensors").write_bytes(weights)
        hub.faults = [with_a_weight_changed, with_another_weight_changed]
        assert "arrived damaged twice" in fetch(repository)
        assert fetch(repository).read_bytes() == weights


def test_another_file_is_named_and_refused(hub, fetch):
    for name, other in (("config.json", b"[]"), ("model.safetensors", WEIGHTS[1:])):
        expected = (file := hub.folder / name).read_bytes()
        file.write_bytes(other)
        found, wanted = (hashlib.sha256(data).hexdigest() for data in (other, expected))
        message = fetch()
        assert f"serves another {name} for {PINNED}" in message
        assert f"{found}, not {wanted}" in message
        file.write_bytes(expected)
    assert fetch().read_bytes() == WEIGHTS


def test_the_pinned_commit_is_asked_for_and_the_latest_will_do(hub, fetch):
    assert fetch().read_bytes() == WEIGHTS
    assert not any("/main/" in request for request in hub.requests)
    hub.lost_commits = [PINS["openai/whisper-base"].commit]
    assert fetch("openai/whisper-base").read_bytes() == WEIGHTS
    assert fetch("openai/whisper-base").read_bytes() == WEIGHTS
    assert hub.requests == []


def test_a_slow_xet_download_brings_advice(hub, tmp_path):
    impatient = """
import logging, semdec.files.weights.hub
logging.basicConfig(level="INFO")
semdec.files.weights.hub._LONG_WAIT = 0.01
"""
    hub.faults = [lambda data: time.sleep(0.3) or data]
    checksums = checksums_in(hub.folder)
    process = start_python(impatient + FETCHING, [], tmp_path, hub.server_port, checksums)
    folder, messages = process.communicate(PINNED)
    assert "still fetching model.safetensors. If a firewall" in messages
    assert Path(folder.strip(), "model.safetensors").read_bytes() == WEIGHTS


def test_a_hub_that_refuses(hub, fetch):
    hub.statuses = [403]
    assert f"cannot fetch {PINNED} from Hugging Face (403" in fetch()
    hub.blocks_xet = True
    assert "set HF_HUB_DISABLE_XET=1" in fetch()
    hub.blocks_xet, hub.statuses = False, [503]
    assert fetch().read_bytes() == WEIGHTS
    (hub.folder / "model.safetensors").unlink()
    assert "(no model.safetensors there)" in fetch(UNPINNED)
