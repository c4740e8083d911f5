import struct

import numpy as np
import pytest

from semdec.am_interface.acoustic_model import FeatureMatrix
from semdec.am_interface.gmm import DiagonalGmms
from semdec.am_interface.htk.config import read_config, settings_from, target_kind
from semdec.am_interface.htk.front_end import FrontEnd
from semdec.am_interface.htk.kinds import ParameterKind
from semdec.am_interface.htk.parameter_files import read_parameter_file
from semdec.am_interface.htk.qualifiers import Derivatives, converted
from semdec.am_interface.htk.scorer import HtkScorer
from semdec.audio.reading import read_audio
from semdec.errors import InputError, SemdecError
from semdec.inputs.htk import htk_utterances

RAMP = np.arange(12, dtype=np.float32)[:, None] * np.float32([1, 2, 3])


def scorer_for(kind, dimension):
    ones = np.ones((1, dimension))
    gmms = DiagonalGmms(ones, ones, np.zeros(1), np.arange(2))
    return HtkScorer(gmms, ParameterKind.named(kind), FrontEnd(), Derivatives())


def difference_from_hcopy(config_file, audio, stored):
    config = read_config(config_file)
    front_end, kind = settings_from(config, FrontEnd), target_kind(config)
    statics = front_end.statics(front_end.spectra(read_audio(audio, 16000)), kind)
    ours = converted(statics, kind.static, kind, Derivatives())
    return np.abs(ours - read_parameter_file(stored, 16000).values).max()


def test_front_ends_match_hcopy(data):
    folder = data / "interop" / "htk-features" / "data"
    configs = sorted(folder.glob("*.conf"))
    assert len(configs) == 11
    for config in configs:
        stored = f"test.wav.{config.stem[:-1].replace('hcopy', 'fea')}_htk.{config.stem[-1]}"
        assert difference_from_hcopy(config, folder / "test.wav", folder / stored) < 2e-4


def test_compressed_files_match_their_audio(data):
    folder = data / "interop" / "htk-pizza"
    files = "wav_config", "wav/test1.wav", "mfc/test1.mfc"
    assert difference_from_hcopy(*(folder / name for name in files)) < 1e-3


def test_qualifiers_are_added_to_stored_features():
    frames = scorer_for("MFCC_0_D_A_Z", 9).features(FeatureMatrix(RAMP, "MFCC_0")).frames
    assert frames[5] == pytest.approx([-0.5, -1, -1.5, 1, 2, 3, 0, 0, 0])
    assert frames[0, 3] == pytest.approx(0.5)  # the first frame stands in for earlier ones


def test_energy_keeps_its_mean_and_can_be_dropped():
    def first_frame(kind, dimension):
        return scorer_for(kind, dimension).features(FeatureMatrix(RAMP, "MFCC_E")).frames[0]

    assert first_frame("MFCC_E_Z", 3) == pytest.approx([-5.5, -11, 0])
    assert first_frame("MFCC_E_D_N", 5) == pytest.approx([0, 0, 0.5, 1, 1.5])
    assert first_frame("MFCC_D", 4) == pytest.approx([0, 0, 0.5, 1])


@pytest.mark.parametrize(
    ("values", "kind", "message"),
    [
        (RAMP, "PLP_0", "expected MFCC_0_D features of 6 dimensions, but found PLP_0 of 3"),
        (RAMP, "MFCC_0_Z", "found MFCC_0_Z"),
        (RAMP, "MFCC", "found MFCC of 3"),
        (RAMP[:, :2], "MFCC_0", "found MFCC_0 of 2"),
        (RAMP, "", "found features of 3"),
        (RAMP * np.nan, "MFCC_0", "found nan in frame 0"),
    ],
)
def test_wrong_features(values, kind, message):
    with pytest.raises(SemdecError, match=message):
        scorer_for("MFCC_0_D", 6).features(FeatureMatrix(values, kind))


def test_audio_is_trimmed_and_levelled_only_with_mean_removal():
    audio = np.random.default_rng(0).normal(0, 1e-3, 48000).astype(np.float32)
    audio[24000:32000] *= 100
    loud, quiet = (scorer_for("PLP_0_Z", 13).features(audio * gain) for gain in (1, 0.01))
    assert loud.start == pytest.approx(1.15, abs=0.1)
    assert loud.frames == pytest.approx(quiet.frames, abs=1e-3)
    assert len(scorer_for("MFCC_E", 13).features(audio).frames) == 298
    for empty in (audio[:0], audio[:100], audio * 0):
        assert len(scorer_for("MFCC_E", 13).features(empty).frames) == 0


@pytest.mark.parametrize(
    ("kind", "message"), [("USER", "file of USER features"), ("MFCC", "expected 5 MFCC .* 12")]
)
def test_audio_needs_a_front_end(kind, message):
    with pytest.raises(SemdecError, match=message):
        scorer_for(kind, 5).features(np.zeros(1000, np.float32))


@pytest.mark.parametrize("order", "<>")
def test_either_byte_order_and_any_name(parameters, order):
    [utterance] = htk_utterances(parameters("a.bin", RAMP, order=order), False)
    values, kind, shift = utterance.read(16000)
    assert (values.tolist(), kind, shift) == (RAMP.tolist(), "MFCC_0", 0.01)


def test_compression_and_checksum(write):
    body = struct.pack(">2f2h", 2.0, 1.0, 3, -5)
    header = struct.pack(">iihH", 6, 100_000, 2, 9 | 0o2000 | 0o10000)
    checksum = (int.from_bytes(body) % 36897).to_bytes(2)
    good = read_parameter_file(write("a.htk", header + body + checksum), 16000)
    assert good.values.tolist() == [[2], [-2]]
    with pytest.raises(InputError, match="expected the checksum"):
        read_parameter_file(write("b.htk", header + body[:-1] + b"x" + checksum), 16000)


def test_waveform_file(write):
    path = write("a.htk", struct.pack(">iihH2h", 2, 625, 2, 0, 16384, -8192))
    assert read_parameter_file(path, 16000).tolist() == [0.5, -0.25]


@pytest.mark.parametrize(
    ("content", "message"),
    [(b"", "not an HTK"), (struct.pack(">iihH", 2**31 - 1, 100_000, 156, 6), "but found 12")],
)
def test_damaged_parameter_files(write, content, message):
    [utterance] = htk_utterances(write("a.mfc", content), False)
    with pytest.raises(InputError, match=message):
        utterance.read(16000)


def test_script_files(write, parameters):
    parameters("my data/a.mfc", RAMP)
    parameters("b.mfc", RAMP)
    script = write("x.scp", '"my data\\a.mfc"\npart.mfc=b.mfc[2,4]\nb.mfc c.mfc\nb.mfc[5,12]\n')
    *good, beyond = htk_utterances(script, False)
    assert [(u.id, len(u.read(16000).values)) for u in good] == [("a", 12), ("part", 3), ("b", 12)]
    with pytest.raises(InputError, match=r"\[5,12\] is not within \[0,11\]"):
        beyond.read(16000)


@pytest.mark.parametrize("line", ["key a.wav", "key a.mfc", "a.wav a.ark:12", "key sox a.wav - |"])
def test_kaldi_scripts_are_left_alone(write, line):
    assert htk_utterances(write("x.scp", line), False) is None
