import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest

import semdec
from semdec.am_interface.acoustic_model import Features
from semdec.cli.main import main
from semdec.decode import batch
from semdec.decode.recordings import features_of, read_recording
from semdec.decode.speakers import with_speaker_moments
from semdec.decode.viterbi.search import ViterbiSearch
from semdec.errors import Place, forget_warnings
from semdec.inputs import kaldi as inputs
from semdec.inputs.utterances import Utterance
from semdec.parallel.workers import Workers, can_fork

needs_fork = pytest.mark.skipif(not can_fork(), reason="there is no fork here")


@pytest.mark.parametrize(("format", "forks"), [("slf", True), ("kaldi", True), ("slf", False)])
def test_jobs_change_nothing(home, recordings, monkeypatch, caplog, format, forks):
    def decoded(jobs):
        forget_warnings()
        flags = {"lattices": f"out{jobs}", "lattice_format": format, "jobs": jobs}
        results = list(home.decode_all(recordings, options=semdec.SearchOptions(nbest=2), **flags))
        return results, {file.name: file.read_text() for file in Path(f"out{jobs}").iterdir()}

    if not forks:
        monkeypatch.delattr(os, "fork", raising=False)
    results, lattices = decoded(1)
    assert (results[0].intent, len(lattices)) == ("dim", 6 if format == "slf" else 2)
    caplog.clear()
    assert decoded(2) == (results, lattices)
    assert caplog.text.count("narrower") == 1


class Summing:
    """Stands for a scorer. A signal is a number, and its features are its speaker's sum."""

    sample_rate, scorer = 1, property(lambda self: self)

    def moments(self, signal):
        return signal

    def features(self, signal, speaker):
        return Features(speaker, 0, 1)


@pytest.mark.parametrize("jobs", [1, 2])
def test_a_speaker_is_normalised_by_all_they_say_even_on_resuming(jobs):
    said = [("a", 1), ("b", 10), ("a", 2), ("c", 100), ("b", 20), (None, 7)]
    utterances = [Utterance("", Place(""), n.__mul__, speaker) for speaker, n in said]
    with Workers(jobs).sharing(Summing()) as pool:
        rest = with_speaker_moments(utterances, pool, start=2)
        assert [features_of(u, Summing()).frames for u in rest] == [3, 100, 30, None]


@needs_fork
def test_a_worker_reads_a_recording_once_for_its_segments(home, recordings, write, monkeypatch):
    def read_pointer(*arguments, read=inputs.read_pointer):
        with Path("reads").open("a") as file:
            file.write(f"{os.getpid()}\n")
        return read(*arguments)

    write("data/wav.scp", "rec 2.wav\n")
    write("data/segments", "".join(f"{n} rec 0.{n} -1\n" for n in range(6)))
    serial = list(home.decode_all("data"))
    monkeypatch.setattr(inputs, "read_pointer", read_pointer)
    assert list(home.decode_all("data", jobs=2)) == serial
    readers = Path("reads").read_text().split()
    assert len(readers) == len(set(readers)) == 2


@needs_fork
def test_an_input_that_kills_workers_is_an_error_of_its_own(home, recordings, monkeypatch):
    def fatal(utterance, *rest):
        if utterance.id == "1":
            os.kill(os.getpid(), signal.SIGKILL)
        return read_recording(utterance, *rest)

    serial = list(home.decode_all(recordings))
    monkeypatch.setattr(batch, "read_recording", fatal)
    results = list(home.decode_all(recordings, jobs=2))
    assert results.pop(4).error.startswith("1.wav: two workers died on this (killed")
    assert results == serial[:4] + serial[5:]


def test_the_warm_up_reaches_the_search(home, monkeypatch):
    lengths = []

    def propose(search, id, features, *rest, usual=ViterbiSearch.propose):
        lengths.append(len(features.frames))
        return usual(search, id, features, *rest)

    monkeypatch.setattr(ViterbiSearch, "propose", propose)
    home._decoding(None).warm_up()
    assert lengths[0] > 0


@needs_fork
@pytest.mark.parametrize("how", ["ctrl-c", "kill"])
def test_a_stopped_batch_leaves_no_worker_and_resumes(home, home_file, recordings, write, how):
    write("all.txt", "0.wav\n1.wav\n2.wav\n" * 8)
    arguments, output = ["decode", str(home_file), "all.txt", "--json", "-o"], Path("out")
    with subprocess.Popen(
        [sys.executable, "-m", "semdec", *arguments, output, "--jobs", "2"],
        stderr=subprocess.PIPE,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        while process.poll() is None and not (output.exists() and output.stat().st_size):
            time.sleep(0.002)
        process.send_signal(signal.SIGSTOP)
        assert len(psutil.Process(process.pid).children()) == 2
        assert main([*arguments, "out"]) == 1  # it is still locked
        os.killpg(process.pid, signal.SIGINT) if how == "ctrl-c" else process.kill()
        process.send_signal(signal.SIGCONT)
        errors = process.communicate(timeout=60)[1]  # which also waits for the workers
    assert process.returncode == (130 if how == "ctrl-c" else -signal.SIGKILL)
    assert b"Traceback" not in errors
    assert output.read_text().count("\n") < 24
    assert main([*arguments, "out"]) == 0
    expected = [result.to_dict() for result in home.decode_all(["0.wav", "1.wav", "2.wav"])]
    assert list(map(json.loads, output.read_text().splitlines())) == expected * 8
