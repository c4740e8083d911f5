"""All the speech here is synthetic, but for the AN4 recordings."""

import numpy as np
import pytest

import semdec
from semdec import SearchOptions, SemdecError

GRAMMAR = """#JSGF V1.0;
public <lights> = turn the lights (on | off) {state};
public <music> = next track | louder;
public <code> = code <digit> <digit> <digit> <digit> <digit> <digit> <digit> <digit> <digit> <digit> <digit> <digit>;
<digit> = (one | two | three | four | five | six | seven | eight | nine) {digit};
"""  # noqa: E501


@pytest.fixture(scope="module", params=["base", "none"])
def whisper(request):
    return request.param


@pytest.fixture(scope="module")
def commands(tmp_path_factory, whisper):
    path = tmp_path_factory.mktemp("grammar") / "commands.jsgf"
    path.write_text(GRAMMAR)
    return semdec.build(path, whisper=whisper)


@pytest.mark.parametrize(
    ("said", "expected"),
    [
        ("turn the lights off", ("lights", [("state", "off")])),
        ("um, turn the lights on please", ("lights", [("state", "on")])),
        ("louder", ("music", [])),
        ("turn the lights", "no_match"),
        ("next", "no_match"),
        ("what a lovely day it is", "no_match"),
        ("the children were talking louder than anyone in the street had expected", "no_match"),
    ],
)
@pytest.mark.parametrize("voice", ["rms", "slt"])
def test_commands_and_talk(commands, speak, meaning, voice, said, expected):
    assert meaning(commands.decode(speak(said, voice))) == expected


def test_an_intent_with_very_many_sentences_is_not_pruned(commands, speak):
    digits = ["four", "nine", "one", "two", "seven", "five"] * 2
    result = commands.decode(speak("code " + " ".join(digits)))
    assert [slot.value for slot in result.slots] == digits


@pytest.mark.parametrize("kind", ["sslm", "annotated"])
def test_learned_models_reject_talk_spoken_or_typed(built, examples, speak, kind, whisper):
    model = built(examples / "home.yml", kind=kind, whisper=whisper)
    talk = "my grandmother bought seventeen purple umbrellas yesterday"
    assert model.decode(speak(talk)).status == model.parse(talk).status == "no_match"
    assert model.parse(f"{talk} fan on", options=SearchOptions(sensitivity=1)).status == "ok"
    assert model.decode(speak("tell me a joke")).status == "no_match"


def test_bursts_of_noise_are_no_command(commands, home):
    noise = np.random.default_rng(0).standard_normal(48000) * np.repeat([0.01, 1, 0.01] * 4, 4000)
    assert {commands.decode(noise, 16000).status, home.decode(noise, 16000).status} <= {
        "no_match",
        "no_speech",
    }


def test_sensitivity_moves_the_line(commands, speak):
    def accepted(text):
        file = speak(text)
        return [
            commands.decode(file, options=SearchOptions(sensitivity=s)).status == "ok"
            for s in (0, 0.5, 1)
        ]

    assert accepted("next track")[1:] == [True, True]
    assert accepted("turn the lights") == [False, False, True]


@pytest.mark.parametrize("kind", ["sslm", "annotated"])
def test_an_intent_that_is_off_gives_no_match(built, examples, kind, whisper):
    model = built(examples / "home.yml", kind=kind, whisper=whisper)
    results = [
        model.decode(examples / "dim.wav", options=SearchOptions(intents=on))
        for on in (["dim"], ["get_temperature"], [])
    ]
    assert [(result.status, result.intent) for result in results] == [
        ("ok", "dim"),
        ("no_match", None),
        ("no_match", None),
    ]
    with pytest.raises(SemdecError, match="no intent 'dimm'; it has dim, get_temperature, switch"):
        model.parse("x", options=SearchOptions(intents=["dimm"]))


def test_intents_decide_between_equal_sentences(write, speak, whisper):
    model = semdec.build(write("g.ini", "[buy]\nyes please\n[quit]\nyes please"), whisper=whisper)
    for intent in ("buy", "quit"):
        options = SearchOptions(intents=intent)
        assert model.decode(speak("yes please"), options=options).intent == intent
        assert model.parse("yes please", options=options).intent == intent


def test_human_speech_that_is_no_coffee_order(built, data):
    model = built(data / "barista" / "text" / "barista.jsgf")
    files = sorted((data / "an4" / "wav").rglob("*.flac"))
    statuses = [model.decode(file, options=SearchOptions(fast=True)).status for file in files]
    assert {model.decode(file).status for file in files[::10]} == {"no_match"}
    assert len(statuses) == 130
    assert set(statuses) <= {"ok", "no_match"}
    assert statuses.count("ok") <= 0.02 * len(statuses)


def test_a_number_past_its_range_is_not_cut_to_fit(write, speak, meaning, whisper):
    model = semdec.build(
        write("g.jsgf", "public <f> = volume <semdec.0..100> {v};"), whisper=whisper
    )
    said = ["one hundred", "two hundred", "one hundred fifty"]
    found = [meaning(model.decode(speak(f"volume {number}"))) for number in said]
    assert found == [("f", [("v", 100)]), "no_match", "no_match"]


@pytest.mark.parametrize("text", ["banana", "asdf qwer", "turn off the"])
def test_short_typed_nonsense_and_half_commands(home, text):
    assert home.parse(text).status == "no_match"


def test_a_classifier_does_not_turn_one_intent_into_another(examples):
    model = semdec.build(examples / "home.yml", kind="annotated", text_only=True)
    assert (
        model.parse("turn on the kitchen lights", options=SearchOptions(intents="dim")).status
        == "no_match"
    )
