"""What `decode` is given, damaged: audio, features, and the lists that point to them."""

import io
import struct
from itertools import islice

import numpy as np
import pytest
import soundfile
from hypothesis import given
from hypothesis import strategies as st

from tests.am_interface import tiny_models as tiny
from tests.fuzz.damage import damaged, result_or_our_error

pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning")


def audio(format, subtype=None, channels=1):
    samples = np.tile(tiny.burst()[:, None], channels)
    soundfile.write(file := io.BytesIO(), samples, 16000, subtype, format=format)
    return file.getvalue()


def htk(rows, row_bytes, code, body):
    return struct.pack(">iihH", rows, 625 if code == 0 else 100_000, row_bytes, code) + body


def ark(kind, size):
    return b"u \0B" + kind + tiny.packed("ffii", -5, 10, 20, 2) + bytes(range(size))


WAV, MFCC_0 = audio("WAV"), 6 | 0o20000
PLAIN_ARK = b"u " + tiny.kaldi_binary(tiny.features("kaldi"))
BESIDE = {
    "a.wav": WAV,
    "a.mfc": htk(20, 8, MFCC_0, tiny.features("kaldi").astype(">f4").tobytes()),
    "a.ark": PLAIN_ARK,
    "cmvn.ark": b"s [ 1 2 20\n 90 90 0 ]\n",
    "wav.scp": b"u a.wav\n",
    "segments": b"one u 0.0 0.9\ntwo u 0.1 -1\n",
    "utt2spk": b"one s\ntwo s\nu s\n",
    "feats.scp": b"u a.ark:2[1:18,0:1]\n",
    "cmvn.scp": b"s cmvn.ark:2\n",
}
# By group: the kind of model, the file to damage, its content, and the file to decode if another.
CASES = {
    "audio": [
        (kind, "b.wav", content, None)
        for kind in ("sphinx", "kaldi", "htk")
        for content in [
            WAV.replace(WAV[36:44], b"data\0\0\0\0"),
            audio("WAVEX", "FLOAT", 2),
            *map(audio, ["FLAC", "NIST", "AIFF"]),
        ]
    ],
    "features": [
        ("sphinx", "b.mfc", tiny.packed("i", 260) + tiny.features("sphinx").tobytes(), None),
        ("htk", "b.mfc", BESIDE["a.mfc"], None),
        ("htk", "b.mfc", htk(24, 4, MFCC_0 | 0o2000, b"?\x80\0\0" * 4 + bytes(80)), None),
        ("htk", "b.htk", htk(16000, 2, 0, WAV[44:]), None),
        *((kind, "b.npy", tiny.npy(tiny.features(kind)), None) for kind in tiny.TEXT_MODELS),
    ],
    "arks": [
        ("kaldi", "b.ark", content, None)
        for content in [
            PLAIN_ARK, ark(b"CM ", 56), ark(b"CM2 ", 80), ark(b"CM3 ", 40),
            b"u [\n 1 2\n 3 4.5 ]\nv [\n 1 2 3 ]\n",
        ]
    ],
    "lists": [
        ("htk", "b.scp", b'a.mfc\npart="a.mfc"[2,14]\na.wav b.mfc\n', None),
        ("kaldi", "b.lst", b"a.wav\n./a.ark\n", None),
        *(("kaldi", name, BESIDE[name], "wav.scp") for name in ("wav.scp", "segments", "utt2spk")),
        *(("kaldi", name, BESIDE[name], "feats.scp") for name in ("feats.scp", "cmvn.scp")),
        ("kaldi", "cmvn.ark", BESIDE["cmvn.ark"], "feats.scp"),
    ],
}  # fmt: skip


@pytest.fixture(scope="module")
def models(tmp_path_factory):
    return tiny.build_each(tmp_path_factory.mktemp("models"))


@pytest.fixture
def decoded(models, tmp_path, monkeypatch):
    def decoded(kind, name, content, named):
        tiny.write_folder(tmp_path, BESIDE | {name: content})
        return list(islice(models[kind].decode_all(tmp_path / (named or name)), 5))

    monkeypatch.chdir(tmp_path)
    return decoded


@pytest.mark.parametrize("group", CASES)
def test_the_undamaged_inputs_decode(decoded, group):
    assert {result.error for case in CASES[group] for result in decoded(*case)} == {None}


@pytest.mark.parametrize("group", CASES)
@given(data=st.data())
def test_a_damaged_input(decoded, group, data):
    kind, name, content, named = CASES[group][data.draw(st.integers(0, len(CASES[group]) - 1))]
    content, results = data.draw(damaged(content, is_binary=b"\0" in content)), None
    with result_or_our_error():
        results = decoded(kind, name, content, named)
    assert results, "a bad input must give a result with an error, so that the batch goes on"
