"""Comparisons. The speech is synthetic."""

import csv
import json
import re
import shutil
import subprocess
from contextlib import ExitStack
from dataclasses import replace

import numpy as np
import pytest

import semdec
from semdec.cli.main import main
from semdec.languages.english.language import English
from semdec.research.compare import first_passes, pipeline
from semdec.research.compare.comparison import Comparison
from semdec.research.compare.systems import systems_named
from semdec.research.compare.tuning import tuned_weights

CORPUS = """nlu:
- intent: order
  examples: |
    - get me a [large](size) [espresso](drink)
    - get me a [small](size) [mocha](drink)
    - i want a [small](size) [espresso](drink)
    - i want a [coffee](drink)
- intent: cancel
  examples: |
    - cancel my [mocha](drink)
    - cancel the [coffee](drink) please
"""
ATTACK = "</script><img src=x onerror=document.title=1>"
ORDERS = [(size, drink) for size in ("large", "small") for drink in ("espresso", "mocha", "coffee")]
SYSTEMS = ["sslm", "asr/hmm", "asr/nbest/sslm", "sslm/trigram", "=1+1/sslm"]


@pytest.fixture(scope="module")
def comparison(tmp_path_factory):
    if not shutil.which("flite"):
        pytest.skip("flite is not installed")
    folder, labels, outside = tmp_path_factory.mktemp("compare"), [], []
    (folder / "audio").mkdir()
    for n, (size, drink) in enumerate(ORDERS):
        text, file = f"get me a {size} {drink}", folder / "audio" / f"{n}.wav"
        subprocess.run(["flite", "-voice", "rms", "-t", text, "-o", file], check=True)
        slots = {"size": size, "drink": drink}
        labels.append({"id": str(n), "text": text, "intent": "order", "slots": slots})
        outside.append({"id": str(n), "text": f"Get me a {drink}s."})
    for name, records in (("labels", labels), ("outside", outside)):
        (folder / name).write_text("\n".join(map(json.dumps, records)))
    (folder / "corpus.yml").write_text(CORPUS)
    paths = {"corpus": "corpus.yml", "audio": "audio", "labels": "labels", "output": "out"}
    comparison = Comparison(
        language=English(),
        **{name: folder / path for name, path in paths.items()},
        systems=[*SYSTEMS, "<img src=x>/hmm"],
        transcripts=dict.fromkeys(["=1+1", "<img src=x>"], folder / "outside"),
    )
    comparison.run()
    return comparison


def results_of(comparison):
    return json.loads((comparison.output / "results.json").read_text())


def test_the_figures(comparison):
    results = results_of(comparison)
    assert (results["test_utterances"], results["development_utterances"]) == (4, 2)
    *ours, outside, _ = results["systems"]
    assert [(s["name"], s["stages"]) for s in (*ours, outside)] == [
        *zip(SYSTEMS, [1, 2, 2, 2, 2], strict=True)
    ]
    assert all(
        s["frame_accuracy"] == 1 and s["arcs"] > 100 and s["real_time_factor"] > 0 for s in ours
    )
    assert 1 < ours[3]["perplexity"] < 10
    # The outside recogniser drops one word of five, and so one slot of two. Its plural is mended.
    expected = {
        "frame_accuracy": 0,
        "word_error_rate": 0.2,
        "slot_recall": 0.5,
        "frame_p_value": 2 / 2**4,
    }
    assert {name: outside[name] for name in expected} == expected
    with (comparison.output / "results.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert (rows[4]["name"], rows[4]["word_error_rate_high"]) == ("'=1+1/sslm", "0.2")


def test_an_interrupted_run_does_only_what_is_left(comparison, monkeypatch):
    before, journal = results_of(comparison), comparison.output / "work" / "journal.jsonl"
    journal.write_bytes(journal.read_bytes()[:-30])
    ran, run = [], pipeline.run
    monkeypatch.setattr(first_passes.FirstPass, "listed", None)
    monkeypatch.setattr(
        pipeline, "run", lambda system, *rest: ran.append(system.name) or run(system, *rest)
    )
    comparison.run()
    comparison.run()
    assert (ran, results_of(comparison)) == (["<img src=x>/hmm"], before)


def test_changed_labels_are_not_served_from_the_journal(comparison, tmp_path, capsys):
    (labels := tmp_path / "labels").write_text(
        comparison.labels.read_text().replace("order", ATTACK)
    )
    shutil.copytree(comparison.output, tmp_path / "out")
    flags = ["--labels", labels, "-o", tmp_path / "out", "--systems", "sslm,x/hmm"]
    flags += ["--transcripts", f"x={comparison.transcripts['=1+1']}"]
    assert main(["compare", *map(str, [comparison.corpus, comparison.audio, *flags])]) == 0
    assert re.search(r"^sslm +1 +0\.0% ", capsys.readouterr().out, re.MULTILINE)
    page = (tmp_path / "out" / "report.html").read_text()
    assert "onerror" in page
    assert "<img" not in page


@pytest.mark.skipif(not shutil.which("chromium"), reason="Chromium is not installed")
def test_the_page_in_a_browser(comparison, tmp_path):
    flags = [
        "--headless",
        "--no-sandbox",
        "--disable-background-networking",
        f"--user-data-dir={tmp_path}",
    ]
    page = (comparison.output / "report.html").as_uri()
    shown = subprocess.run(
        ["chromium", *flags, "--dump-dom", page], capture_output=True, text=True, timeout=120
    ).stdout
    assert (shown.count("<circle"), shown.count("<details"), shown.count("<img")) == (18, 4, 0)
    assert "<td>&lt;img src=x&gt;/hmm</td>" in shown


def test_whisper_searches_the_sslm_and_is_a_plain_first_stage(comparison, tmp_path):
    fresh = replace(comparison, output=tmp_path, transcripts={})
    results = replace(fresh, systems=["sslm-whisper", "whisper/sslm"]).run()
    rows = [(row["name"], row["stages"], row["frame_accuracy"]) for row in results["systems"]]
    assert rows == [("sslm-whisper", 2, 1.0), ("whisper/sslm", 2, 1.0)]
    with pytest.raises(semdec.SemdecError, match="those systems need a --whisper"):
        replace(fresh, systems=["whisper/crf"], whisper="none").run()


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("moonshine/crf", "a first pass"),
        ("asr", "an analyser at the end"),
        ("asr/melm9/crf", "no rescoring model"),
        ("sslm/nbest", "no rescoring model"),
        ("pipeline/melm2", "no list to choose from"),
    ],
)
def test_a_wrong_name_lists_the_right_ones(name, cause):
    with pytest.raises(semdec.SemdecError, match=cause):
        systems_named([name], [])


