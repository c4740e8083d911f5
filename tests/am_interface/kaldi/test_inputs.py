import struct

import kaldi_io
import numpy as np
import pytest
import soundfile

from semdec.errors import InputError
from semdec.inputs.finding import find_utterances

MATRIX = np.arange(12.0).reshape(4, 3)


def read(path, run_commands=False):
    return {u.id: u.read(16000) for u in find_utterances([path], run_commands)}


def compressed(kind, low, width, payload):
    return b"a \0B" + kind + b" " + struct.pack("<ffii", low, width, 4, 3) + payload.tobytes()


def test_plain_matrices_as_kaldi_io_writes_them(tmp_path, write):
    with (tmp_path / "x.ark").open("wb") as ark:
        kaldi_io.write_mat(ark, MATRIX.astype("f4"), "a")
        kaldi_io.write_mat(ark, -MATRIX, "b")
        ark.write(b"c  [\n  1 2\n  3 4.5 ]\n")
    found = {id: matrix.values.tolist() for id, matrix in read(tmp_path / "x.ark").items()}
    assert found == {"a": MATRIX.tolist(), "b": (-MATRIX).tolist(), "c": [[1, 2], [3, 4.5]]}
    parts = read(write("feats.scp", "whole x.ark:2\npart x.ark:2[1:2,1:2]\n"))
    assert parts["whole"].values.tolist() == MATRIX.tolist()
    assert parts["part"].values.tolist() == MATRIX[1:3, 1:3].tolist()


def test_compressed_matrices(write):
    percentiles = MATRIX.T.ravel().astype("<u2").view("u1")
    arks = [
        compressed(b"CM", 0, 65535, np.append(percentiles, np.array([0, 64, 192, 255] * 3, "u1"))),
        compressed(b"CM2", -1, 65535, (MATRIX + 1).astype("<u2")),
        compressed(b"CM3", 0, 127.5, (2 * MATRIX).astype("u1")),
    ]
    for n, ark in enumerate(arks):
        assert read(write(f"{n}.ark", ark))["a"].values == pytest.approx(MATRIX)


def test_a_header_that_claims_too_much_is_refused(write):
    ark = write("x.ark", b"a \0BFM " + struct.pack("<bibi", 4, 2**30, 4, 2**30))
    with pytest.raises(InputError, match="cut short"):
        read(ark)


def test_a_data_folder_with_segments_and_speakers(home, examples, write, tmp_path):
    speech, rate = soundfile.read(examples / "dim.wav")
    soundfile.write(tmp_path / "twice.wav", np.tile(speech, 2), rate)
    length = len(speech) / rate
    write("data/wav.scp", "rec twice.wav\n")
    write("data/utt2spk", "one s\ntwo s\n")
    write("data/segments", f"one rec 0 {length}\ntwo rec {length} -1\n")
    one, two = home.decode_all(tmp_path / "data")
    assert (one.id, two.id, one.intent, two.intent) == ("one", "two", "dim", "dim")
    assert two.words[0].start == pytest.approx(one.words[0].start + length, abs=0.02)


def test_a_command_runs_only_when_asked(home, examples, write, tmp_path):
    scp = write("wav.scp", f"a touch {tmp_path}/ran; cat {examples}/dim.wav |\n")
    (refused,) = home.decode_all(scp)
    assert "wav.scp:1: this is a command, which runs only with --run-commands" in refused.error
    assert not (tmp_path / "ran").exists()
    assert [result.intent for result in home.decode_all(scp, run_commands=True)] == ["dim"]
