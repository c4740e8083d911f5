"""The two searches together. The speech is synthetic."""

import subprocess
import sys

import numpy as np
import pytest
import soundfile

import semdec
from semdec import SearchOptions
from semdec.acceptance.evidence import Difference
from semdec.am_interface.whisper.network import Whisper
from semdec.audio.samples import Audio
from semdec.model import decoder_of
from semdec.nlu.semantic_frames import timed_groups
from tests.acceptance.test_acts import ACTS, model

FAST = SearchOptions(fast=True)
DIM = ("dim", [("room", "living room"), ("device", "lights"), ("level", "50%")])


def times(result):
    return np.array([(word.start, word.end) for word in result.words])


def events_of(model, audio, rate, **options):
    stream = model.stream(rate, **options)
    return stream.feed(audio) + stream.finish()


@pytest.fixture
def passes(monkeypatch):
    """How often the encoder and the decoder run."""
    counts = {"encode": 0, "decode": 0}
    for name, method in [(name, getattr(Whisper, name)) for name in counts]:

        def counted(*arguments, name=name, method=method):
            counts[name] += 1
            return method(*arguments)

        monkeypatch.setattr(Whisper, name, counted)
    return counts


def test_agreement_needs_no_search_and_keeps_the_viterbi_times(home, speak, passes):
    file = speak("turn on the kitchen lights")
    both, alone = (
        home.decode(file, options=SearchOptions(careful=True)),
        home.decode(file, options=FAST),
    )
    assert passes == {"encode": 1, "decode": 1}
    assert (both.transcript, alone.transcript) == ("Turn on the kitchen lights.", None)
    assert both.words == alone.words


def test_without_the_viterbi_search_times_come_from_attention(home, examples, meaning):
    audio, _ = soundfile.read(examples / "dim.wav", dtype="float32")
    result = decoder_of(home).hear("", None, Audio(audio, 10.0), SearchOptions())
    errors = np.abs(times(result) - 10 - times(home.decode(audio, 16000, options=FAST)))
    assert meaning(result) == DIM
    assert (errors.mean() < 0.1, errors.max() < 0.3) == (True, True)


def test_free_text_has_its_own_times():
    result = model("shop.ini").decode(ACTS / "bananas.flac")
    (slot,), (before, word, after, *_) = result.slots, result.words
    assert before.end <= word.start == slot.start < slot.end == word.end <= after.start
    assert 0.3 < slot.end - slot.start < 1


@pytest.mark.parametrize("distinct", ["words", "meaning"])
def test_a_list_starts_with_the_result_and_shares_out_its_confidence(speak, meaning, distinct):
    names, file = model("names.ini"), speak("call Mary")
    plain = names.decode(file)
    result = names.decode(file, options=SearchOptions(nbest=4, distinct=distinct))
    entries = [entry.result for entry in result.nbest]
    assert (meaning(result), result.confidence) == (meaning(plain), plain.confidence)
    assert (entries[0].slots, entries[0].confidence) == (result.slots, result.confidence)
    assert len({entry.text for entry in entries}) == len(entries) > 1
    assert sum(entry.confidence for entry in entries) <= 1 + 1e-5
    costs = [entry.graph_cost - 0.1 * entry.acoustic_score for entry in result.nbest]
    assert costs == sorted(costs)


def test_no_entry_of_a_list_undoes_a_rejection():
    result = model("door.ini").decode(ACTS / "dont-unlock.flac", options=SearchOptions(nbest=3))
    assert {(entry.result.status, entry.result.intent) for entry in result.nbest} == {
        ("no_match", None)
    }


SOURCES = {
    "g.jsgf": "public <a> = (open | close) {x} the window;",
    "g.grxml": '<grammar xmlns="http://www.w3.org/2001/06/grammar" version="1.0" '
    'xml:lang="en" root="a"><rule id="a">open <ruleref special="GARBAGE"/> window</rule></grammar>',
    "g.arpa": "\\data\\\nngram 1=6\n\n\\1-grams:\n-99 <s>\n-1 </s>\n"
    + "".join(f"-1 {word}\n" for word in ("open", "close", "the", "window"))
    + "\n\\end\\\n",
}
CORPUS = "nlu:\n- intent: a\n  examples: |\n    - [open](x) the window\n    - [close](x) the door"


