"""No act that nobody asked for. The speech is synthetic, but for FSDD's and AN4's."""

import re
from functools import cache
from pathlib import Path

import numpy as np
import pytest
import soundfile
import soxr

import semdec
from semdec import SearchOptions, SemdecError

ACTS = Path(__file__).parent / "acts"
UNLOCK = ("Unlock", [])


@cache
def model(name):
    return semdec.build(ACTS / name)


@pytest.fixture
def outcome(meaning):
    return lambda result: result.reason or meaning(result)


@pytest.mark.parametrize(
    ("source", "recording", "expected"),
    [
        ("door.ini", "dont-unlock", "negated"),
        ("door.ini", "did-you-lock", "stray_words"),
        ("two.ini", "later", "stray_words"),
        ("dose.ini", "point-five", "unknown_value"),
        ("number.ini", "one-three-five", ("Num", [("n", 135)])),
        ("number.ini", "one-thirty-five", ("Num", [("n", 135)])),
        ("body.jsgf", "mouth", "unknown_value"),
        ("body.jsgf", "cheek", "unknown_value"),
        ("names.ini", "call-mom", "unknown_value"),
        ("shop.ini", "bananas", ("Shop", [("item", "bananas")])),
        ("yn.jsgf", "yes", ("a", [("a", True)])),
    ],
)
def test_recordings(outcome, source, recording, expected):
    assert outcome(model(source).decode(ACTS / f"{recording}.flac")) == expected


def test_a_learned_model_does_not_round_to_a_listed_value(home, outcome):
    result = home.decode(ACTS / "thirty.flac")
    assert (outcome(result), "30" in result.transcript) == ("unknown_value", True)


@pytest.mark.parametrize(
    ("said", "expected"),
    [
        ("unlock the front door", UNLOCK),
        ("um, unlock the front door please", UNLOCK),
        ("hey Jarvis, unlock the front door", UNLOCK),
        ("good morning Susan, could you unlock the front door, thank you", UNLOCK),
        ("never unlock the front door", "negated"),
        ("please do not unlock the front door", "negated"),
        ("should I unlock the front door", "stray_words"),
        ("unlock the front door if it rains", "stray_words"),
        ("tomorrow, unlock the front door", "stray_words"),
        ("she told me to unlock the front door", "stray_words"),
        ("what a lovely day it is", "out_of_scope"),
    ],
)
@pytest.mark.parametrize("voice", ["rms", "slt"])
def test_words_around_a_command(speak, outcome, voice, said, expected):
    assert outcome(model("door.ini").decode(speak(said, voice))) == expected


def test_a_number_out_of_range(speak, outcome):
    found = [outcome(model("dose.ini").decode(speak(f"give {n} milligrams"))) for n in (90, 900)]
    assert found == [("Dose", [("n", 90)]), "unknown_value"]


def test_another_spelling_does_not_excuse_the_next_word(write, speak, outcome):
    phone = semdec.build(write("g.ini", "[call]\ncall (geoffrey king | stephen cole){name}"))
    names = ("steven cole", "steven ward", "jeffrey ross")
    found = [outcome(phone.decode(speak(f"call {name}", "slt"))) for name in names]
    assert found == [("call", [("name", "stephen cole")]), "unknown_value", "unknown_value"]


def test_a_learned_network_does_not_repeat_its_verb_for_an_unlisted_name(outcome):
    phone = model("contacts.yml").with_lists({"name": ["anna lee", "tom hill"]})
    assert outcome(phone.decode(ACTS / "call-tami.flac")) == "unknown_value"


def test_clear_words_are_not_taken_for_a_value_that_rhymes(write, outcome):
    lamps = semdec.build(write("g.ini", "[on]\nturn on the (lamp | fan){name}"))
    found = [
        outcome(lamps.with_lists({"name": [name, "kitchen fan"]}).decode(ACTS / "night-light.flac"))
        for name in ("workshop spotlight", "workshop night light")
    ]
    assert found == ["unknown_value", ("on", [("name", "workshop night light")])]


def test_a_misheard_room_is_not_taken_for_a_name(write, speak, outcome):
    lamps = semdec.build(write("g.ini", "[off]\n[(attic | hall){room}] lamp off"))
    lamps = lamps.with_lists({"room": ["bedroom", "pantry"]})
    assert outcome(lamps.decode(speak("pentry lamp off", "awb"))) == ("off", [("room", "pantry")])


