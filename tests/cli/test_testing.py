import json
import shutil

import pytest

import semdec
from semdec.model import decoder_of
from semdec.nlu.wording.outline import is_slot
from tests.data_prep.workbooks import workbook

DIM = {"room": "lounge", "device": "lights", "level": "50%"}
ON = "turn on the kitchen lights"
ROWS = [["text", "intent"], [ON, "switch"], ["dim.wav", "dim"], ["sing me a song", None]]
WEAK = """\
slot_types: {count: 1..9}
nlu:
- intent: lock
  examples: [lock the door, lock the front door, lock the door now, lock my door, lock that door]
- intent: unlock
  examples: [unlock the door, unlock the front door, unlock the door now, unlock my door,
    unlock that door]
- intent: buy
  examples: |
    - order [two](count) coffees
    - order [three](count) coffees now
    - order me [four](count) coffees
    - order us [five](count) coffees
    - order me [six](count) coffees now
    - lock the front door now
- intent: weather_report
  examples: [how is the weather in Quxford]
"""


@pytest.fixture
def check(run, write, home_file, examples, tmp_path):
    shutil.copy(examples / "dim.wav", tmp_path)
    return lambda name, content, *flags: run("test", home_file, write(name, content), *flags)


def lines(*records):
    return "\n".join(map(json.dumps, records))


@pytest.mark.parametrize(
    ("name", "content"),
    [
        (
            "a.jsonl",
            "# the hall\n"
            + lines(
                {"audio": "dim.wav", "intent": "dim", "slots": DIM},
                {
                    "text": f"{ON} and turn off the bedroom lights",
                    "commands": [{"intent": "switch"}] * 2,
                },
                {"text": "sing me a song", "acceptable": [{"intent": "dim"}, None]},
            ),
        ),
        (
            "a.json",
            json.dumps({"dim.wav": {"intent": "dim"}, ON: {"intent": "switch"}, "hi": None}),
        ),
        ("a.csv", "\n".join(f"{text};{intent or ''}" for text, intent in ROWS)),
        ("a.xlsx", workbook(ROWS)),
        ("a.yml", f"switch: [{ON}, turn off the bedroom lights]\nout_of_scope: [sing me a song]"),
    ],
    ids=lambda value: value if len(value) < 9 else "",
)
def test_cases_that_pass(check, name, content):
    assert check(name, content)[:2] == (0, "3 of 3 cases passed\n")


def test_each_failure_has_its_line_and_its_reason(check):
    cases = lines(
        {"text": ON, "intent": "dim"},
        {"text": ON, "intent": None},
        {"text": f"don't {ON}", "intent": "switch"},
        {"audio": "dim.wav", "intent": "dim", "slots": {"room": "hall", "level": "50%", "n": 1}},
        {"text": ON, "intent": "Switch"},
        {"audio": "lost.wav", "intent": None},
        {"text": f"{ON} and turn off the bedroom lights", "intent": "switch"},
        {"text": ON, "intent": "switch"},
    )
    status, out, _ = check("a.jsonl", cases)
    assert status == 1
    for part in [
        f"a.jsonl:1: wrong act: {ON}\n  expected dim, got switch with state=",
        "a.jsonl:2: wrong act", "expected no match, got switch",
        "a.jsonl:3: refused", "it negates a command",
        'expected room="hall", got "living room"', "expected n=1, got none",
        'did not expect device="lights"', "the lounge lights to fifty percent'",
        "the model has no intent 'Switch'", "a.jsonl:6: error", "a.jsonl:7: wrong act",
        "1 of 8 cases passed; wrong act: 5; refused: 1; error: 1",
    ]:  # fmt: skip
        assert part in out
    outcomes = [
        json.loads(line)["outcome"] for line in check("a.jsonl", cases, "--json")[1].splitlines()
    ]
    assert outcomes[2:4] + outcomes[-1:] == ["refused", "wrong_act", "passed"]


def test_faulty_cases_are_all_named_before_any_is_run(check):
    status, out, err = check("a.jsonl", lines({"text": ON}, {"text": ON, "intent": "a"}, {"x": 1}))
    assert (status, out) == (1, "")
    assert [f"a.jsonl:{n}: a case needs" in err for n in (1, 2, 3)] == [True, False, True]


def test_without_cases_it_names_the_weak_intents(run, write, tmp_path):
    semdec.build(write("weak.yml", WEAK), whisper="none").save(file := tmp_path / "m")
    status, out, err = run("test", file, "--json")
    found = json.loads(out)
    assert (status, found["sentences"], "warning" in err) == (0, 16, False)
    assert {
        "intent": "buy",
        "taken_for": "lock",
        "count": 1,
        "example": "lock the front door now",
    } in found["confused"]
    assert [own["intent"] for own in found["thin"]] == ["weather_report"]
    assert found["easily_misheard"][-1]["intents"] == ["lock", "unlock"]
    assert "buy taken for lock (1): lock the front door now" in run("test", file)[1]
    assert "quxford: K " in (described := run("info", file)[1])
    assert "weather_report" in described


def test_a_grammar_is_checked_for_ambiguity_and_sound_alikes(run, text_model, tmp_path):
    grammar = "public <a> = stop | lights on; public <b> = stop | go away; public <c> = light on;"
    text_model(grammar, "g.jsgf").save(tmp_path / "m")
    found = json.loads(run("test", tmp_path / "m", "--json")[1])
    assert [own["intents"] for own in found["easily_misheard"]] == [["a", "c"]]
    assert [own["example"] for own in found["confused"]] == ["stop"]


def test_parse_takes_a_sentence_but_not_a_mistyped_file(run, home_file):
    for rest in ([ON, "--json"], ["--json", ON + "."]):
        assert json.loads(run("parse", home_file, *rest)[1])["intent"] == "switch"
    assert run("parse", home_file, "la " * 200)[0] == 0
    status, _, err = run("parse", home_file, "sentenses.txt")
    assert (status, "sentenses.txt: no such file" in err.lower()) == (1, True)


def test_samples_are_sentences_that_the_corpus_could_have(home):
    samples, wording = home.samples(30), decoder_of(home).parts.interpreter.wording
    assert len({own.text for own in samples}) == 30
    assert {own.intent for own in samples} == set(home.info()["intents"])
    for own in samples:
        kept = [word.word for word in own.words if not word.label]
        assert kept in (
            [u for u in units if not is_slot(u)] for units in wording.examples[own.intent]
        )


def test_score_warns_of_labels_that_no_result_has(run, write):
    results = write("r.jsonl", lines({"id": "a", "intent": "dim", "slots": {"room": "hall"}}))
    labels = write("l.json", json.dumps({"a.m4a": {"intent": "Dim", "slots": {"place": "hall"}}}))
    assert (
        "no result has the references' intent 'Dim', slot 'place'"
        in run("score", results, labels)[2]
    )


def test_the_librarys_own_words_are_never_guessed(write):
    model = semdec.build(write("g.jsgf", "public <a> = on <semdec.date>;"), whisper="none")
    assert model.info()["guessed_pronunciations"] == {}
