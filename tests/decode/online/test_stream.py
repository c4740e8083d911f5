"""Streams. The speech is synthetic, except in the test on barista."""

import math
import tracemalloc
from itertools import pairwise

import numpy as np
import pytest
import soundfile
import soxr
from hypothesis import given, settings
from hypothesis import strategies as st

import semdec
from semdec.am_interface.acoustic_model import CmnState
from semdec.am_interface.loading import acoustic_model_for
from semdec.audio.ticks import Ticks
from semdec.audio.voice_activity import find_speech, levelled
from semdec.languages.english.language import English

DIM = ("dim", [("room", "living room"), ("device", "lights"), ("level", "50%")])
MILK = """nlu:
- intent: add
  examples: |
    - add [a bit](amount) please
    - add [a bit of milk](amount) please
    - add [sugar](amount) please
    - add [a bit](amount)
    - add [a bit of milk](amount)
    - add [sugar](amount)
"""


def hush(seconds):
    return np.random.default_rng(0).normal(0, 1e-4, round(16000 * seconds)).astype(np.float32)


@pytest.fixture(scope="module")
def dim(examples):
    return np.concatenate(
        [hush(0.5), soundfile.read(examples / "dim.wav", dtype="float32")[0], hush(1)]
    )


def events_of(model, audio, rate=16000, size=None, options=None, **stream_options):
    stream = model.stream(
        rate, options=options, stream_options=semdec.StreamOptions(**stream_options)
    )
    size = size or len(audio) + 1
    chunks = (audio[first : first + size] for first in range(0, len(audio), size))
    return [event for chunk in chunks for event in stream.feed(chunk)] + stream.finish()


def finals(events):
    return [event.result for event in events if event.event == "final"]


def test_slots_come_while_the_speaker_talks(home, dim, meaning):
    events = events_of(home, dim)
    (final,), whole = finals(events), home.decode(dim, 16000)
    assert meaning(final) == DIM
    assert [slot.end for slot in final.slots] == pytest.approx(
        [s.end for s in whole.slots], abs=0.06
    )
    (intent,), slots = ([e for e in events if e.event == kind] for kind in ("intent", "slot"))
    assert (intent.intent, [(e.slot.name, e.slot.value) for e in slots][:2]) == ("dim", DIM[1][:2])
    assert (
        max(intent.time, slots[1].time) < final.words[-1].end < events[-1].time < len(dim) / 16000
    )
    assert all(event.slot.end < event.time and event.slot.confidence >= 0.99 for event in slots)
    assert [event.text for event in events if event.event == "partial"][-1] == final.text


