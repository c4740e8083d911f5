"""UtteranceDecoder through noise. The speech is synthetic, except in the test on barista."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
import soundfile
from hypothesis import given, settings
from hypothesis import strategies as st

import semdec
from benchmarks.barista import clean_recordings, kitchen_noise, noisy_recordings
from benchmarks.harness import measured
from benchmarks.noise import without_denoiser
from semdec.am_interface.denoiser.network import CHANNELS, PHONE_STATES, Denoiser, band_filters
from semdec.am_interface.sphinx import denoising
from semdec.am_interface.sphinx.model import default_acoustic_model
from semdec.audio.voice_activity import levelled
from semdec.evaluate.references import read_annotations
from semdec.languages.english.language import English

DIM = ("dim", [("room", "living room"), ("device", "lights"), ("level", "50%")])


@pytest.fixture(scope="module")
def scorer():
    return default_acoustic_model(English()).scorer(range(200))


@pytest.fixture(scope="module")
def dim(examples):
    return np.pad(soundfile.read(examples / "dim.wav", dtype="float32")[0], 16000)


def hiss(level, length):
    return np.random.default_rng(0).normal(0, level, length).astype(np.float32)


def bands_of(scorer, samples):
    return scorer.front_end.filtered(samples, band_filters(scorer.front_end.mel_filters))


@settings(max_examples=20)
@given(st.lists(st.integers(0, 200), max_size=6))
def test_pieces_give_what_the_whole_does(scorer, dim, cuts):
    bands, denoiser = bands_of(scorer, dim + hiss(0.02, len(dim)))[:300], Denoiser()
    pieces = [denoiser.estimate(bands[a:b]) for a, b in pairwise([0, *sorted(cuts), 201])]
    pieces.append(denoiser.estimate(bands[201:], is_last=True))
    energies, _, states = map(np.concatenate, zip(*pieces, strict=True))
    whole = Denoiser().estimate(bands, is_last=True)
    assert energies.shape == (300, CHANNELS)
    np.testing.assert_allclose(energies, whole.energies, rtol=1e-3)
    np.testing.assert_allclose(states, whole.phone_states, atol=1e-3)


def test_the_estimate_is_nearer_the_speech_than_its_input(scorer, dim):
    clean = bands_of(scorer, dim)[:400, :CHANNELS]
    noisy = bands_of(scorer, dim + hiss(0.02, len(dim)))[:400]
    floor = 0.001 * clean.mean(axis=0)

    def error(energies):
        return np.mean(np.log((energies + floor) / (clean + floor)) ** 2)

    assert (
        error(Denoiser().estimate(noisy, is_last=True).energies) < error(noisy[:, :CHANNELS]) / 10
    )


def test_only_noisy_speech_pays_for_the_network(scorer, dim):
    clean, noisy = (scorer.features(levelled(dim + hiss(x, len(dim)))[0]) for x in (1e-5, 0.01))
    assert (clean.frames.shape[1], noisy.frames.shape[1]) == (39, 39 + PHONE_STATES)


@pytest.mark.parametrize("level", [0.01, 0.05])
def test_speech_under_a_steady_hiss(home, dim, level, meaning):
    assert meaning(home.decode(dim + hiss(level, len(dim)), 16000)) == DIM


def test_a_stream_in_noise_whatever_its_chunks(home, dim, meaning):
    audio = dim + hiss(0.015, len(dim))

    def events(size):
        stream = home.stream(16000)
        chunks = np.split(audio, range(size, len(audio), size))
        return [event for chunk in chunks for event in stream.feed(chunk)] + stream.finish()

    assert [meaning(event.result) for event in events(160) if event.result] == [DIM]
    assert events(160) == events(16000)


@pytest.mark.parametrize("length", [400, 600, 900, 2000, 80000])
def test_noise_alone_is_no_command(home, length):
    noise, time = hiss(0.1, length), np.arange(length) / 16000
    for audio in (noise, noise * np.exp(-30 * (time % 0.7)), np.sin(2 * np.pi * 220 * time)):
        assert home.decode(audio, 16000).status in ("no_speech", "no_match")


@pytest.mark.parametrize("change", [lambda s: s - 1, lambda s: s + PHONE_STATES, lambda s: s[1:]])
def test_stored_phone_states_are_checked(scorer, change):
    with pytest.raises(ValueError, match="does not fit the denoiser"):
        replace(scorer, phone_states=change(scorer.phone_states))


def test_real_orders_in_a_loud_kitchen(data, tmp_path):
    model = semdec.build(data / "barista" / "text" / "train-432.yml", whisper="none")
    files = noisy_recordings(clean_recordings()[:30], 6, tmp_path)
    labels = read_annotations(data / "barista" / "data" / "label" / "label.json", English())
    labels = {file.stem: labels[file.stem] for file in files}
    ours, plain = (
        measured(m.decode_all(files), labels).frame_accuracy
        for m in (model, without_denoiser(model))
    )
    assert ours >= max(0.75, plain + 0.1)


def test_no_stretch_of_a_kitchen_is_an_order(data):
    model, noise = semdec.build(data / "barista" / "text" / "barista.jsgf"), kitchen_noise()
    stretches = [noise[first : first + 64000] for first in range(0, len(noise), 20000)]
    fast = semdec.SearchOptions(fast=True)
    assert "ok" not in {model.decode(stretch, 16000, options=fast).status for stretch in stretches}
    assert "ok" not in {model.decode(stretch, 16000).status for stretch in stretches[::10]}
    assert {event.event for event in model.stream(16000).feed(noise)} <= {"partial"}


def test_a_long_recording_is_denoised_as_a_short_one_is(scorer, dim, monkeypatch):
    whole = scorer.features(noisy := dim + hiss(0.02, len(dim)))
    monkeypatch.setattr(denoising, "_PIECE_FRAMES", 75)
    np.testing.assert_allclose(scorer.features(noisy).frames, whole.frames, atol=0.01)
