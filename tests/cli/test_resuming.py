import os
import resource
import shutil
from pathlib import Path

import pytest
import soundfile

from semdec.decode.batch import Decoding

INPUTS = ["a.wav", "silent.wav", "gone.wav", "a.wav", "b.wav"]
OUT, LOG = Path("out"), Path("out.progress")


@pytest.fixture
def decode(run, home_file, examples, tmp_path, monkeypatch):
    """Gives the exit status, the messages, and how many inputs were decoded."""
    monkeypatch.chdir(tmp_path)
    for name in ("a.wav", "b.wav"):
        shutil.copy(examples / "dim.wav", name)
    soundfile.write("silent.wav", [0.0] * 800, 16000)
    calls, original = [], Decoding.decode
    monkeypatch.setattr(Decoding, "decode", lambda *given: calls.append(1) or original(*given))

    def decode(*flags, inputs=INPUTS, model=home_file):
        calls.clear()
        status, printed, errors = run("decode", model, *inputs, "-o", OUT, *flags)
        assert not printed
        return status, errors, len(calls)

    return decode


def cut(file, count):
    file.write_bytes(file.read_bytes()[:-count])


@pytest.mark.parametrize(
    "flags", [[], ["--json"], *(["--format", name] for name in ("kaldi", "ctm", "mlf", "trn"))]
)
def test_every_format_resumes_from_mid_line(decode, run, home_file, flags):
    printed = run("decode", home_file, *INPUTS, *flags)[1]
    assert decode(*flags, inputs=INPUTS[:4])[::2] == (1, 4)
    cut(OUT, 5)
    status, errors, decoded = decode(*flags)
    assert (status, decoded, OUT.read_text()) == (1, 2, printed)
    assert "1 of those inputs failed" in errors
    assert decode(*flags)[::2] == (1, 0)
    assert OUT.read_text() == printed


def test_a_log_that_is_cut_or_gone_costs_only_time(decode):
    decode()
    whole = OUT.read_bytes(), LOG.read_bytes()
    for count, decoded in [(1, 1), (len(whole[1]) - 30, 5), (len(whole[1]), 5)]:
        cut(LOG, count)
        assert decode()[2] == decoded
        assert (OUT.read_bytes(), LOG.read_bytes()) == whole
    OUT.unlink()
    assert decode("--json", inputs=["b.wav"]) == (0, "", 1)


def test_a_different_batch_is_refused(decode, home_file, write):
    def refusal(*flags, **changes):
        status, errors, _ = decode(*flags, **changes)
        assert (status, OUT.read_bytes(), LOG.read_bytes()) == (1, *before)
        return errors

    decode("--json")
    before = OUT.read_bytes(), LOG.read_bytes()
    assert "another format" in refusal()
    assert "another --beam" in refusal("--json", "--beam", "9")
    assert "another model" in refusal("--json", model=write("m", b"\0" + home_file.read_bytes()))
    assert "out:3: holds more results than the 2" in refusal("--json", inputs=INPUTS[:2])
    assert "out:1: this result is not from b.wav" in refusal("--json", inputs=INPUTS[::-1])
    os.utime("b.wav", (0, 0))
    assert "out:5: this result is not from b.wav" in refusal("--json")


def test_a_file_behind_a_list_is_watched_too(decode, write):
    scp = [write("wav.scp", "one a.wav\n")]
    decode(inputs=scp)
    write("wav.scp", "one a.wav\ntwo b.wav\n")
    assert decode(inputs=scp)[::2] == (0, 1)
    os.utime("b.wav", (0, 0))
    assert "wav.scp:2 as that now is" in decode(inputs=scp)[1]


def test_what_is_not_ours_is_never_touched(decode):
    OUT.write_text("my notes")
    assert "out:1: this is not what the batch writes here" in decode()[1]
    assert (OUT.read_text(), LOG.exists()) == ("my notes", False)
    OUT.unlink()
    LOG.write_text("my log")
    assert "out.progress: not a record of progress" in decode()[1]
    assert LOG.read_text() == "my log"
    LOG.unlink()
    decode("--json")
    whole = OUT.read_text()
    for edited, line in [(whole + "note\n", 6), (whole.replace("silent", "SILENT"), 2)]:
        OUT.write_text(edited)
        assert f"error: out:{line}: this is " in decode("--json")[1]
        assert OUT.read_text() == edited
    OUT.unlink()
    OUT.mkdir()
    assert "not a regular file" in decode()[1]


def test_a_full_disk(decode, run, home_file):
    printed = run("decode", home_file, *INPUTS, "--json")[1]
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (len(printed) - 20, limits[1]))
    try:
        status, errors, _ = decode("--json")
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert (status, "once there is room, the same command resumes" in errors) == (1, True)
    assert (decode("--json")[2], OUT.read_text()) == (1, printed)


@pytest.mark.parametrize("format", ["slf", "kaldi"])
def test_lattices_resume_with_the_results(decode, format):
    def lattices():
        return {file.name: file.read_bytes() for file in Path("lattices").iterdir()}

    flags = "--json", "--lattices", "lattices", "--lattice-format", format
    decode(*flags, inputs=INPUTS[:4])
    whole = lattices()
    assert whole
    cut(OUT, 5)
    assert decode(*flags, inputs=INPUTS[:4])[2] == 1
    assert lattices() == whole
    shutil.rmtree("lattices")
    assert "is missing or cut short" in decode(*flags)[1]
