"""Numbers and codes that Whisper miscounts or miswrites. The speech is flite's, or people's."""

from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import pytest
import soundfile
from hypothesis import given
from hypothesis import strategies as st

import semdec
from semdec.am_interface.sphinx import rough_alignment
from semdec.am_interface.sphinx.model import default_acoustic_model
from semdec.languages.registry import DEFAULT_LANGUAGE
from semdec.model import decoder_of

ACTS = Path(__file__).parent / "acts"
CAREFUL = semdec.SearchOptions(careful=True)
each_voice = pytest.mark.parametrize("voice", ["slt", "rms", "awb"])


@cache
def whisper_alone(model):
    return semdec.Model(replace(decoder_of(model).parts, speech=None))


@cache
def house():
    return semdec.build(home_assistant=ACTS / "house.yaml")


def values(result):
    return [slot.value for slot in result.slots] if result.status == "ok" else result.status


@each_voice
@pytest.mark.parametrize("digits", ["55555555", "19999999", "777777", "4000002"])
def test_a_run_of_one_digit_is_counted(built, speak, digits, voice):
    words = " ".join(DEFAULT_LANGUAGE.spoken_words(" ".join(digits)))
    model, said = built(ACTS / "account.ini"), speak(f"my account number is {words}", voice)
    results = [model.decode(said), model.decode(said, options=CAREFUL)]
    assert [*map(values, results)] == [[digits]] * 2
    if voice == "rms":
        assert values(whisper_alone(model).decode(said)) in ([digits], "no_match")


def test_peoples_german_digits_are_counted_without_a_viterbi_search(write, data):
    model = semdec.build(write("g.ini", "[code]\n($semdec/digits){n}"), language="de")
    folder, found = data / "heidelberg" / "german", []
    strings = ["88111116", "26666662", "00000084", "73111110"]
    for digits in strings:
        takes = [folder / f"{digit}_0_{n % 3}.flac" for n, digit in enumerate(digits)]
        found += values(model.decode(np.concatenate([soundfile.read(t)[0] for t in takes]), 16_000))
    assert found == strings


def test_a_round_number_is_not_counted_as_zeros(built, speak):
    result = whisper_alone(built(ACTS / "pick.ini")).decode(speak("pick number one thousand"))
    assert values(result) == [1000]


def test_the_aligner_has_the_default_models_phones():
    assert tuple(rough_alignment._PHONES) == default_acoustic_model(DEFAULT_LANGUAGE).phones


@given(seed=st.integers(0, 2**32), may_skip=st.lists(st.booleans(), min_size=1, max_size=2))
def test_the_alignment_is_the_best_of_all(seed, may_skip):
    states = np.array([True, *(flag for skip in may_skip for flag in (False, skip)), False, True])
    scores = np.random.default_rng(seed).standard_normal((5, len(states)), np.float32)

    def paths(frame, state):
        """Yields the score of each way on from here."""
        if frame == len(scores) - 1:
            yield from [scores[frame, state]] * (state >= len(states) - 2)
            return
        steps = [0, 1, 2] if states[state + 1 : state + 2].any() else [0, 1]
        for after in (state + step for step in steps if state + step < len(states)):
            yield from (scores[frame, state] + rest for rest in paths(frame + 1, after))

    best = max([*paths(0, 0), *paths(0, 1)])
    assert rough_alignment._best_path(scores, states) == pytest.approx(best, abs=1e-4)


@each_voice
def test_two_numbers_are_not_made_one(built, speak, voice):
    model, said = built(ACTS / "pick.ini"), speak("pick number ten five", voice)
    assert [values(m.decode(said)) for m in (model, whisper_alone(model))] == ["no_match"] * 2


@pytest.mark.parametrize(
    ("text", "expected"), [("20 5", "no_match"), ("20, 5", "no_match"), ("1 35", [135])]
)
def test_typed_numerals_join_only_by_closing_their_gap(text_model, text, expected):
    assert values(text_model("[a]\npick (1..999){n}").parse(f"pick {text}")) == expected


@each_voice
@pytest.mark.parametrize("said", ["set lamp two to fifty", "set lamp two to fifty percent"])
def test_two_keeps_its_place_before_to(speak, said, voice):
    assert values(house().decode(speak(said, voice))) in (["Lamp 2", 50], "no_match")


def test_a_house_has_the_viterbi_search_and_early_slots(speak):
    stream, said = house().stream(16_000), soundfile.read(speak("set the porch light to forty"))[0]
    assert "Porch light" in [event.slot.value for event in stream.feed(said) if event.slot]
    assert values(house().parse("set lamp 20 5%")) in (["Lamp 20", 5], "no_match")
    kettle = house().decode(speak("turn off the kettle"), options=semdec.SearchOptions(fast=True))
    assert (kettle.intent, values(kettle)) == ("HassTurnOff", ["Kettle"])


@each_voice
def test_letters_that_sound_alike_have_a_low_confidence(built, speak, voice):
    result = built(ACTS / "code.ini").decode(speak("the code is B D P T", voice))
    assert result.status in ("ok", "no_match")
    assert (result.confidence or 0) < 0.9
