import shutil

import numpy as np
import pocketsphinx
import pytest
import soundfile

from semdec.am_interface.acoustic_model import EXIT, Position
from semdec.am_interface.audio import read_audio
from semdec.am_interface.sphinx.front_end import FrontEnd, with_deltas
from semdec.am_interface.sphinx.model import (
    SphinxModel,
    default_acoustic_model,
    default_dictionary_path,
)
from semdec.am_interface.sphinx.noise_removal import remove_noise
from semdec.errors import InputError


@pytest.fixture(scope="module")
def model():
    return default_acoustic_model()


def run(decoder, path):
    decoder.start_utt()
    decoder.process_raw(soundfile.read(path, dtype="int16")[0].tobytes(), full_utt=True)
    decoder.end_utt()


def test_cepstra_equal_pocketsphinxs(examples, tmp_path):
    decoder = pocketsphinx.Decoder(lm=None, mfclogdir=str(tmp_path), loglevel="FATAL")
    decoder.set_align_text("dim")
    run(decoder, examples / "dim.wav")
    del decoder  # closes the log
    expected = np.fromfile(next(tmp_path.iterdir()), ">f4", offset=4).reshape(-1, 13)

    energies = FrontEnd().mel_energies(read_audio(examples / "dim.wav", 16000))
    remove_noise(energies)
    assert len(expected) - len(energies) in (0, 1)  # it pads a last, partial frame
    assert np.abs(FrontEnd().cepstra(energies) - expected[: len(energies)]).max() < 0.01


def test_triphones_have_the_senones_that_pocketsphinx_aligns(model, examples):
    decoder = pocketsphinx.Decoder(lm=None, bestpath=False, loglevel="FATAL")
    decoder.set_align_text("dim the lounge lights to fifty percent")
    run(decoder, examples / "dim.wav")
    decoder.set_alignment()
    run(decoder, examples / "dim.wav")
    found = []
    for word in decoder.get_alignment():
        phones = [(phone.name, tuple(int(state.name) for state in phone)) for phone in word]
        for i, (name, senones) in enumerate(phones):
            found.append((name, Position((i == 0) + 2 * (i == len(phones) - 1)), senones))
    names = ["SIL", *(name for name, _, _ in found), "SIL"]
    assert len(found) > 25
    for n, (name, position, senones) in enumerate(found):
        assert model.hmm(names[n], name, names[n + 2], position).pdfs == senones


def test_transitions_are_probabilities(model):
    transitions = model.hmm("K", "AE", "T", Position.INTERNAL).transitions
    for state in range(3):
        leaving = [np.exp(-cost) for source, _, cost in transitions if source == state]
        assert sum(leaving) == pytest.approx(1)
    assert [source for source, target, _ in transitions if target == EXIT] == [2]


def test_scores_equal_the_mixture_formula(model, examples):
    scorer = model.scorer(range(0, 5126, 9))
    frames = scorer.features(read_audio(examples / "dim.wav", 16000)).frames[40:140]
    found = np.vstack(list(scorer.scores(frames)))
    means, variances, weights, codebooks = (a.astype(float) for a in scorer.arrays().values())
    assert weights.sum(axis=1) == pytest.approx(1, abs=0.1)
    for frame, row in zip(frames[::7], found[::7], strict=True):
        distances = (frame.reshape(3, 1, 13) - means) ** 2 / variances
        densities = -0.5 * (distances + np.log(2 * np.pi * variances)).sum(axis=3)
        weighted = densities[codebooks.astype(int)] + np.log(weights.transpose(2, 0, 1))
        expected = np.logaddexp.reduce(weighted, axis=2).sum(axis=1)
        # Only hopeless senones are raised by the floor on densities.
        rivals = expected > expected.max() - 10
        assert row[rivals] == pytest.approx(expected[rivals], abs=0.05)
        assert (row > expected - 0.02).all()


def test_deltas_of_a_parabola():
    time = np.arange(12.0)[:, None]
    assert with_deltas(time**2)[5].tolist() == [25, 8 * 5, 16]


@pytest.mark.parametrize("name", ["mdef", "means", "sendump", "transition_matrices"])
def test_a_cut_file_is_named(tmp_path, name):
    folder = shutil.copytree(default_dictionary_path().parent / "en-us", tmp_path / "model")
    (folder / name).write_bytes((folder / name).read_bytes()[:1500])
    with pytest.raises(InputError, match=f"{name}: the file is cut short"):
        SphinxModel(folder, FrontEnd())