def test_a_negation_that_the_grammar_lists_is_a_command(write, speak, outcome):
    alarms = semdec.build(write("g.ini", "[on]\nwake me up\n[off]\ndon't wake me up"))
    found = [outcome(alarms.decode(speak(said))) for said in ("wake me up", "don't wake me up")]
    assert found == [("on", []), ("off", [])]


def test_the_least_confidence(speak, outcome):
    def decoded(file, **options):
        return model("door.ini").decode(file, options=SearchOptions(**options))

    file = speak("unlock the front door")
    for fast in (False, True):
        confidence = decoded(file, fast=fast).confidence
        assert outcome(decoded(file, fast=fast, min_confidence=confidence - 1e-4)) == UNLOCK
    assert outcome(decoded(file, min_confidence=1)) == "low_confidence"
    assert outcome(decoded(ACTS / "dont-unlock.flac", min_confidence=0)) == "negated"
    forced = decoded(ACTS / "dont-unlock.flac", sensitivity=1)
    assert (outcome(forced), forced.confidence < 0.2) == (UNLOCK, True)
    with pytest.raises(SemdecError, match="min_confidence must be from 0 to 1"):
        SearchOptions(min_confidence=float("nan"))


def test_whisper_invents_nothing(write):
    polite = semdec.build(write("g.ini", "[a]\nthank you\nyou\nbye\nthanks for watching"))
    random, time = np.random.default_rng(0), np.arange(48000) / 16000
    notes = np.repeat(220 * 2 ** (random.integers(24, size=(3, 12)) / 12), 4000, axis=1)
    sounds = [
        random.normal(0, 1e-4, 48000),
        random.normal(0, 0.1, 48000) * np.repeat([0.01, 1, 0.01] * 4, 4000),
        np.sin(2 * np.pi * 50 * time) + random.normal(0, 0.01, 48000),
        np.sin(2 * np.pi * notes * time).sum(axis=0) * np.exp(-6 * (time % 0.25)),
        np.zeros(48000),
    ]
    results = [polite.decode(sound, 16000) for sound in sounds]
    assert [(result.status, result.transcript or "") for result in results] == [
        ("no_speech", "")
    ] * 5


def test_closely_trimmed_narrow_band_digits(data):
    files = sorted((data / "fsdd").glob("*_0.flac"))
    names = "zero one two three four five six seven eight nine".split()  # noqa: SIM905
    results = list(model("digit.jsgf").decode_all(files))
    right = [r.text == names[int(r.id[0])] for r in results if r.status == "ok"]
    assert len(files) == 60
    assert sum(right) >= 48
    assert right.count(False) <= 2


def test_telephone_numbers_come_whole_or_not_at_all(data):
    lines = (data / "an4" / "etc" / "an4_test.transcription").read_text()
    typed, outcomes = model("digits.jsgf").parse, []
    for said, id in re.findall(r"(.*) \((cen7.*)\)", lines):
        audio, rate = soundfile.read(next((data / "an4" / "wav").rglob(f"{id}.*")))
        spectrum, hertz = np.fft.rfft(audio), np.fft.rfftfreq(len(audio), 1 / rate)
        narrow = np.fft.irfft(spectrum * ((hertz > 300) & (hertz < 3400)))
        result = model("digits.jsgf").decode(soxr.resample(narrow, rate, 8000), 8000)
        if result.status == "ok":
            number = typed(said.removeprefix("AREA CODE")).slots[0].value
            outcomes.append(result.slots[0].value == number)
    assert len(outcomes) >= 6
    assert all(outcomes)


@pytest.mark.parametrize("times", [2, 4, 8])
def test_a_command_said_over_and_over_is_refused(home, speak, times):
    audio, rate = soundfile.read(speak("turn on the kitchen lights", "slt"))
    repeated = np.tile(audio, times)
    assert home.decode(repeated, rate).status == "no_match"
    forced = home.decode(repeated, rate, options=SearchOptions(sensitivity=1))
    assert 0 < forced.words[-1].end <= len(repeated) / rate
