"""Decoding through noise. The speech is synthetic, except in the tests that take `data`."""

from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest
import soundfile
import soxr
from hypothesis import given, settings
from hypothesis import strategies as st

import semdec
from benchmarks.barista import clean_recordings, kitchen_noise, noisy_recordings
from benchmarks.running.harness import measured
from benchmarks.sound.degrading import by_telephone, raised_in_pitch
from semdec.am_interface.denoiser import senones
from semdec.am_interface.denoiser.inputs import empty_history, network_inputs
from semdec.am_interface.denoiser.network import CHANNELS, Denoiser
from semdec.am_interface.sphinx import denoising, front_end
from semdec.am_interface.sphinx.model import default_acoustic_model
from semdec.audio.reading import read_audio
from semdec.evaluate.references import read_annotations
from semdec.languages.english.language import English
from semdec.model import decoder_of

DIM = ("dim", [("room", "living room"), ("device", "lights"), ("level", "50%")])


def without_denoiser(model):
    """Sphinx's own noise removal then takes its place."""
    parts = decoder_of(model).parts
    plain = parts.speech._replace(scorer=replace(parts.speech.scorer, network=None))
    return semdec.Model(replace(parts, speech=plain))


@pytest.fixture(scope="module")
def scorer():
    return default_acoustic_model(English()).scorer(range(200))


@pytest.fixture(scope="module")
def dim(examples):
    return np.pad(soundfile.read(examples / "dim.wav", dtype="float32")[0], 16000)


def hiss(level, length):
    return np.random.default_rng(0).normal(0, level, length).astype(np.float32)


def bands_of(scorer, samples):
    """The Gaussians' channels, and the network's."""
    bands = scorer.front_end.filtered(samples, denoising.band_filters(scorer.front_end))
    return bands[:, :CHANNELS], np.ascontiguousarray(bands[:, CHANNELS:])


@settings(max_examples=20)
@given(st.lists(st.integers(0, 200), max_size=6))
def test_pieces_give_what_the_whole_does(scorer, dim, cuts):
    bands = bands_of(scorer, dim + hiss(0.02, len(dim)))[1][:300]
    denoiser = Denoiser(scorer.network.weights)
    pieces = [denoiser.estimate(bands[a:b]) for a, b in pairwise([0, *sorted(cuts), 201])]
    pieces.append(denoiser.estimate(bands[201:], is_last=True))
    gains, vectors = map(np.concatenate, zip(*pieces, strict=True))
    whole = Denoiser(scorer.network.weights).estimate(bands, is_last=True)
    assert gains.shape == (300, CHANNELS)
    np.testing.assert_allclose(gains, whole.gains, rtol=1e-3)
    np.testing.assert_allclose(vectors, whole.vectors, atol=1e-3)


def test_it_computes_what_pytorch_trained(scorer, dim):
    import torch

    from training.denoiser import Network, load
    from training.senones import senones_of

    network = Network(senones_of(default_acoustic_model(English()), np.zeros(1, int)))
    load(network, Path(senones.__file__).with_name("weights.npz"))
    bands = bands_of(scorer, dim + hiss(0.02, len(dim)))[1][100:300]
    with torch.no_grad():
        inputs = torch.from_numpy(network_inputs(bands, empty_history(), 0))
        vectors, rows = network(inputs[None])[0, :, 2 * CHANNELS :], network.senone_rows()[:200]
        expected = (vectors @ rows[:, :-1].T + rows[:, -1]).repeat_interleave(2, dim=0)
    ours = Denoiser(scorer.network.weights).estimate(bands, is_last=True).vectors
    np.testing.assert_allclose(scorer.network.scores(ours, 1.0), expected, atol=2e-3)


def test_the_estimate_is_nearer_the_speech_than_its_input(scorer, dim):
    clean = bands_of(scorer, dim)[0][:400]
    noisy, bands = (own[:400] for own in bands_of(scorer, dim + hiss(0.02, len(dim))))
    floor = 0.001 * clean.mean(axis=0)

    def error(energies):
        return np.mean(np.log((energies + floor) / (clean + floor)) ** 2)

    gains, _ = Denoiser(scorer.network.weights).estimate(bands, is_last=True)
    assert error(noisy * gains) < error(noisy) / 10


def test_the_gaussians_join_in_only_in_noise_with_a_full_band(scorer, dim):
    clean, noisy = (dim + hiss(level, len(dim)) for level in (1e-5, 0.01))
    narrow = soxr.resample(soxr.resample(noisy, 16000, 8000), 8000, 16000)
    kinds = [scorer.features(own).score_kind for own in (clean, noisy, narrow)]
    assert kinds == ["network", "blend", "network"]


@pytest.mark.parametrize("change", [by_telephone, raised_in_pitch])
def test_a_telephone_and_a_high_voice(home, examples, tmp_path, meaning, change):
    changed = read_audio(change(examples / "dim.wav", tmp_path / "changed.wav"), 16000)
    assert meaning(home.decode(changed, 16000, options=semdec.SearchOptions(fast=True))) == DIM


def test_closely_trimmed_words_in_a_file_and_at_the_end_of_a_stream(data, write):
    names = ["zero", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine"]
    grammar = "".join(f"[{n}]\n{name}\n" for n, name in enumerate(names))
    model = semdec.build(write("digits.ini", grammar), whisper="none")
    files = sorted((data / "fsdd").glob("*.flac"))[::7]
    assert np.mean([model.decode(file).intent == file.name[0] for file in files]) > 0.7

    def streamed(file):
        stream, word = model.stream(16000), read_audio(file, 16000)
        stream.feed(np.append(hiss(1e-4, 8000), word))
        return stream.finish()[-1].result.intent

    assert np.mean([streamed(file) == file.name[0] for file in files]) > 0.7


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


@pytest.mark.parametrize("name", ["rows", "silence", "up", "down", "first", "last", "patch"])
@pytest.mark.parametrize("change", [lambda a: a[1:], lambda a: a * np.nan])
def test_stored_weights_are_checked(scorer, name, change):
    arrays = scorer.arrays()
    arrays[f"denoiser/{name}"] = change(arrays[f"denoiser/{name}"])
    with pytest.raises(ValueError, match=r"denoiser|silence"):
        scorer.restore(scorer.settings(), arrays)


def test_a_model_file_carries_its_own_weights(home_file, dim, meaning, monkeypatch):
    monkeypatch.setattr(senones, "_shipped", None)
    fast = semdec.SearchOptions(fast=True)
    assert meaning(semdec.load(home_file).decode(dim, 16000, options=fast)) == DIM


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


def test_no_stretch_of_a_kitchen_is_an_order(data, built):
    model, noise = built(data / "barista" / "text" / "barista.jsgf"), kitchen_noise()
    stretches = [noise[first : first + 64000] for first in range(0, len(noise), 20000)]
    fast = semdec.SearchOptions(fast=True)
    results = [model.decode(stretch, 16000, options=fast) for stretch in stretches]
    results += [model.decode(stretch, 16000) for stretch in stretches[::10]]
    assert results and {result.status for result in results} <= {"no_match", "no_speech"}
    assert {event.event for event in model.stream(16000).feed(noise)} <= {"partial"}


def test_a_long_recording_is_denoised_as_a_short_one_is(scorer, dim, monkeypatch):
    whole = scorer.features(noisy := dim + hiss(0.02, len(dim)))
    monkeypatch.setattr(denoising, "_PIECE_FRAMES", 75)
    monkeypatch.setattr(front_end, "_PIECE_FRAMES", 101)
    np.testing.assert_allclose(scorer.features(noisy).frames, whole.frames, atol=0.01)
