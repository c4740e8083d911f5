"""The example recording, which is synthetic, saved in the ways that users bring audio."""

import numpy as np
import pytest
import soundfile
import soxr

import semdec
from semdec import SemdecError

MEANING = "dim", [("room", "living room"), ("device", "lights"), ("level", "50%")]


@pytest.fixture(scope="module")
def speech(examples):
    return soundfile.read(examples / "dim.wav")[0]


def meaning(result):
    return result.intent, [(slot.name, slot.value) for slot in result.slots]


@pytest.mark.parametrize(
    ("name", "rate", "subtype"),
    [
        ("a.wav", 44100, "PCM_24"),
        ("a.wavex", 48000, "FLOAT"),
        ("a.wav", 16000, "PCM_U8"),
        ("a.wav", 8000, "ULAW"),
        ("a.flac", 22050, "PCM_16"),
        ("a.ogg", 48000, "VORBIS"),
        ("a.mp3", 44100, "MPEG_LAYER_III"),
        ("a.nist", 16000, "PCM_16"),
    ],
)
def test_formats_and_rates(home, speech, tmp_path, name, rate, subtype):
    soundfile.write(tmp_path / name, soxr.resample(speech, 16000, rate), rate, subtype)
    result = home.decode(tmp_path / name)
    assert meaning(result) == MEANING
    assert result.slots[0].start == pytest.approx(
        home.decode(speech, 16000).slots[0].start, abs=0.05
    )


CHANGES = {
    "one channel": lambda x: np.column_stack([0 * x, x]),
    "opposite phase": lambda x: np.column_stack([x, -x]),
    "quiet": lambda x: x * 1e-4,
    "huge": lambda x: x * 1e30,
    "clipped": lambda x: np.clip(x * 6, -1, 1),
    "offset": lambda x: x * 0.1 + 0.5,
    "int16": lambda x: (x * 32767).astype(np.int16),
    "uint8": lambda x: (x * 127 + 128).astype(np.uint8),
    "list": lambda x: x.tolist(),
}


@pytest.mark.parametrize("change", CHANGES)
def test_arrays(home, speech, change):
    assert meaning(home.decode(CHANGES[change](speech), 16000)) == MEANING


@pytest.mark.parametrize("level", [0, 1e-4])
def test_times_count_the_silence_that_is_skipped(home, speech, level):
    silence = level * np.random.default_rng(0).standard_normal(3 * 16000)
    padded = home.decode(np.concatenate([silence, speech, silence]), 16000)
    expected = [word.end + 3 for word in home.decode(speech, 16000).words]
    assert [word.end for word in padded.words] == pytest.approx(expected, abs=0.06)


@pytest.mark.parametrize("length", [b"\0\0\0\0", b"\xff\xff\xff\xff"])
def test_a_wav_with_no_length_is_read_whole(home, examples, write, length):
    data = (examples / "dim.wav").read_bytes()
    path = write("piped.wav", data[:4] + length + data[8:40] + length + data[44:])
    assert home.decode(path).words == home.decode(examples / "dim.wav").words


@pytest.mark.parametrize(
    "samples",
    [
        np.zeros(0),
        np.zeros((0, 2)),
        np.zeros(16000),
        np.ones(16000),
        np.sin(np.arange(100)),
        np.sin(np.arange(32000)),
        np.random.default_rng(0).standard_normal(48000),
    ],
)
def test_nothing_said(home, samples):
    result = home.decode(samples, 16000)
    assert (result.status, result.intent, result.slots) == ("no_speech", None, ())


def test_bad_audio_is_an_error_result(home, write, tmp_path):
    soundfile.write(tmp_path / "nan.wav", [0.1, np.nan], 16000, "FLOAT")
    causes = {
        tmp_path / "nan.wav": "NaN",
        tmp_path / "gone.wav": "no such file",
        write("text.wav", "hello"): "not readable as audio",
        write("empty.wav", ""): "not readable as audio",
        write("headless.raw", bytes(999)): "not readable as audio",
    }
    for path, cause in causes.items():
        result = home.decode(path)
        assert (result.id, result.status) == (path.stem, "error")
        assert result.error.startswith(f"{path}: ")
        assert cause in result.error
    assert "(samples, channels)" in home.decode(np.zeros((2, 16000)), 16000).error
    assert "16 Hz" in home.decode(np.zeros(9), 16).error
    with pytest.raises(SemdecError, match="needs its sample_rate"):
        home.decode(np.zeros(9))


def test_narrow_audio_is_warned_of_once(home, speech, caplog):
    for _ in range(2):
        home.decode(soxr.resample(speech, 16000, 11000), 11000)
    assert caplog.text.count("11000 Hz is narrower") == 1


def test_a_human_voice_saved_in_many_ways(data, tmp_path):
    model = semdec.build(data / "barista" / "text" / "train-432.yml", kind="annotated")
    original = min((data / "barista" / "data" / "speech" / "clean").iterdir())
    samples, expected = soundfile.read(original)[0], meaning(model.decode(original))
    samples = np.pad(samples / np.abs(samples).max(), 16000)
    assert expected[1]
    for name in ("one channel", "opposite phase", "clipped", "offset"):
        changed = soxr.resample(CHANGES[name](samples), 16000, 44100)
        soundfile.write(tmp_path / "a.flac", np.clip(changed, -1, 1), 44100)
        assert meaning(model.decode(tmp_path / "a.flac")) == expected
