import json
import signal
import subprocess
import sys
import tracemalloc
from types import SimpleNamespace

import numpy as np
import pytest
import soundfile
import soxr

import semdec
from semdec import Event, Result, Slot
from semdec.audio.reading import open_blocks
from semdec.cli import microphone
from semdec.cli.live_line import Heard

DIM = {"room": "living room", "device": "lights", "level": "50%"}


@pytest.fixture
def dim(examples):
    return soundfile.read(examples / "dim.wav", dtype="int16")[0]


def finals(output):
    events = map(json.loads, output.splitlines())
    return [
        {slot["name"]: slot["value"] for slot in event["slots"]}
        for event in events
        if event["event"] == "final"
    ]


def test_a_file_and_a_pipe_print_the_streams_events(run, home, home_file, examples, dim):
    stream = home.stream(16000)
    expected = "".join(json.dumps(e.to_dict()) + "\n" for e in stream.feed(dim) + stream.finish())
    assert finals(expected) == [DIM]
    assert run("listen", home_file, examples / "dim.wav", "--json") == (0, expected, "")
    assert run("listen", home_file, "-", "--json", stdin=dim.tobytes() + b"x") == (0, expected, "")


def test_a_pipe_at_another_rate(run, home_file, dim):
    pcm = soxr.resample(dim, 16000, 44100).tobytes()
    assert finals(
        run("listen", home_file, "-", "--json", "--sample-rate", 44100, stdin=pcm)[1]
    ) == [DIM]


def test_each_utterance_is_printed_unless_patience_is_endless(run, home_file, dim, tmp_path):
    pause, path = np.random.default_rng(0).integers(-3, 4, 40000, np.int16), tmp_path / "two.flac"
    both = np.concatenate([dim, pause, dim])
    soundfile.write(path, np.stack([both, -both], axis=1), 16000)
    status, output, errors = run("listen", home_file, path)
    assert (status, errors) == (0, "")
    assert [line[:6] for line in output.splitlines() if line[0] != " "] == ["1: dim", "2: dim"]
    assert len(finals(run("listen", home_file, path, "--json", "--patience", "inf")[1])) == 1
    _, output, errors = run("listen", home_file, path, "--json", "--intents", "switch")
    assert (errors, '"status": "no_match"' in output) == ("", True)
    assert DIM not in finals(output)


def test_an_empty_pipe_and_a_file_in_a_pipe(run, home_file, examples):
    assert run("listen", home_file, "-") == (0, "1: no speech\n", "")
    errors = run("listen", home_file, "-", stdin=(examples / "dim.wav").read_bytes())[2]
    assert "starts like an audio file" in errors


def test_bad_files_are_named(run, home_file, write, tmp_path):
    soundfile.write(tmp_path / "nan.wav", np.full(100, np.nan), 16000, "FLOAT")
    for path, cause in [
        (tmp_path / "gone.wav", "no such file"),
        (tmp_path, "is a directory"),
        (write("text.wav", "text"), "not readable as audio"),
        (tmp_path / "nan.wav", "the audio holds NaN"),
    ]:
        status, _, errors = run("listen", home_file, path)
        assert status == 1
        assert errors.startswith(f"semdec: error: {path}: {cause}")


@pytest.mark.parametrize(
    "flags",
    ["- --sample-rate 0", "- --miss 2", "- --realtime", "- --device 1", "a --sample-rate 8000"],
)
def test_wrong_usage(run, home_file, flags):
    assert run("listen", home_file, *flags.split())[0] == 2


def test_a_long_file_is_never_in_memory_whole(tmp_path):
    path, length = tmp_path / "long.wav", 16000 * 120
    soundfile.write(path, np.ones(length, np.int16), 16000)
    tracemalloc.start()
    with open_blocks(path, 0.1) as (_, blocks):
        count = sum(map(len, blocks))
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert count == length
    assert peak < path.stat().st_size / 10


@pytest.mark.parametrize("claim", [b"\0" * 4, b"\xff" * 4])
def test_a_wav_that_misstates_its_length_is_read_to_the_end(examples, write, dim, claim):
    head, mark, rest = (examples / "dim.wav").read_bytes().partition(b"data")
    with open_blocks(write("piped.wav", head + mark + claim + rest[4:]), 0.1) as (_, blocks):
        assert sum(map(len, blocks)) == len(dim)


def test_ctrl_c_on_a_stalled_pipe_finishes_the_utterance(home_file, dim):
    command = [sys.executable, "-m", "semdec", "listen", home_file, "-", "--json"]
    pipes = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE)
    with subprocess.Popen([*command, "--patience", "inf"], **pipes) as process:
        process.stdin.write(dim.tobytes())
        process.stdin.flush()
        next(line for line in process.stdout if b"fifty percent" in line)
        process.send_signal(signal.SIGINT)
        assert process.wait(60) == 0
        assert len(finals(process.stdout.read())) == 1
        assert b"Traceback" not in process.stderr.read()


