import errno
import io
import os
import zipfile

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import semdec
from semdec import SemdecError
from semdec.files.stored.archive import read_archive, write_archive


def test_a_saved_model_gives_the_same_results(home, home_file, examples, tmp_path):
    loaded = semdec.load(home_file)
    assert loaded.decode(examples / "dim.wav") == home.decode(examples / "dim.wav")
    assert loaded.parse("turn on the tv") == home.parse("turn on the tv")
    assert loaded.info() == home.info()
    loaded.save(tmp_path / "again")
    assert (tmp_path / "again").read_bytes() == home_file.read_bytes()


@pytest.mark.parametrize("failure", [KeyboardInterrupt(), OSError(errno.ENOSPC, "No space left")])
def test_a_failed_save_leaves_the_earlier_file(home, write, monkeypatch, failure):
    def fail(_):
        raise failure

    earlier = write("m.semdec", "earlier")
    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises((KeyboardInterrupt, SemdecError)):
        home.save(earlier)
    assert [file.read_text() for file in earlier.parent.iterdir()] == ["earlier"]


def set_last(value):
    def change(array):
        array.flat[-1] = value
        return array

    return change


@pytest.mark.parametrize(
    ("name", "change", "message"),
    [
        ("hclg/target", set_last(10**6), "target is out of range"),
        ("hclg/column", set_last(10**6), "ilabel is out of range"),
        ("hclg/token", set_last(-2), "olabel is out of range"),
        ("hclg/cost", set_last(np.nan), "not a number"),
        ("hclg/cost", lambda array: array[1:], "wrong type or size"),
        ("hclg/target", lambda array: array.astype(np.int64), "wrong type or size"),
        ("hclg/boundary", set_last(5), "boundary is out of range"),
        ("network/token", lambda array: 0 * array, "do not read the words that they write"),
        ("scorer/means", set_last(1e18), "mean is too large"),
        ("scorer/projection", set_last(np.nan), "projection holds NaN"),
        ("scorer/denoiser/rows", lambda array: array[1:], "does not fit the denoiser"),
        ("background/fillers", lambda array: array[:0], "has no fillers"),
        ("hclg/first_arc", set_last(10**6), "do not cover"),
        ("hclg/first_epsilon", set_last(0), "out of order"),
        ("network/target", lambda array: 0 * array, "epsilon arcs form a cycle"),
        ("scorer/codebooks", set_last(99), "do not fit"),
        ("scorer/variances", set_last(0), "do not fit"),
        ("classifier/evidence", lambda array: array[1:], "evidence has the wrong type or size"),
    ],
)
def test_arrays_are_checked_before_any_kernel_runs(home_file, tmp_path, name, change, message):
    metadata, arrays = read_archive(home_file)
    write_archive(tmp_path / "m", metadata, arrays | {name: change(arrays[name])})
    with pytest.raises(SemdecError, match=message):
        semdec.load(tmp_path / "m")


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("leniency", float("nan")),
        ("min_active", -1),
        ("values", {"room": []}),
        ("network_tokens", None),
    ],
)
def test_metadata_is_checked(home_file, tmp_path, name, value):
    metadata, arrays = read_archive(home_file)
    write_archive(tmp_path / "m", metadata | {name: value}, arrays)
    with pytest.raises(SemdecError, match=rf"damaged \({name} "):
        semdec.load(tmp_path / "m")


def test_a_newer_format_asks_for_an_upgrade(tmp_path):
    write_archive(tmp_path / "m", {"format": "semdec", "version": 99}, {})
    with pytest.raises(SemdecError, match=r"format version 99.*upgrade"):
        semdec.load(tmp_path / "m")


@pytest.mark.parametrize(("dtype", "shape"), [("<f4", (10**12,)), ("<f4", (-1,)), ("|O", (1,))])
def test_huge_or_pickled_arrays_are_refused(tmp_path, dtype, shape):
    header = io.BytesIO()
    np.lib.format.write_array_header_1_0(
        header, {"descr": dtype, "fortran_order": False, "shape": shape}
    )
    with zipfile.ZipFile(tmp_path / "m", "w") as archive:
        archive.writestr("model.json", "{}")
        archive.writestr("a.npy", header.getvalue() + bytes(8))
    with pytest.raises(SemdecError, match=r"damaged one \(an array"):
        semdec.load(tmp_path / "m")


@given(st.floats(0, 0.999))
def test_a_cut_file_is_refused(home_file, write, share):
    data = home_file.read_bytes()
    with pytest.raises(SemdecError, match="not a semdec model, or a damaged one"):
        semdec.load(write("cut", data[: int(share * len(data))]))


def test_a_flipped_bit_is_noticed(home_file, write):
    data = bytearray(home_file.read_bytes())
    data[len(data) // 2] ^= 1
    with pytest.raises(SemdecError, match="Bad CRC"):
        semdec.load(write("m", data))
