"""Text files as other systems and editors save them: the same result, or the cause."""

import numpy as np
import pytest

from semdec.am_interface.loading import read_acoustic_model
from semdec.errors import InputError
from semdec.inputs.finding import find_utterances
from tests.am_interface import tiny_models as tiny

SAVINGS = {
    "notepad": lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
    "powershell": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "spaced": lambda text: text.replace(" ", " \t").replace("\n", " \n\n").encode(),
}


def content_of(folder):
    model = read_acoustic_model(folder)
    hmms = [model.hmm_alone(phone) for phone in model.phones]
    scorer = model.scorer(sorted({pdf for hmm in hmms for pdf in hmm.pdfs}))
    arrays = {name: array.tolist() for name, array in scorer.arrays().items()}
    return model.phones, model.noises, hmms, scorer.settings(), arrays


@pytest.mark.parametrize("saving", SAVINGS)
@pytest.mark.parametrize("kind", tiny.TEXT_MODELS)
def test_the_same_model(tmp_path, kind, saving):
    files = tiny.MODELS[kind]
    saved = {n: d if b"\0" in d else SAVINGS[saving](d.decode()) for n, d in files.items()}
    expected = content_of(tiny.write_folder(tmp_path / "clean", files))
    assert content_of(tiny.write_folder(tmp_path / "saved", saved)) == expected


@pytest.mark.parametrize(
    ("kind", "name", "content", "message"),
    [
        ("sphinx", "feat.params", "-nfilt 25\n-lowerf=130", ":2: expected -name and its value"),
        ("sphinx", "feat.params", "-remove_noise on", ":1: -remove_noise needs yes or no"),
        ("sphinx", "feat.params", "-lowerf 130,5", ":1: -lowerf needs a number"),
        ("sphinx", "feat.params", "-warp_params 1.1", ":1: -warp_params must be none"),
        ("sphinx", "feat.params", "-nfft 999999999", "impossible settings"),
        ("sphinx", "feat.params", "-frate 1 -wlen 1", "impossible settings"),
        ("sphinx", "mdef", "2 n_base\nSIL - - - filler 0 0 N", ":1: n_base is 2, but 1 follow"),
        ("kaldi", "mfcc.conf", "--use-energy false", ":1: expected --name=value, found 'false'"),
        ("kaldi", "mfcc.conf", "–use-energy=false", ":1: expected --name=value"),
        ("kaldi", "mfcc.conf", "--cepstral-lifter=nan", "cepstral-lifter .* out of range"),
        ("kaldi", "mfcc.conf", "--num-ceps=2 --num-mel-bins=2", "impossible feature settings"),
        ("kaldi", "phones.txt", "sil 1\na 2\na 3", ":3: the symbol 'a' comes twice"),
        ("kaldi", "tree", "ContextDependency 3 1 ToPdf SE 1 [ nan ]", ":1: expected whole numbers"),
        ("kaldi", "final.mat", "[ 0 0 nan 0 0 0\n 0 0 0 1 0 0 ]", "transform holds NaN"),
        ("ctc", "tokens.txt", "<blk> 0\na 1\nb two", ":3: expected a new token and its number"),
        ("ctc", "tokens.txt", "<blk>\n\na\n\nb", ":4: a second blank line"),
        ("ctc", "preprocessor_config.json", '{"do_normalize": "false"}', "do_normalize"),
    ],
)
def test_what_could_be_misread_is_refused(tmp_path, kind, name, content, message):
    folder = tiny.write_folder(tmp_path, tiny.MODELS[kind] | {name: content.encode()})
    with pytest.raises(InputError, match=message):
        read_acoustic_model(folder)


def read(path):
    return {utterance.id: utterance.read(16000) for utterance in find_utterances([path], False)}


@pytest.mark.parametrize(
    ("name", "line"), [("files.txt", '"my data\\a.npy"'), ("FEATS.SCP", 'a "my data\\a.ark":2')]
)
def test_paths_as_windows_copies_them(write, name, line):
    write("my data/a.npy", tiny.npy(np.ones((1, 2))))
    write("my data/a.ark", "a [ 1 1 ]")
    assert read(write(name, SAVINGS["powershell"](f"{line}\n")))["a"].values.tolist() == [[1, 1]]


def test_a_byte_order_mark_is_no_part_of_a_key(write):
    assert list(read(write("a.ark", SAVINGS["notepad"]("a [\n 1 ]\nb [\n 2 ]\n")))) == ["a", "b"]


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({"a.ark": "a [ 1 ]".encode("utf-16")}, "save it as UTF-8"),
        ({"a.ark": "a [ 1 ]\na [ 2 ]"}, "a.ark:2: the key 'a' comes twice"),
        ({"segments": "u r 2 1", "wav.scp": "r r.wav"}, "segments:1: ends at 1.0 s"),
        ({"m": "[ 1 ]", "segments": "u r 0 1", "wav.scp": "r m"}, "wav.scp:1: expected audio"),
        ({"list.txt": "x" * 5000}, "name too long"),
    ],
)
def test_faults_in_inputs(write, files, message):
    *_, last = (write(name, content) for name, content in files.items())
    with pytest.raises(InputError, match=message):
        read(last)
