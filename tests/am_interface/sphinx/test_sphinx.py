import shutil
from pathlib import Path

import numpy as np
import pocketsphinx
import pytest
import soundfile

import semdec
from semdec.am_interface.acoustic_model import EXIT, Position
from semdec.am_interface.sphinx.model import (
    SphinxModel,
    default_acoustic_model,
)
from semdec.am_interface.sphinx.settings import read_settings
from semdec.audio.reading import read_audio
from semdec.errors import InputError
from semdec.jit.vectors import LANES
from semdec.languages.english.language import English


@pytest.fixture(scope="module")
def model():
    return default_acoustic_model(English())


def run(decoder, path):
    decoder.start_utt()
    decoder.process_raw(soundfile.read(path, dtype="int16")[0].tobytes(), full_utt=True)
    decoder.end_utt()


@pytest.mark.parametrize(
    "settings",
    [
        "-nfilt 25 -lowerf 130 -upperf 6800 -transform dct -lifter 22 -remove_noise yes",
        "-transform legacy",
        "-transform htk -nfilt 20 -round_filters no -unit_area no -remove_dc yes -wlen 0.025",
    ],
)
def test_cepstra_equal_pocketsphinxs(examples, tmp_path, write, settings):
    file = write("feat.params", settings.replace(" -", "\n-") + "\n-svspec 0-12/13-25/26-38\n")
    decoder = pocketsphinx.Decoder(
        lm=None, featparams=str(file), mfclogdir=str(tmp_path), loglevel="FATAL"
    )
    decoder.set_align_text("dim")
    run(decoder, examples / "dim.wav")
    del decoder  # closes the log
    expected = np.fromfile(next(tmp_path.glob("*.mfc")), ">f4", offset=4).reshape(-1, 13)

    front_end, _ = read_settings(file)
    found = front_end.cepstra(front_end.mel_energies(read_audio(examples / "dim.wav", 16000)))
    assert len(expected) - len(found) in (0, 1)  # it pads a last, partial frame
    assert np.abs(found - expected[: len(found)]).max() < 0.01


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


def test_scores_follow_the_mixture_formula(model, examples):
    scorer = model.scorer(range(0, 5126, 9))
    frames = scorer.features(read_audio(examples / "dim.wav", 16000)).frames[40:141, :39]
    found = np.vstack(list(scorer.scores(frames)))
    means, variances, weights, codebooks = (
        a.astype(float) for a in scorer.mixtures.arrays.values()
    )
    assert weights.sum(axis=1) == pytest.approx(1, abs=0.1)
    losses = []
    for frame, row in zip(frames[::6], found[::6], strict=True):
        distances = (frame.reshape(3, 1, 13) - means) ** 2 / variances
        densities = -0.5 * (distances + np.log(2 * np.pi * variances)).sum(axis=3)
        weighted = densities[codebooks.astype(int)] + np.log(weights.transpose(2, 0, 1))
        columns = densities[codebooks.astype(int)].reshape(len(row), 3, -1, LANES)
        is_best = (columns == columns.max(axis=2, keepdims=True)).reshape(weighted.shape)
        expected, whole = (
            np.logaddexp.reduce(terms, axis=2).sum(axis=1)
            for terms in (np.where(is_best, weighted, -np.inf), weighted)
        )
        # Only hopeless senones are raised by the floor on densities.
        rivals = expected > expected.max() - 10
        assert row[rivals] == pytest.approx(expected[rivals], abs=0.05)
        assert (row > expected - 0.02).all()
        losses += [*(whole - row)[rivals]]
    assert np.median(losses) < 0.7
    assert found[1::2] == pytest.approx((found[:-1:2] + found[2::2]) / 2)


def test_deltas_of_a_parabola(model):
    time = np.arange(12.0)[:, None]
    assert model.scorer([0]).front_end.with_deltas(time**2)[5].tolist() == [25, 8 * 5, 16]


@pytest.mark.parametrize("name", ["mdef", "means", "sendump", "transition_matrices"])
def test_a_cut_file_is_named(tmp_path, name):
    folder = shutil.copytree(English().acoustic_model_path(), tmp_path / "model")
    (folder / name).write_bytes((folder / name).read_bytes()[:1500])
    with pytest.raises(InputError, match=f"{name}: the file is cut short"):
        SphinxModel.read(folder)


@pytest.fixture
def sphinx_data():
    folder = Path("/usr/share/pocketsphinx/test/data")
    if not folder.is_dir():
        pytest.skip("Debian's pocketsphinx-testdata is not installed")
    return folder


def test_a_semi_continuous_model_on_stored_cepstra(sphinx_data, write, tmp_path):
    digits = sphinx_data / "tidigits"
    grammar = write(
        "g.jsgf", "public <d> = (oh|zero|one|two|three|four|five|six|seven|eight|nine)+;"
    )
    semdec.build(grammar, am=digits / "hmm", lexicon=digits / "lm" / "tidigits.dic").save(
        tmp_path / "m"
    )
    truth = set((digits / "tidigits.lsn").read_text().splitlines())

    def wrong(**options):
        results = semdec.load(tmp_path / "m").decode_all(
            digits, options=semdec.SearchOptions(**options)
        )
        return truth - {f"{result.text} ({result.id})" for result in results}

    assert not wrong(sensitivity=1)
    # Rejection is tuned for another model, and its garbage path takes one final "oh".
    assert len(wrong()) <= 1


def test_a_continuous_model_with_a_text_mdef_and_a_transform(sphinx_data, tmp_path):
    samples = np.fromfile(sphinx_data / "goforward.raw", "<i2")
    folder = shutil.copytree(sphinx_data / "an4_ci_cont", tmp_path / "am")

    def decoded():
        model = semdec.build(sphinx_data / "goforward.gram", am=folder, lexicon=lexicon)
        model.save(tmp_path / "m")
        return semdec.load(tmp_path / "m").decode(samples, 16000)

    lexicon = tmp_path / "words.dic"
    lexicon.write_text("go G OW\nforward F AO R W ER D\nten T EH N\nmeters M IY T ER Z")
    plain = decoded()
    assert (plain.status, plain.text) == ("ok", "go forward ten meters")

    # The same model with its dimensions rotated, and a transform that rotates features to match.
    for name in ("means", "variances"):
        data = (folder / name).read_bytes()
        head, values = data[: -4 - 4 * 102 * 39], np.frombuffer(data[-4 - 4 * 102 * 39 : -4], "<f4")
        (folder / name).write_bytes(head + np.roll(values.reshape(-1, 39), 5, axis=1).tobytes())
    header = b"s3\nendhdr\n" + np.array([0x11223344, 1, 39, 39, 39 * 39], "<i4").tobytes()
    (folder / "feature_transform").write_bytes(
        header + np.roll(np.eye(39, dtype="<f4"), 5, axis=0).tobytes()
    )
    assert decoded() == plain


def test_features_of_the_wrong_size(home, tmp_path):
    np.save(tmp_path / "a.npy", np.zeros((50, 40)))
    assert (
        "a.npy: expected 13 Sphinx cepstra a frame, found 40"
        in home.decode(tmp_path / "a.npy").error
    )
