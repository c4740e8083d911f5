"""Long recordings fit in memory, and what is past a limit is refused before it is allocated."""

import os
import struct
import threading
import tracemalloc
import zipfile

import numpy as np
import pynini
import pytest
import soundfile
import soxr

import semdec
from semdec.am_interface.ctc.scorer import CtcScorer, CtcSettings
from semdec.am_interface.loading import read_acoustic_model
from semdec.audio import reading as audio
from semdec.errors import InputError, SemdecError
from semdec.graphs.search_graph import has_cycle
from tests.am_interface import tiny_models as tiny
from tests.fuzz.damage import result_or_our_error


def refuses(message, function, *arguments, **options):
    """Under the fuzzers' cap on memory and time."""
    with result_or_our_error(), pytest.raises(SemdecError, match=message):
        function(*arguments, **options)


def wav_header(rate, channels, length):
    layout = struct.pack("<IHHIIHH", 16, 1, channels, rate, 0, 2 * channels, 16)
    return b"RIFF\xff\xff\xff\xffWAVEfmt " + layout + b"data" + struct.pack("<I", length)


@pytest.mark.parametrize("claims_nothing", [False, True])
def test_only_the_mono_samples_of_a_long_file_are_held(write, monkeypatch, claims_nothing):
    monkeypatch.setattr(audio, "_MOST_BLOCK_VALUES", 2**14)
    left = np.random.default_rng(0).integers(-9999, 9999, 48000 * 20, np.int16)
    data = np.column_stack([left, -left]).tobytes()
    path = write("long.wav", wav_header(48000, 2, 0 if claims_nothing else len(data)) + data)
    tracemalloc.start()
    samples = audio.read_audio(path, 16000)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < 2 * samples.nbytes
    assert np.allclose(samples, soxr.resample(left / 32768, 48000, 16000), atol=1e-5)


@pytest.mark.parametrize(
    ("rate", "channels", "length", "message"),
    [
        (4000, 1, 2 * 4000 * 3600 * 5, "longer than 4 hours"),
        (16000, 1000, 2000, "1000 channels are more than 64"),
        (1, 1, 2000, "1 Hz is out of range"),
        (2**30, 1, 2000, "1073741824 Hz is out of range"),
    ],
)
def test_audio_past_a_limit(write, rate, channels, length, message):
    os.truncate(path := write("a.wav", wav_header(rate, channels, length)), 44 + length)
    refuses(message, audio.read_audio, path, 16000)


def test_a_pipe_is_read_up_to_a_limit(tmp_path, monkeypatch):
    def piped():
        threading.Thread(target=pipe.write_bytes, args=[data], daemon=True).start()
        return audio.read_audio(pipe, 16000)

    os.mkfifo(pipe := tmp_path / "pipe")
    data = wav_header(16000, 1, 0) + bytes(200)
    assert len(piped()) == 100
    monkeypatch.setattr(audio, "_MOST_PIPED_BYTES", 100)
    with pytest.raises(InputError, match="of audio in a pipe"):
        piped()


def test_samples_that_overflow_are_no_speech(tmp_path, home):
    soundfile.write(tmp_path / "a.wav", np.sign(tiny.burst()) * 3e38, 8000, "FLOAT")
    with np.errstate(all="ignore"):
        assert home.decode(tmp_path / "a.wav").status == "no_speech"


@pytest.mark.parametrize("seconds", [59, 60, 61, 116, 200])
def test_a_network_hears_long_audio_in_pieces(seconds):
    class Network:
        def logits(self, samples):
            assert len(samples) <= 60 * 4000
            return np.column_stack([samples[::80], -samples[::80]])

    settings = CtcSettings(token_count=2, sample_rate=4000, frame_shift=0.02, standardises=False)
    scorer = CtcScorer(settings, np.arange(2, dtype=np.int32), b"onnx")
    scorer._network = Network()
    frames = scorer.features(np.linspace(-1, 1, 4000 * seconds, dtype=np.float32)).frames
    assert np.allclose(frames @ [1, -1], np.linspace(-1, 1, 4000 * seconds)[::80], atol=1e-4)


def test_shared_gaussians_cannot_expand_without_bound(write):
    size = 12_000
    state = "<MIXTURE> 1 1 ~m g " * size
    text = f"""~o <USER> ~m g <MEAN> {size} {"0 " * size} <VARIANCE> {size} {"1 " * size}
    ~h sil <BEGINHMM> <NUMSTATES> 3 <STATE> 2 {state} <TRANSP> 3 0 1 0 0 .5 .5 0 0 0 <ENDHMM>"""
    refuses("the means hold more than", read_acoustic_model, write("hmmdefs", text))


def test_zips_that_may_be_bombs(write):
    data = bytearray(tiny.zipped({"final.mdl": b"x"}))
    struct.pack_into("<I", data, data.index(b"PK\1\2") + 24, 2**31)
    refuses("unpacks to more than 512 MB", read_acoustic_model, write("a.zip", data))
    data = tiny.zipped({"final.mdl": b"x"}, zipfile.ZIP_BZIP2)
    refuses("other than deflate", read_acoustic_model, write("b.zip", data))
    data = tiny.zipped({"model.json": b" " * 10**6})
    refuses("not stored plainly", semdec.load, write("c.semdec", data))


def test_yaml_aliases_are_not_expanded(write):
    levels = "".join(f"a{n + 1}: &a{n + 1} [{f'*a{n}, ' * 9}]\n" for n in range(12))
    meta = f"a0: &a0 x\n{levels}phones: *a12\nfeatures: {{num_ceps: 2, low_frequency: *a12}}"
    files = {name: data for name, data in tiny.KALDI.items() if name != "phones.txt"}
    path = write("a.zip", tiny.zipped(files | {"meta.yaml": meta}))
    refuses("expected a phones.txt", read_acoustic_model, path)


def test_a_long_chain_is_told_from_a_cycle():
    states = np.arange(1000)
    assert not has_cycle(states[:-1], states[1:], len(states))
    assert has_cycle(states, np.append(states[1:], states[-2]), len(states))


@pytest.mark.parametrize(
    ("reads", "returns_with", "message"),
    [(2, 0, "epsilon arcs form a cycle"), (99, 1, "input label 99, but the model only 3")],
)
def test_an_imported_graph_that_cannot_be_searched(tmp_path, write, reads, returns_with, message):
    fst = pynini.Fst()
    fst.add_states(2)
    fst.set_start(0).set_final(1)
    fst.add_arc(0, pynini.Arc(reads, 1, 0, 1)).add_arc(1, pynini.Arc(returns_with, 0, 0, 1))
    write("words.txt", "<eps> 0\nab 1")
    am = tiny.write_folder(tmp_path / "am", tiny.HTK)
    refuses(message, semdec.build, write("HCLG.fst", fst.write_to_string()), am=am)
