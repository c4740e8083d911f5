"""Confidence, N-best lists and lattice files through the API. The speech is synthetic."""

import json
import shutil

import numpy as np
import pytest
import soundfile

import semdec
from semdec import SearchOptions


def test_noise_lowers_confidence(home, examples):
    audio = soundfile.read(examples / "dim.wav")[0]
    noise = np.random.default_rng(0).normal(0, 0.08, len(audio))
    clean, noisy = (
        home.decode(x, 16000, options=SearchOptions(sensitivity=0.9))
        for x in (audio, audio + noise)
    )
    assert 0 < noisy.confidence < clean.confidence <= 1
    assert clean.confidence > 0.9
    assert clean.slots and noisy.slots
    assert all(
        result.confidence <= slot.confidence <= 1
        for result in (clean, noisy)
        for slot in result.slots
    )


@pytest.mark.parametrize("distinct", ["words", "meaning"])
def test_a_list_starts_with_the_result(home, examples, distinct, meaning):
    options = SearchOptions(nbest=5, distinct=distinct, lattice_beam=16)
    result = home.decode(examples / "dim.wav", options=options)
    entries = [entry.result for entry in result.nbest]
    assert (entries[0].words, entries[0].slots) == (result.words, result.slots)
    keys = [r.text if distinct == "words" else str(meaning(r)) for r in entries if r.status == "ok"]
    assert len(entries) > 1
    assert len(set(keys)) == len(keys)
    costs = [entry.graph_cost - 0.1 * entry.acoustic_score for entry in result.nbest]
    assert costs == sorted(costs)
    assert json.loads(json.dumps(result.to_dict()))["nbest"][0]["text"] == result.text
    assert "nbest" not in home.decode(examples / "dim.wav").to_dict()


def test_lattice_files_read_back(home, examples, tmp_path, meaning):
    file = shutil.copy(examples / "dim.wav", tmp_path / "a b.wav")
    first, _ = home.decode_all([file, file], lattices=tmp_path / "out")
    assert sorted(path.name for path in (tmp_path / "out").iterdir()) == [
        "a%20b+2.slf",
        "a%20b.slf",
    ]
    assert meaning(home.parse_lattice(tmp_path / "out" / "a%20b.slf")) == meaning(first)
    for _ in range(2):
        list(home.decode_all([examples / "dim.wav"] * 2, lattices=tmp_path, lattice_format="kaldi"))
    assert (tmp_path / "lat.txt").read_text().count("dim \n") == 2
    with pytest.raises(semdec.SemdecError, match="cannot be written"):
        list(home.decode_all(file, lattices=file))


def test_a_lattice_gives_its_best_command(home, write, meaning):
    links = [
        (0, 1, "turn", 0),
        (1, 2, "on", 0),
        (2, 3, "the", 0),
        (3, 4, "TV", -2),
        (0, 4, "zebra", -1),
    ]
    lines = ["N=5 L=5", *(f"I={n} t={n}" for n in range(5))]
    lines += [
        f"J={n} S={s} E={e} W={word} a={score}" for n, (s, e, word, score) in enumerate(links)
    ]
    result = home.parse_lattice(write("x.slf", "\n".join(lines)), options=SearchOptions(nbest=5))
    assert meaning(result) == meaning(home.parse("turn on the TV"))
    assert [entry.result.status for entry in result.nbest] == ["no_match", "ok"]