@pytest.mark.parametrize("rate", [16000, 22050, 48000])
def test_chunk_size_changes_nothing(home, dim, rate, meaning):
    audio = soxr.resample(dim, 16000, rate)
    first, *others = (events_of(home, audio, rate, size) for size in (rate // 100, 777, rate, None))
    assert meaning(*finals(first)) == DIM
    assert all(other == first for other in others)


@settings(max_examples=30)
@given(st.lists(st.integers(0, 9000), max_size=8), st.sampled_from([8000, 16000, 44100]))
def test_ticks_are_the_same_however_bytes_are_cut(cuts, rate):
    samples = np.random.default_rng(1).integers(-3000, 3000, 4500).astype("<i2")
    data, edges, ticks = samples.tobytes(), [0, *sorted(cuts), 9000], Ticks(rate, 16000)
    found = [t for a, b in pairwise(edges) for t in ticks.feed(data[a:b])]
    expected = soxr.resample(samples / np.float32(32768), rate, 16000)
    assert np.concatenate([*found, ticks.rest()]) == pytest.approx(expected, abs=1e-5)
    assert ticks.time == round(4500 / rate, 3)


@pytest.mark.parametrize(
    "changed",
    [
        lambda x: x / 300,
        lambda x: x / 2 + 0.3,
        lambda x: np.clip(8 * x, -1, 1),
        lambda x: np.column_stack([x, -x]),
        lambda x: np.column_stack([0 * x, x]),
        lambda x: np.pad(x[8000:-16000], 30000),
        lambda x: x[11000:-16000],
        lambda x: np.concatenate([hush(1), 30 * hush(0.3), x[6000:]]),
    ],
    ids=[
        "quiet",
        "offset",
        "clipped",
        "opposed",
        "one side",
        "zeros",
        "no margins",
        "rustle first",
    ],
)
def test_the_same_meaning_from_awkward_audio(home, dim, changed, meaning):
    assert [*map(meaning, finals(events_of(home, changed(dim))))] == [DIM]


def test_one_final_for_each_utterance(home, dim, speak, meaning):
    chat = soundfile.read(speak("my cousin bought seven bananas yesterday"), dtype="float32")[0]
    click = np.concatenate([hush(1), 3000 * hush(0.02), hush(1)])
    audio = np.concatenate([dim, click, chat, hush(2), dim])
    results = finals(events_of(home, audio))
    assert [(r.id, meaning(r)) for r in results] == [("1", DIM), ("2", "no_match"), ("3", DIM)]
    shift = (len(audio) - len(dim)) / 16000
    assert results[2].slots[0].start == pytest.approx(results[0].slots[0].start + shift, abs=0.05)
    assert len(finals(events_of(home, audio, patience=math.inf))) == 1


@pytest.mark.parametrize("kind", ["sslm", "annotated"])
def test_a_value_that_may_grow_waits(kind, write, speak):
    model = semdec.build(write("milk.yml", MILK), kind=kind)

    def announced(*parts):
        said = [soundfile.read(speak(part), dtype="float32")[0] for part in parts]
        audio = np.concatenate([piece for part in said for piece in (part, hush(0.6))])
        events = events_of(model, audio, patience=math.inf, false_detection=0.1)
        return [e.slot.value for e in events if e.slot], [s.value for s in events[-1].result.slots]

    assert announced("add a bit") == ([], ["a bit"])
    assert announced("add a bit", "please") == (["a bit"], ["a bit"])
    assert announced("add a bit", "of milk please") == (["a bit of milk"], ["a bit of milk"])


def test_an_imported_graph_ends_utterances_by_their_level(home, dim, tmp_path):
    home.export("kaldi", tmp_path)
    results = finals(
        events_of(semdec.build(tmp_path / "HCLG.fst"), np.tile(np.append(dim, hush(1)), 2))
    )
    assert [result.text for result in results] == [home.decode(dim, 16000).text] * 2


def test_pruning_and_the_other_engine_agree(home, dim):
    expected = events_of(home, dim)
    assert events_of(home, dim, options=semdec.SearchOptions(engine="numpy")) == expected
    assert finals(events_of(home, dim, prune=True))[0].words == expected[-1].result.words


@pytest.mark.parametrize("audio", [np.zeros(0), np.zeros(50), np.zeros(40000), 1000 * hush(3)])
def test_nothing_said(home, audio):
    assert [event.result.status for event in events_of(home, audio)] == ["no_speech"]


def test_misuse_is_named_and_spoils_nothing(home, dim, text_model, meaning):
    stream = home.stream(16000)
    stream.feed(dim[:20000])
    for chunk, cause in [
        ([math.nan], "NaN"),
        (np.zeros((9, 2)), "had 1 channels"),
        ("x", "numbers"),
    ]:
        with pytest.raises(semdec.SemdecError, match=cause):
            stream.feed(chunk)
    assert meaning(*finals(stream.feed(dim[20000:]))) == DIM
    assert stream.finish() == stream.finish() == []
    with pytest.raises(semdec.SemdecError, match="finished"):
        stream.feed(dim)
    with pytest.raises(semdec.SemdecError, match="out of range"):
        home.stream(100)
    with pytest.raises(semdec.SemdecError, match="text only"):
        text_model("public <a> = go;").stream(16000)


def test_talk_with_no_pause_is_cut_and_keeps_no_memory(home, dim):
    babble, stream, sizes, count = (
        dim[12000:44000][::-1],
        home.stream(
            16000,
            options=semdec.SearchOptions(fast=True),
            stream_options=semdec.StreamOptions(patience=0.2),
        ),
        [],
        0,
    )
    tracemalloc.start()
    for _ in range(10):
        count += len(finals(stream.feed(babble)))
        sizes.append(tracemalloc.get_traced_memory()[0])
    tracemalloc.stop()
    assert count >= 3
    assert max(sizes[5:]) < 1.2 * max(sizes[:5])


@pytest.mark.parametrize(
    "name", [None, "kaldi-minilibrispeech/exp/tri1", "htk-voxforge", "htk-p2fa"]
)
def test_a_live_front_end_equals_the_whole_one(request, name, dim):
    path = name and request.getfixturevalue("data") / "interop" / name
    model = acoustic_model_for(English(), path)
    scorer = model.scorer(sorted(set(model.hmm_alone(model.silence).pdfs)))
    steps, (samples, skipped) = scorer.live(), levelled(dim)
    steps = steps.suited_to(samples) if steps.suited_to else steps
    whole, blocks, waiting = scorer.features(samples), [], samples[:0]
    for piece in np.array_split(samples, 97):
        waiting = np.concatenate([waiting, piece])
        blocks.append(steps.analyse(waiting))
        waiting = waiting[len(blocks[-1][0]) * steps.hop :]
    blocks += [steps.drain()] if steps.drain else []
    statics, energies = map(np.concatenate, zip(*blocks, strict=True))
    speech = statics[find_speech(energies, whole.frame_shift).is_speech]
    frames = steps.expand(statics, CmnState(speech.mean(axis=0), speech))
    first = round(whole.start / whole.frame_shift)
    expected = whole.frames[4:-4]
    assert (skipped, len(expected) > 200) == (0, True)
    assert np.abs(frames[first + 4 :][: len(expected)] - expected).max() < 0.01


def test_a_kaldi_and_a_ctc_model_stream(data, speak, write, tmp_path, meaning):
    from benchmarks.interop import hama_folder

    grammar = write("g.jsgf", "public <go> = go to the (kitchen | garden | office) {room};")
    said = soundfile.read(speak("go to the garden"), dtype="float32")[0]
    (tmp_path / "hama").mkdir()
    for am in (data / "interop/kaldi-minilibrispeech/exp/tri1", hama_folder(tmp_path / "hama")):
        events = events_of(
            semdec.build(grammar, am=am), np.concatenate([hush(1), said, hush(2)] * 2)
        )
        assert [*map(meaning, finals(events))] == [("go", [("room", "garden")])] * 2
        assert [event.slot.value for event in events if event.slot] == ["garden"] * 2


def test_real_recordings_stream_as_well_as_they_decode(data, meaning):
    model = semdec.build(data / "barista" / "text" / "train-432.yml")
    files = sorted((data / "barista" / "data" / "speech" / "clean").iterdir())[:12]
    assert len(files) == 12
    for file, whole in zip(files, model.decode_all(files), strict=True):
        events = events_of(model, soundfile.read(file, dtype="int16")[0])
        assert [*map(meaning, finals(events))] == [meaning(whole)]
        assert {(e.slot.name, e.slot.value) for e in events if e.slot} <= {*meaning(whole)[1]}