@pytest.mark.parametrize(("presses", "final_count"), [(1, 1), (2, 0)])
def test_ctrl_c_in_a_search(run, home_file, examples, monkeypatch, presses, final_count):
    feed, completed = semdec.Stream.feed, []

    def interrupted_feed(stream, chunk):
        for _ in range(presses):
            signal.raise_signal(signal.SIGINT)
        completed.append(chunk)
        return feed(stream, chunk)

    monkeypatch.setattr(semdec.Stream, "feed", interrupted_feed)
    status, output, _ = run("listen", home_file, examples / "dim.wav", "--json")
    assert (status, len(finals(output)), len(completed)) == (130, final_count, final_count)
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


class FakeSoundDevice:
    """Stands in for the sounddevice module. Its one microphone hears `pcm` and then stops."""

    class PortAudioError(Exception):
        pass

    def __init__(self, pcm=b"", inputs=1, overflows=False):
        self.pcm, self.status = pcm, SimpleNamespace(input_overflow=overflows)
        self.device = {"name": "Desk", "max_input_channels": inputs, "default_samplerate": 48000.0}
        self.was_closed = False

    def query_devices(self, device=None, kind=None):
        if kind is None:
            return [self.device]
        if not self.device["max_input_channels"]:
            raise self.PortAudioError("Error querying device -1")
        if device not in (None, 0, "Desk"):
            raise ValueError("No input device matching")
        return self.device

    def RawInputStream(self, *, device, samplerate, blocksize, channels, dtype, callback):
        if (samplerate, channels, dtype) != (48000, 1, "int16"):
            raise self.PortAudioError("Invalid sample rate")
        for at in range(0, len(self.pcm), 2 * blocksize):
            callback(memoryview(self.pcm)[at : at + 2 * blocksize], blocksize, None, self.status)
        return self

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.was_closed = True


def test_a_fake_microphone_until_ctrl_c(run, home_file, dim, monkeypatch):
    fake = FakeSoundDevice(soxr.resample(dim, 16000, 48000).tobytes())
    feed, heard = semdec.Stream.feed, bytearray()

    def feed_then_press(stream, chunk):
        heard.extend(chunk)
        if heard == fake.pcm:
            signal.raise_signal(signal.SIGINT)
        return feed(stream, chunk)

    monkeypatch.setitem(sys.modules, "sounddevice", fake)
    monkeypatch.setattr(semdec.Stream, "feed", feed_then_press)
    status, output, errors = run("listen", home_file, "--json", "--device", "0")
    assert (status, finals(output), fake.was_closed) == (0, [DIM], True)
    assert "listening to Desk at 48000 Hz" in errors


@pytest.mark.parametrize(
    ("module", "flags", "advice"),
    [
        (None, "", "pip install '.[mic]'"),
        (FakeSoundDevice(inputs=0), "", "found no microphone"),
        (FakeSoundDevice(), "--device Headset", "give --device one of 0 (Desk)"),
        (FakeSoundDevice(), "--sample-rate 16000", "cannot record Desk at 16000 Hz"),
        (FakeSoundDevice(), "", "the microphone has stopped"),
        (FakeSoundDevice(b"00", overflows=True), "", "some audio was lost"),
    ],
)
def test_microphone_troubles(run, home_file, monkeypatch, module, flags, advice):
    monkeypatch.setitem(sys.modules, "sounddevice", module)
    monkeypatch.setattr(microphone, "_LONGEST_GAP", 0.01)
    status, _, errors = run("listen", home_file, *flags.split())
    assert status == 1
    assert advice in errors


def test_without_portaudio(run, home_file, write, monkeypatch):
    fake = write("fake/sounddevice.py", "raise OSError('PortAudio library not found')")
    monkeypatch.syspath_prepend(fake.parent)
    assert "apt install libportaudio2" in run("listen", home_file)[2]


def test_the_live_line_fills_in_takes_back_and_clears():
    heard, small, large = Heard(), Slot("size", "small", ""), Slot("size", 12, "")
    for event, line in [
        (Event("partial", 0, text="a small"), "> a small"),
        (Event("intent", 0, intent="order"), "order  > a small"),
        (Event("slot", 0, slot=small), "order  size=small  > a small"),
        (Event("slot", 0, slot=large), "order  size=small  size=12  > a small"),
        (Event("retract", 0, slot=small), "order  size=12  > a small"),
        (Event("retract", 0, intent="order"), "size=12  > a small"),
        (Event("final", 0, result=Result("1", "no_match")), "> "),
    ]:
        heard.update(event)
        assert "".join(heard.fitted(80)) == line


def test_the_live_line_fits_the_terminal_and_cannot_steer_it():
    heard = Heard("one two three four", "go", [("to", "東京")])
    assert heard.fitted(21) == ("go  to=東京  ", "... four")
    assert heard.fitted(8) == ("...京  ", "")
    assert heard.fitted(-1) == ("", "")
    assert Heard("a\x1b[2J\nb").fitted(80) == ("", "> a\\x1b[2J b")
