import json
import os
import subprocess
import sys

import pytest

import semdec


def records(output):
    return [json.loads(line) for line in output.splitlines()]


def test_decode_prints_the_contracts_json(run, home_file, examples):
    status, output, _ = run("decode", home_file, examples / "dim.wav", "--json")
    (record,) = records(output)
    assert status == 0
    assert list(record) == [
        *("id", "status", "text", "intent", "confidence", "slots", "words"),
        *("transcript", "reason", "nearest", "decided_by", "commands"),
    ]
    assert list(record["slots"][0]) == ["name", "value", "text", "start", "end", "confidence"]
    assert list(record["words"][0]) == ["word", "label", "start", "end"]
    assert run("decode", home_file, examples, "--json", "--engine", "numpy")[1].startswith(output)


def test_a_batch_goes_on_past_bad_inputs_in_order(run, home_file, examples, write, tmp_path):
    sound = (examples / "dim.wav").read_bytes()
    for name, content in {
        "b.WAV": "text",
        "a.wav": sound,
        "c/d.wav": sound,
        "notes.md": "",
    }.items():
        write(f"in/{name}", content)
    (tmp_path / "empty").mkdir()
    inputs = ["in", "empty", "gone.wav", write("list.txt", "in/a.wav\r\n\r\n")]
    status, output, errors = run("decode", home_file, *(tmp_path / i for i in inputs), "--json")
    found = [f"{record['id']} {record['status']}" for record in records(output)]
    assert found == ["a ok", "b error", "d ok", "empty error", "gone error", "a ok"]
    assert status == 1
    assert "b.WAV: not readable as audio" in errors


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "cp1252"])
def test_parse_gives_a_result_for_each_line(run, home_file, write, encoding):
    text = "Turn ON the tv!\r\n\r\nwhat’s the hall temperature\r\n".encode(encoding)
    status, output, _ = run("parse", home_file, "--json", stdin=text)
    found = [(record["id"], record["status"], record["intent"]) for record in records(output)]
    assert found == [
        ("1", "ok", "switch"),
        ("2", "no_speech", None),
        ("3", "ok", "get_temperature"),
    ]
    assert (
        records(output)[0]["slots"][0].items() >= {"value": "on", "text": "ON", "end": None}.items()
    )
    assert (status, output) == run("parse", home_file, write("in", text), "--json")[:2]


def test_parse_then_score_against_the_corpus(run, home_file, write):
    _, output, _ = run("parse", home_file, "--json", stdin=b"turn on the fan\nturn off the fan")
    labels = write("test.iob", "BOS turn on the fan EOS\tO O B-state O B-device switch\n" * 2)
    results = write("results.jsonl", output)
    assert json.loads(run("score", results, labels, "--json")[1])["slot_f1"] == 0.75
    assert "frame accuracy    50.00%" in run("score", results, labels)[1]


def test_info(run, home_file):
    assert "dim, get_temperature, switch" in run("info", home_file)[1]
    slots = json.loads(run("info", home_file, "--json")[1])["slots"]
    assert slots == ["device", "level", "room", "state"]


def test_a_failed_build_leaves_the_earlier_model(run, write):
    model = write("m.semdec", "earlier")
    corpus = write("bad.yml", "nlu:\n- intent: a\n  examples: |\n    - to [Rome\n")
    status, output, errors = run("build", corpus, "-o", model)
    assert (status, output, model.read_text()) == (1, "", "earlier")
    assert errors == f"semdec: error: {corpus}:4: unclosed '[' at '[Rome'\n"


def test_wrong_usage_exits_with_2(run, home_file, examples):
    assert run("decode", home_file, examples, "--beam", "-1")[0] == 2
    assert run("build", examples / "home.yml", "-o", "unused", "--order", "0")[0] == 2
    assert run("build", home_file, "-o", home_file)[0] == 2
    with pytest.raises(SystemExit, match="2"):
        run("decode")


def test_file_names_cannot_steer_the_terminal(run, home_file):
    _, output, errors = run("decode", home_file, "\x1b[2Jred.wav")
    assert "\\x1b[2Jred: error" in output
    assert "\x1b" not in output + errors


def python(code, *arguments, **options):
    command = [sys.executable, "-c", f"import sys\n{code}", *arguments]
    return subprocess.run(command, capture_output=True, text=True, **options)


def test_help_loads_nothing_heavy():
    code = "from semdec.cli.main import main\ntry: main(['-h'])\nfinally: print(*sys.modules)"
    printed = python(code).stdout.split()
    assert "decode" in printed
    assert not {"numpy", "numba", "tqdm", "asyncio", "wyoming", "sounddevice"} & set(printed)


