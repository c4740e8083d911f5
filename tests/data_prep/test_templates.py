"""hassil's templates, held against hassil itself; and houses."""

import logging
import socket

import hassil
import pytest
import yaml
from hassil.sample import sample_sentence
from hypothesis import given, settings
from hypothesis import strategies as st

import semdec
from benchmarks.tasks.home_tasks import all_houses, files_of_tests
from tests.home_assistant import TOKEN, home_assistant, new_house

TEMPLATES = """
language: en
skip_words: [kindly do, right away]
expansion_rules:
  turn: (turn|switch)
intents:
  Switch:
    data:
      - sentences: ["<turn> (on;[the] {thing}[s])"]
        slots: {state: "on"}
        requires_context: {kind: [lamp]}
        response: lit
      - sentences: ["(un|re)lock {thing}"]
        excludes_context: {kind: lamp}
  Set:
    data:
      - sentences: ["set {level}[ ]%", "lower by {drop:level}", "heat to {heat} [degrees]"]
      - sentences: ["go to {1..9:n}"]
  Note:
    data:
      - sentences: ["note {what} [down]"]
responses:
  intents:
    Switch: {lit: "Lit {{ slots.thing }}"}
lists:
  thing:
    values:
      - {in: "(desk|table) lamp", out: Lamp 1, context: {kind: lamp}}
      - {in: Door 2, out: door, context: {kind: door}}
  level: {range: {from: 0, to: 100}}
  drop: {range: {from: 10, to: 50, step: 10, multiplier: -1}}
  heat: {range: {from: 15, to: 25, fractions: halves}}
  what: {wildcard: true}
"""


SENTENCES = """turn on the desk lamp, switch table lamps on, kindly do turn right away on desk lamp,
    turn on door 2, unlock door 2, relock desk lamp, set 40%, set 101%, lower by 20, lower by 25,
    heat to 21.5 degrees, go to seven, note buy more milk down, turn the desk lamp"""


@pytest.mark.parametrize(
    "text",
    SENTENCES.split(","),
    ids=str.strip,
)
def test_a_sentence_means_what_it_does_to_hassil(text_model, text):
    ours = text_model(TEMPLATES).parse(text)
    theirs = hassil.recognize_best(text, hassil.Intents.from_dict(yaml.safe_load(TEMPLATES)))
    assert ours.intent == (theirs and theirs.intent.name)
    values = {name: own.value for name, own in theirs.entities.items()} if theirs else {}
    assert {slot.name: slot.value for slot in ours.slots} == values


def test_a_response_comes_with_the_result(text_model):
    model = text_model(TEMPLATES)
    assert model.parse("turn on desk lamp").to_dict()["response"] == "Lit {{ slots.thing }}"
    assert (plain := model.parse("set 4%")).intent == "Set"
    assert "response" not in plain.to_dict()
    assert "_response" not in model.info()["slots"]


TEMPLATE = st.recursive(
    st.sampled_from(["ab", "cd", "e", "fg h"]),
    lambda inner: st.tuples(
        st.sampled_from(["{} {}", "{}{}", "({}|{})", "[{}]{}", "{}[ {}]", "({};{})"]), inner, inner
    ).map(lambda parts: parts[0].format(*parts[1:])),
    max_leaves=6,
)


@settings(max_examples=40)
@given(template=TEMPLATE)
def test_the_network_has_just_the_sentences_that_hassil_lists(text_model, template):
    listed = {" ".join(own.split()) for own in sample_sentence(hassil.parse_sentence(template))}
    model = text_model(
        f'language: en\nintents:\n  A:\n    data:\n    - sentences: ["{template}"]\n'
    )
    assert all(model.parse(text).intent for text in listed)
    assert set() < {own.text for own in model.samples(20)} <= listed


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("<turn> (on", "<tern> (on", r"source:9: .*no expansion rule is named 'tern'"),
        ("lock {thing}", "lock {name}", r"source:13: .*--home-assistant gives"),
        ("(un|re)lock", "(un|relock", r"source:13: cannot read"),
        ("(turn|switch)", "(turn|<turn>)", r"source:9: .*refers to itself"),
        ("{from: 0, to: 100}", "{from: 0}", r"source: hassil cannot read it \(it lacks 'to'"),
    ],
)
def test_faults_are_named_with_their_lines(text_model, old, new, message):
    with pytest.raises(semdec.SemdecError, match=message):
        text_model(TEMPLATES.replace(old, new))