def test_one_stage_keeps_the_frame_that_the_pipeline_refuses(comparison, tmp_path, speak, write):
    sound, frame = speak("get me a large").read_bytes(), {"slots": {"size": "large"}}
    for id in "ab":
        write(f"audio/{id}.wav", sound)
    labels = write("labels.json", json.dumps(dict.fromkeys("ab", frame | {"intent": "order"})))
    corpus = write("corpus.yml", f"{CORPUS}required_slots:\n  order: [drink]\n")
    paths = {"corpus": corpus, "audio": tmp_path / "audio", "labels": labels, "output": tmp_path}
    results = replace(comparison, **paths, systems=["sslm", "pipeline"], whisper="none").run()
    rows = [(row["name"], row["stages"], row["frame_accuracy"]) for row in results["systems"]]
    assert rows == [("sslm", 1, 1), ("pipeline", 2, 0)]


def test_a_kaldi_experiment_folder_and_its_text(data, write, tmp_path):
    kaldi = data / "interop" / "kaldi-digits-lda"
    digits = (kaldi / "data/test/text").read_text().lower().split("\n")[0].split()[1:]
    corpus = write("digits.txt", "".join(f"{d}-(v:area) {d}-(v:line)\n" for d in digits))
    flags = ["--am", kaldi / "exp/tri2b", "--labels", kaldi / "data/test/text", "-o", tmp_path]
    flags += ["--systems", "annotated", "--nbest", "1"]
    assert main(["compare", *map(str, [corpus, kaldi / "mfcc/raw_mfcc_test.1.ark", *flags])]) == 0
    (row,) = json.loads((tmp_path / "results.json").read_text())["systems"]
    assert (row["frame_accuracy"], row["frame_p_value"]) == (None, None)
    assert row["word_error_rate"] < 0.6


def test_tuning_trusts_a_second_stage_only_if_it_helps():
    features = [np.array([[0, 0, 3, 4.0], [0.5, 0.5, 3, 0]])] * 5
    for losses, winner in [([1, 0], 1), ([0, 1], 0)]:
        weights = tuned_weights(features, [np.array(losses)] * 5)
        assert (features[0] @ weights).argmin() == winner
    assert weights.tolist() == [1, 1, 0, 0]


@pytest.mark.parametrize("where", ["jobs", "cluster"])
def test_workers_give_the_same_figures(comparison, tmp_path, where):
    def figures(results):
        return [system | {"real_time_factor": None} for system in results["systems"][:2]]

    settings = {"output": tmp_path, "systems": SYSTEMS[:2], "transcripts": {}}
    with ExitStack() as stack:
        if where == "jobs":
            settings["jobs"] = 2
        else:
            cluster = pytest.importorskip("distributed").LocalCluster(
                n_workers=1,
                processes=False,
                protocol="tcp",
                host="127.0.0.1",
                dashboard_address=None,
                scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
            )
            settings["scheduler"] = stack.enter_context(cluster).scheduler_address
        replace(comparison, **settings).run()
    assert figures(results_of(replace(comparison, output=tmp_path))) == figures(
        results_of(comparison)
    )


def test_guessed_words_are_listed_once_for_all_networks(comparison, tmp_path, write, capsys):
    corpus = write("corpus.yml", CORPUS + "    - cancel the [coffee](drink) latte's\n")
    flags = ["--labels", comparison.labels, "-o", tmp_path, "--systems", "sslm,annotated"]
    assert main(["compare", *map(str, [corpus, comparison.audio, *flags])]) == 0
    assert capsys.readouterr().err.count("pronunciations were guessed") == 1
