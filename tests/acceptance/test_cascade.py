"""Whisper is asked only in doubt. The speech is synthetic (flite), unless it is from the data."""

import subprocess
import sys
from dataclasses import replace
from unittest import mock

import numpy as np
import pytest
import soundfile

import semdec
from semdec import SearchOptions
from semdec.decode.whisper.search import WhisperSearch

CAREFUL = SearchOptions(careful=True)
DIM = ("dim", [("room", "living room"), ("device", "lights"), ("level", "50%")])


@pytest.fixture
def asked():
    propose = WhisperSearch.propose
    with mock.patch.object(WhisperSearch, "propose", autospec=True, side_effect=propose) as calls:
        yield calls


def test_a_sure_result_is_the_viterbi_searchs_own(home, examples, meaning, asked):
    result = home.decode(examples / "dim.wav")
    assert (meaning(result), result.decided_by, asked.call_count) == (DIM, "search", 0)
    alone = home.decode(examples / "dim.wav", options=SearchOptions(fast=True))
    assert result == replace(alone, transcript="dim the lounge lights to fifty percent")


def test_a_list_changes_nothing_of_a_sure_result(home, examples, asked):
    listed = home.decode(examples / "dim.wav", options=SearchOptions(nbest=3))
    assert replace(listed, nbest=None) == home.decode(examples / "dim.wav")
    assert (listed.nbest[0].result.intent, asked.call_count) == ("dim", 0)


def test_careful_always_asks(home, examples, meaning, asked):
    result = home.decode(examples / "dim.wav", options=CAREFUL)
    assert (meaning(result), "50%" in result.transcript, asked.call_count) == (DIM, True, 1)


def test_a_confidence_that_the_viterbi_search_cannot_reach_asks(home, examples, asked):
    wanted = (1 + home.decode(examples / "dim.wav").confidence) / 2
    home.decode(examples / "dim.wav", options=SearchOptions(min_confidence=wanted))
    assert asked.call_count == 1


@pytest.mark.parametrize("voice", ["slt", "rms", "awb"])
@pytest.mark.parametrize(
    "said",
    [
        "don't turn on the kitchen lights",
        "turn on the kitchen lights in ten minutes",
        "turn on the attic lights",
    ],
)
def test_a_near_miss_is_left_to_whisper(home, speak, asked, said, voice):
    result = home.decode(speak(said, voice))
    assert (result.status, bool(result.transcript), asked.call_count) == ("no_match", True, 1)


def test_free_text_is_always_in_doubt(write, speak, asked):
    model = semdec.build(write("a.ini", "[note]\nremind me to ($semdec/text){what}"))
    assert (model.decode(speak("remind me to go home")).intent, asked.call_count) == ("note", 1)


def test_clatter_and_long_talk_do_not_reach_whisper(home, data, asked):
    noises = sorted((data / "noise" / "esc10").rglob("*.opus"))[::10]
    assert "ok" not in {home.decode(file).status for file in noises}
    assert asked.call_count < 0.8 * len(noises)
    asked.reset_mock()
    readings = sorted((data / "librispeech").glob("*.opus"))[:2]
    talk = np.concatenate([soundfile.read(file)[0] for file in readings])[: 25 * 16_000]
    result = home.decode(talk, 16_000)
    assert (result.status, result.transcript, asked.call_count) == ("no_match", "", 0)
    assert len(home.decode(talk, 16_000, options=CAREFUL).transcript.split()) > 20


def test_a_stream_asks_only_in_doubt(home, examples, meaning, asked):
    for name, expected in (("dim", (DIM, False)), ("dont", ("no_match", True))):
        stream = home.stream(16_000)
        events = stream.feed(soundfile.read(examples / f"{name}.wav")[0]) + stream.finish()
        assert (meaning(events[-1].result), asked.called) == expected


def test_a_sure_file_imports_nothing_that_it_does_not_use(home_file, examples):
    unused = "onnxruntime tokenizers tqdm hassil pynini semdec.decode.whisper.search".split()  # noqa: SIM905
    script = (
        "import sys; from semdec.cli.main import main\n"
        f"main(['decode', *sys.argv[1:]]); print(sorted({set(unused)} & sys.modules.keys()))"
    )
    command = [sys.executable, "-c", script, home_file, examples / "dim.wav"]
    printed = subprocess.check_output(command, text=True).splitlines()
    assert (printed[1].split(), printed[-1]) == (["intent", "dim"], "[]")


def test_careful_needs_whisper(built, examples):
    with pytest.raises(semdec.SemdecError, match="cannot go with fast"):
        SearchOptions(careful=True, fast=True)
    with pytest.raises(semdec.SemdecError, match="--careful needs Whisper"):
        built(examples / "home.yml", whisper="none").decode(examples / "dim.wav", options=CAREFUL)
