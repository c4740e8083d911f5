"""Paraphrases, near misses and pauses in speech, which is synthetic (flite) but for AN4's."""

from functools import cache
from pathlib import Path

import numpy as np
import pytest
import soundfile

import semdec
from benchmarks.tasks.app_tasks import FOLDER
from semdec import SearchOptions

ACTS = Path(__file__).parent / "acts"


@cache
def model(source):
    return semdec.build(ACTS / source if (ACTS / source).exists() else FOLDER / source)


def commands(result):
    return result.reason or [(c.intent, *(s.value for s in c.slots)) for c in result.commands]


def finals(model, audio, rate, fast=False):
    stream = model.stream(rate, options=SearchOptions(fast=fast))
    events = stream.feed(np.pad(audio, (0, 3 * rate))) + stream.finish()
    return [event for event in events if event.result]


@pytest.mark.parametrize("fast", [False, True])
@pytest.mark.parametrize("recording", ["start-the-timer", "how-long"])
def test_nothing_else_cancels_a_timer(recording, fast):
    result = model("timers.yml").decode(
        ACTS / f"{recording}.flac", options=SearchOptions(fast=fast)
    )
    assert result.status in ("ok", "no_match") and result.text
    assert result.intent != "cancel_timer"


def test_timers_and_other_human_speech(data):
    files = sorted((data / "an4" / "wav").rglob("*.*"))[::5]
    results = list(model("timers.yml").decode_all(files))
    assert [r.transcript for r in results if r.intent] == []
    assert {r.status for r in results} == {"no_match"}


def test_two_commands_of_a_grammar():
    result = model("two.ini").decode(ACTS / "two-commands.flac", options=SearchOptions(nbest=3))
    assert commands(result) == commands(model("two.ini").parse(result.text))
    assert len(result.commands) == 2
    first, second = (command.slots[0] for command in result.commands)
    assert 0 < first.start < first.end < second.start < second.end
    assert result.nbest[0].result.commands == result.commands


@pytest.mark.parametrize(
    ("said", "expected"),
    [
        ("somebody stole my card", [("block_card",)]),
        ("let me speak to a human", [("agent",)]),
        (
            "put forty dollars into savings",
            [("transfer", {"amount": 40, "currency": "USD"}, "savings")],
        ),
        ("check my balance and pay my phone bill", [("balance",), ("pay_bill", "phone")]),
        ("pay the gas bill, sorry, I mean the water bill", [("pay_bill", "water")]),
        ("do not pay my electric bill", "negated"),
        ("I want to make a transfer", "missing_slot"),
    ],
)
def test_what_g_has_no_path_for(speak, said, expected):
    result = model("bank.yml").decode(speak(said))
    assert commands(result) == expected
    times = [time for word in result.words for time in (word.start, word.end)]
    assert times == sorted(times)


def test_a_counter_example_is_never_announced(write, speak):
    extra = "- intent: out_of_scope\n  examples: |\n    - what time does the kitchen close\n"
    own = semdec.build(write("c.yml", (ACTS / "timers.yml").read_text() + extra), whisper="none")
    audio, rate = soundfile.read(speak("what time does the kitchen close"))
    events = (stream := own.stream(rate)).feed(audio) + stream.finish()
    assert [event.event for event in events if event.event != "partial"] == ["final"]
    assert events[-1].result.reason == "out_of_scope"


def test_a_stream_waits_inside_an_account_number():
    audio, rate = soundfile.read(ACTS / "pause.flac")
    (alone,), (both,) = (finals(model("bank.yml"), audio, rate, fast) for fast in (True, False))
    assert commands(alone.result) == [("transfer", {"amount": 20, "currency": "USD"}, "44129876")]
    # Whisper may take the first digits for a price. That must be no match, and no other transfer.
    assert both.result.status == "no_match" or commands(both.result) == commands(alone.result)


def test_a_stream_waits_only_while_a_code_is_unfinished(write, speak, meaning):
    own = semdec.build(write("g.ini", "[pin]\nmy code is ($semdec/digits-4){n}"))
    (head, rate), (tail, _) = (
        soundfile.read(speak(s)) for s in ("my code is seven one", "nine three")
    )
    audio = np.concatenate([head, np.zeros(rate // 2), tail, np.zeros(2 * rate)])
    (final,) = finals(own, audio + np.random.default_rng(0).normal(0, 3e-4, len(audio)), rate)
    assert meaning(final.result) == ("pin", [("n", "7193")])
    assert final.time - final.result.words[-1].end < 0.9


def test_a_muted_microphone_ends_an_utterance(write, speak):
    own = semdec.build(write("g.ini", "[pin]\nmy code is ($semdec/digits-4){n}"), whisper="none")
    audio, rate = soundfile.read(speak("my code is seven one"))
    (final,) = finals(own, audio, rate)
    assert final.time < len(audio) / rate + 2


@pytest.mark.parametrize(
    ("source", "said"),
    [
        ("home.yml", "set the volume to two hundred"),
        ("television.yml", "unmute"),
        ("television.yml", "turn off subtitles"),
    ],
)
@pytest.mark.parametrize("voice", ["rms", "awb"])
def test_a_learned_network_does_not_mimic_a_near_miss(speak, voice, source, said):
    assert model(source).decode(speak(said, voice)).status == "no_match"


def test_an_unlisted_value_is_not_taken_for_another_intents_word(speak):
    for voice in ("rms", "awb"):
        result = model("pharmacy.yml").decode(speak("I need a refill of morphine", voice))
        assert (result.status, result.intent) == ("no_match", None)


def test_a_word_that_sounds_like_the_commands_own_is_harmless(speak):
    assert model("timers.yml").decode(speak("council the timer")).intent == "cancel_timer"