def test_decoding_never_imports_the_research_code(home_file, examples):
    code = """
import semdec, semdec.serve.server as wyoming, semdec.serve.web.server as web
from semdec.cli.main import main
wyoming.serve_until_stopped = web.serve_http = lambda *_: None
model, sound = sys.argv[1:]
for name, *rest in [
    ("parse", "dim the fan"), ("decode", sound, "--fast"), ("listen", sound, "--fast"),
    ("serve", "--fast"), ("serve", "--fast", "--http"),
]:
    assert main([name, model, *rest]) == 0
print(*sys.modules)
"""
    printed = python(code, home_file, examples / "dim.wav", check=True).stdout.split()
    assert "semdec.decode.decoder" in printed
    assert "semdec.research" not in printed


def test_without_pocketsphinx_decode_works_and_build_says_what_it_lacks(
    home_file, examples, tmp_path
):
    code = (
        "sys.modules.update(pynini=None, pywrapfst=None, pocketsphinx=None)\nimport semdec.__main__"
    )
    assert "fifty percent" in python(code, "decode", home_file, examples / "dim.wav").stdout
    build = python(code, "build", examples / "home.yml", "-o", tmp_path / "m")
    assert build.returncode == 0
    assert "the package pocketsphinx, which has its acoustic model" in build.stderr
    assert semdec.load(tmp_path / "m").info()["hclg"] is None


def test_building_twice_gives_the_same_bytes(examples, tmp_path):
    for seed in "12":
        arguments = "build", examples / "home.yml", "-o", tmp_path / seed
        python("import semdec.__main__", *arguments, env=os.environ | {"PYTHONHASHSEED": seed})
    assert (tmp_path / "1").read_bytes() == (tmp_path / "2").read_bytes()


def test_transcript_formats(run, home_file, examples, write):
    sound = write("my dim.wav", (examples / "dim.wav").read_bytes())
    printed = {
        name: run("decode", home_file, sound, "--format", name)[1]
        for name in ("kaldi", "trn", "ctm", "mlf")
    }
    words = records(run("decode", home_file, sound, "--json")[1])[0]["words"]
    text, start, end = " ".join(word["word"] for word in words), words[0]["start"], words[0]["end"]
    assert (printed["kaldi"], printed["trn"]) == (f"my_dim {text}\n", f"{text} (my_dim)\n")
    assert printed["ctm"].splitlines()[0] == f"my_dim 1 {start:.3f} {end - start:.3f} dim"
    mlf = printed["mlf"].splitlines()
    assert mlf[:3] == ["#!MLF!#", '"*/my_dim.rec"', f"{start * 1e7:.0f} {end * 1e7:.0f} dim"]
    assert (len(mlf), mlf[-1]) == (len(words) + 3, ".")


@pytest.mark.parametrize(
    ("text", "flags"),
    [("{} (a -99)", []), ("a {}", ["--keyed"]), ('#!MLF!#\n"*/a.rec"\n{}\n.\n', [])],
)
def test_export_and_frames(run, home_file, tmp_path, text, flags):
    assert run("export", home_file, "--format", "slf", "-o", tmp_path / "out")[0] == 0
    words = ["{intent:switch}turn", "{open}on", "{slot:state}the", "{open}lamp", "{slot:device}"]
    dictionary = (tmp_path / "out" / "annotated.dict").read_text()
    assert set(words) <= {line.split()[0] for line in dictionary.splitlines()}
    line = text.replace("{}", ("\n" if "MLF" in text else " ").join(words))
    (record,) = records(run("frames", home_file, "--json", *flags, stdin=line.encode())[1])
    assert (record["id"], record["intent"], record["text"]) == ("a", "switch", "turn on the lamp")
    assert [slot["value"] for slot in record["slots"]] == ["on", "lights"]


def test_lists_and_lattices(run, home_file, examples, tmp_path):
    flags = [
        "--nbest",
        "3",
        "--distinct",
        "meaning",
        "--lattice-beam",
        "16",
        "--lattices",
        tmp_path,
    ]
    status, output, _ = run("decode", home_file, examples / "dim.wav", *flags)
    assert status == 0
    assert "\n  1. dim the lounge lights to fifty percent  (dim, room=living room, " in output
    assert "\n  2. " in output
    (record,) = records(run("parse", home_file, tmp_path / "dim.slf", "--json", "--nbest", "2")[1])
    assert (record["id"], record["intent"], len(record["nbest"])) == ("dim", "dim", 2)
    assert run("decode", home_file, examples / "dim.wav", "--nbest", "-1")[0] == 2


def test_an_endless_line_is_an_error_of_its_own(run, home_file):
    status, output, errors = run(
        "parse", home_file, "--json", stdin=b"a " * 6000 + b"\ndim the fan"
    )
    assert (status, [record["status"] for record in records(output)]) == (1, ["error", "ok"])
    assert "standard input:1: more than 10,000 characters" in errors


def test_a_mark_of_another_model_is_named(run, home_file):
    status, _, errors = run("frames", home_file, stdin=b"{intent:fly}dim the lights (a)")
    assert status == 1
    assert "utterance a: the model has no mark {intent:fly}" in errors