@pytest.mark.parametrize(
    ("name", "options"),
    [
        *((name, {}) for name in SOURCES),
        *(("g.yml", {"kind": k}) for k in ("sslm", "annotated", "words")),
    ],
)
def test_every_kind_of_network(write, speak, name, options):
    built = semdec.build(write(name, SOURCES.get(name, CORPUS)), **options)
    result = built.decode(speak("open the window"))
    assert (result.status, result.text) == ("ok", "open the window")
    assert built.decode(speak("feed the cat")).status == "no_match"


def test_a_stream_announces_early_and_whisper_takes_it_back():
    audio, rate = soundfile.read(ACTS / "later.flac")
    events = events_of(model("two.ini"), np.pad(audio, (0, 2 * rate)), rate)
    kinds = [event.event for event in events if event.event != "partial"]
    assert kinds == ["intent", "slot", "retract", "retract", "final"]
    assert events[-1].result.reason == "stray_words"


def test_a_final_that_only_whisper_finds_does_not_wait(speak, meaning, passes):
    audio, rate = soundfile.read(speak("number one thirty five"))
    hiss = np.random.default_rng(0).normal(0, 1e-4, 3 * rate)
    careful = SearchOptions(careful=True)
    events = events_of(model("number.ini"), np.append(audio, hiss), rate, options=careful)
    (final,) = (event for event in events if event.result)
    assert (meaning(final.result), passes["encode"]) == (("Num", [("n", 135)]), 1)
    assert final.time - final.result.words[-1].end < 0.9


def test_a_command_far_into_a_long_recording(home, examples, meaning):
    audio, rate = soundfile.read(examples / "dim.wav")
    long = np.random.default_rng(0).normal(0, 1e-4, 70 * rate)
    long[50 * rate : 50 * rate + len(audio)] += audio
    result = home.decode(long, rate)
    assert (meaning(result), "lounge" in result.transcript) == (DIM, True)
    assert times(result) - 50 == pytest.approx(times(home.decode(audio, rate)), abs=0.15)


def test_speech_that_is_too_long_for_whisper_says_so(home, examples, caplog):
    audio, rate = soundfile.read(examples / "dim.wav")
    assert home.decode(np.tile(audio, 15), rate).transcript is None
    assert "longer than Whisper's 30 s" in caplog.text


def test_decoding_needs_no_network_or_converter(home_file, examples):
    script = (
        "import sys, semdec\n"
        "sys.addaudithook(lambda event, _: event.startswith('socket.') and sys.exit(event))\n"
        "print(semdec.load(sys.argv[1]).decode(sys.argv[2]).transcript)\n"
        "print(*{'huggingface_hub', 'onnx', 'pynini', 'torch'} & sys.modules.keys())"
    )
    command = [sys.executable, "-c", script, home_file, examples / "dim.wav"]
    transcript, loaded = subprocess.check_output(command, text=True).splitlines()
    assert ("lounge" in transcript, loaded) == (True, "")


def test_a_misheard_value_that_sounds_like_a_conjunction_is_still_the_value(home, examples):
    """The transcript is asked whether it has two commands. Its refusal must not count."""
    decoder, options = decoder_of(home), SearchOptions()
    samples = soundfile.read(examples / "dim.wav", dtype="f4")[0]
    first = decoder.viterbi.propose("", decoder.viterbi.scorer.features(samples), options)
    _, second = decoder.proposals("", first, Audio(samples), options)
    best, words = second.paths[0], "dim the lawn and not to fifty percent".split()  # noqa: SIM905
    slip = Difference(
        ("lawn", "and", "not"), ("lounge", "lights"), 1.0, 6, 4, -3.0, 1.0, *[False] * 4, 1.0
    )
    as_heard = decoder.typed.path(timed_groups(words, [(0, 1)] * len(words)), options)
    second = second._replace(
        paths=[best._replace(match=best.match._replace(differences=(slip,)))],
        fallbacks=[as_heard._replace(match=second.fallbacks[0].match)],
    )
    assert home.parse(" ".join(words)).reason == "negated"
    assert decoder.conclude("", [first, second], options).intent == "dim"
