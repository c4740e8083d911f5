import json
import sys
from argparse import ArgumentParser

import pytest

import semdec
from semdec.cli.rescoring import rescore, train_rescorer
from semdec.cli.rescoring_arguments import add_rescore, add_train_rescorer
from semdec.errors import InputError, SemdecError, UsageError
from semdec.results import Alternative, Result, Slot, Word

COLUMNS = "u -1.0 fly two denver\nv -1 fares to boston\nu -1.5 Fly to Denver\n"
LATTICE = """VERSION=1.0
N=4 L=4
I=0 t=0
I=1 t=0.2
I=2 t=0.4
I=3 t=0.6
J=0 S=0 E=1 W=fly a=-1
J=1 S=1 E=2 W=two a=-1
J=2 S=1 E=2 W=to a=-1.5
J=3 S=2 E=3 W=denver a=-1
"""


def parsed(add_arguments, words):
    add_arguments(command := ArgumentParser())
    return command.parse_args(list(map(str, words)))


def train(*words):
    return train_rescorer(parsed(add_train_rescorer, words))


@pytest.fixture(scope="module")
def rescorer(trips_file, tmp_path_factory):
    path = tmp_path_factory.mktemp("rescorer") / "melm2"
    assert train(trips_file, "--model", "melm2", "-o", path) == 0
    return path


@pytest.fixture
def run(rescorer, write, capsys):
    def run(content, *options, name="lists", status=0, model=rescorer):
        if not isinstance(content, str):
            content = "\n".join(map(json.dumps, content))
        words = [model, write(name, content), "--json", *options]
        assert rescore(parsed(add_rescore, words)) == status
        return [json.loads(line) for line in capsys.readouterr().out.splitlines()]

    return run


def test_columns(run):
    assert [r["text"] for r in run(COLUMNS)] == ["Fly to Denver", "fares to boston"]
    assert run(COLUMNS, "--weight", 0)[0]["text"] == "fly two denver"


def test_lattice_and_parse(run, trips_file, tmp_path):
    semdec.build(trips_file, text_only=True).save(tmp_path / "model")
    [result] = run(LATTICE, "--parse", tmp_path / "model", name="u.1.slf")
    assert (result["id"], result["text"], result["intent"]) == ("u.1", "fly to denver", "fly")
    assert len(result["nbest"]) == 2


def test_other_json(run):
    entries = [{"text": "fly two denver", "score": -1}, {"text": "fly to denver", "score": -1.5}]
    whole = run([{"id": 7, "alternatives": entries}])
    assert whole[0]["text"] == "fly to denver"
    assert run([{"id": 7} | entry for entry in entries]) == whole


def test_one_stage_output_keeps_its_meaning(run):
    slot, word = (
        Slot("to.city", "DEN", "denver", 0.4, 0.6, 0.5),
        Word("denver", "to.city", 0.4, 0.6),
    )
    right = Result("u", "ok", "fly to denver", "fly", 0.4, (slot,), (word,))
    entries = (
        Alternative(Result("u", "ok", "fares two denver", "fare"), 3.0, -100.0),
        Alternative(right, 4.0, -101.0),
        Alternative(Result("u", "no_match"), 9.0, -50.0),
    )
    results = [
        Result("u", "ok", "fares two denver", "fare", nbest=entries),
        Result("v", "no_match", nbest=entries[::-1]),
        Result("w", "error", error="cannot be read"),
    ]
    options = ["--weight", 2, "--graph-weight", 3, "--word-penalty", 5]
    best, rejected, failed = run([result.to_dict() for result in results], *options, status=1)
    first, _ = best.pop("nbest")
    assert best == right.to_dict()
    assert first["total"] == pytest.approx(-10.1 - 12 + 2 * first["log_probability"] - 15, abs=1e-3)
    assert (rejected["status"], failed["error"]) == ("no_match", "cannot be read")


def test_states(run, trips_file, write, tmp_path):
    states, model = write("states", "go\n" * 5 + "price\n" * 3), tmp_path / "with-states"
    train(trips_file, "--model", "melm2", "--states", states, "-o", model)
    entries = [{"text": f"{verb} to denver", "score": 0} for verb in ("fly", "fares")]
    lists = [{"id": "u", "nbest": entries}, {"id": "v", "nbest": entries, "state": "go"}]
    found = run(lists, "--state", "price", model=model)
    assert [result["text"] for result in found] == ["fares to denver", "fly to denver"]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "lists: there are no"),
        ("u -1 a\nu fly", "lists:2: expected an id, a score"),
        ("u nan a", "lists:1: the score must be a finite"),
        ('{"id": "u", "nbest": []}\n{', "lists:2: not valid JSON"),
        ('{"nbest": []}', '"id" is missing'),
        ('{"id": "u", "status": "ok", "text": "a"}', "decode with --nbest"),
        ('{"id": "u", "nbest": ["a"]}', "must be an object"),
        ('{"id": "u", "nbest": [{"text": "a"}]}', 'needs a "score"'),
        ('{"id": "u", "text": "a", "score": "high"}', "finite number"),
        ('{"id": "u", "status": "fine", "nbest": []}', '"status" must be'),
    ],
)
def test_bad_lists(run, content, message):
    with pytest.raises(InputError, match=message):
        run(content)


@pytest.mark.parametrize("option", ["--weight=nan", "--acoustic-scale=-1"])
def test_bad_weights(run, option):
    with pytest.raises(UsageError):
        run(COLUMNS, option)


def test_bad_training(trips_file, write, tmp_path):
    for options, message in [
        (["--model", "melm9"], "known: trigram"),
        (["-o", trips_file], "overwrite its own source"),
        (["-o", tmp_path / "no" / "file"], "no such folder"),
        (["--states", write("states", "a\n")], "states: 1 states for 8 sentences"),
        (["--held-out", write("empty", "")], "empty: the file is empty"),
    ]:
        with pytest.raises(SemdecError, match=message):
            train(trips_file, "--model", "trigram", "-o", tmp_path / "file", *options)


def test_says_what_to_install(trips_file, tmp_path, monkeypatch):
    monkeypatch.delitem(
        sys.modules, "semdec.research.rescoring.maximum_entropy_training", raising=False
    )
    monkeypatch.setitem(sys.modules, "scipy", None)
    with pytest.raises(SemdecError, match=r"\.\[compare\]"):
        train(trips_file, "--model", "melm2", "-o", tmp_path / "file")
