import importlib.util
import shutil
import subprocess

import numpy as np
import pytest
import soundfile

from semdec.audio.reading import is_longer, read_audio
from semdec.errors import InputError
from tests.fuzz.damage import result_or_our_error

TONE = (0.3 * np.sin(2 * np.pi * 440 * np.arange(16_000) / 16_000)).astype(np.float32)
# Frames of AMR at 12.2 kbit/s, of comfort noise, and of no data.
SPEECH, COMFORT, NOTHING = b"\x3c" + bytes(31), b"\x44" + bytes(5), b"\x7c"


@pytest.fixture
def encoded(tmp_path):
    if not shutil.which("ffmpeg"):
        pytest.skip("ffmpeg is not installed")

    def encoded(name, *flags, source=tmp_path / "tone.wav"):
        soundfile.write(tmp_path / "tone.wav", TONE, 16_000)
        subprocess.run(["ffmpeg", "-v", "error", "-i", source, *flags, tmp_path / name], check=True)
        return tmp_path / name

    return encoded


@pytest.fixture(params=["library", "program"])
def decoder(request, monkeypatch, encoded):
    if request.param == "program":
        hide_library(monkeypatch)
    else:
        pytest.importorskip("av")


def hide_library(monkeypatch):
    find = importlib.util.find_spec
    monkeypatch.setattr(
        importlib.util, "find_spec", lambda n, *a: None if n == "av" else find(n, *a)
    )


def assert_is_the_tone(samples):
    assert len(samples) == pytest.approx(16_000, rel=0.08)
    assert np.abs(np.fft.rfft(samples, 16_000)).argmax() == 440
    assert samples[4000:12_000].std() == pytest.approx(TONE.std(), rel=0.45)


@pytest.mark.parametrize("name", ["a.m4a", "a.webm", "a.aac", "a.wma"])
def test_phones_and_browsers_formats(encoded, decoder, name):
    file = encoded(name, "-ar", "48000", "-ac", "2")
    assert_is_the_tone(read_audio(file.rename(file.with_name("-i misnamed.wav")), 16_000))


@pytest.mark.parametrize(
    ("name", "format", "rate"),
    [
        ("a.ulaw", "mulaw", 8000), ("a.ALAW", "alaw", 8000), ("a.sln", "s16le", 8000),
        ("a.sln16", "s16le", 16_000), ("a.gsm", "gsm", 8000),
    ],
)  # fmt: skip
def test_asterisks_headerless_files(encoded, name, format, rate):
    file = encoded(name, "-f", format, "-ar", str(rate))
    assert_is_the_tone(read_audio(file, 16_000))
    assert (is_longer(file, 0.9), is_longer(file, 1.1)) == (True, False)


def test_amr_keeps_the_length_of_its_pauses(write, decoder):
    file = write("a.amr", b"#!AMR\n" + SPEECH * 10 + (COMFORT + NOTHING * 9) * 3 + SPEECH * 10)
    assert len(read_audio(file, 16_000)) == pytest.approx(16_000, abs=400)


def test_damage_gives_samples_or_an_error(encoded, write, decoder):
    whole = encoded("a.m4a").read_bytes()
    with pytest.raises(InputError, match=r"b\.m4a: not readable as audio"):
        read_audio(write("b.m4a", whole[:200]), 16_000)
    for start in range(20, len(whole), len(whole) // 6):
        with result_or_our_error():
            damaged = whole[:start] + b"\xff" * 300 + whole[start + 300 :]
            assert np.isfinite(read_audio(write("b.m4a", damaged), 16_000)).all()


def test_with_no_decoder_it_says_what_to_install(write, monkeypatch):
    hide_library(monkeypatch)
    monkeypatch.setenv("PATH", "")
    with pytest.raises(InputError, match=r"needs ffmpeg, or .*pip install '\.\[audio\]'"):
        read_audio(write("a.amr", b"#!AMR\n" + SPEECH), 16_000)


def test_a_folder_names_what_it_passes_over(home, examples, encoded, write, tmp_path, caplog):
    (tmp_path / "memos").mkdir()
    encoded("memos/a.m4a", source=examples / "dim.wav")
    write("memos/b.caff", "?")
    assert [own.intent for own in home.decode_all(tmp_path / "memos")] == ["dim"]
    assert "passing over b.caff" in caplog.text