def test_a_house_is_read_from_its_server(monkeypatch, caplog, write, tmp_path, meaning):
    monkeypatch.setenv("HASS_TOKEN", TOKEN)
    caplog.set_level(logging.DEBUG, "websockets.client")
    custom = (
        'language: en\nintents:\n  Tea:\n    data:\n    - sentences: ["turn on [the] tea kettle"]\n'
    )
    with home_assistant(new_house()) as address:
        folder = write("custom/tea.yaml", custom).parent
        model = semdec.build(folder, home_assistant=address, text_only=True)
    for text, expected in {
        "turn on lamp two": ("HassTurnOn", [("name", "Lamp 2")]),
        "set the reading light to red": (
            "HassLightSet",
            [("name", "Reading light"), ("color", "red")],
        ),
        "open the side gate": ("HassTurnOn", [("name", "Side gate")]),
        "turn off the galley lights": ("HassTurnOff", [("area", "Galley"), ("domain", "light")]),
        "turn off plug left a": ("HassTurnOff", [("name", "Plug (left) | {A}")]),
        "turn on the tea kettle": ("Tea", []),
        "set the tea kettle to red": "no_match",
        "turn on the kitchen fan": "no_match",
        "open the old gate": "no_match",
        "unlock the safe": "no_match",
    }.items():
        assert meaning(model.parse(text)) == expected, text
    assert "'🔌' is left out" in caplog.text
    model.save(tmp_path / "model")
    assert TOKEN not in caplog.text + (tmp_path / "model").read_text("latin-1")


def test_a_server_that_cannot_be_read(monkeypatch):
    def fails(address, message):
        with pytest.raises(semdec.SemdecError, match=message) as error:
            semdec.build(home_assistant=address, text_only=True)
        assert "wrong-token" not in str(error.value)

    with home_assistant(new_house()) as address, socket.socket() as deaf:
        fails(address, "in HASS_TOKEN")
        monkeypatch.setenv("HASS_TOKEN", "wrong-token")
        fails(address, "refused the token")
        fails(address.replace("//", "//me:wrong-token@"), "and no more")
        deaf.bind(("127.0.0.1", 0))
        fails(f"http://127.0.0.1:{deaf.getsockname()[1]}", "cannot reach Home Assistant")


@pytest.mark.parametrize(
    ("house", "message"),
    [
        ("lights: []", "house:1: a house needs"),
        ("entities:\n- name: Lamp\n", "house:2: an entity needs a domain"),
        ("areas: Kitchen\n", "house:1: 'areas' must be a list"),
        ("floors:\n- id: 1\n", "house:2: this needs a 'name'"),
        ("language: la\n", "no sentences in 'la'"),
    ],
)
def test_bad_houses(write, house, message):
    with pytest.raises(semdec.SemdecError, match=message):
        semdec.build(home_assistant=write("house", house), text_only=True)


@pytest.mark.parametrize("code", ["en", "de"])
def test_home_assistants_own_tests(data, write, code):
    house = write("house", yaml.safe_dump(all_houses(code)))
    model = semdec.build(home_assistant=house, language=code, text_only=True)
    examples = [example for *_, own in files_of_tests(code) for example in own][::12]
    results = map(model.parse, (example.text for example in examples))
    right = [
        example.is_met_by(result.intent, {slot.name: slot.value for slot in result.slots})
        for example, result in zip(examples, results, strict=True)
    ]
    assert sum(right) > 0.95 * len(right)
