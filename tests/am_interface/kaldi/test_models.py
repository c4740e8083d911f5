import re

import kaldi_decoder
import kaldifst
import numpy as np
import pytest

import semdec
from benchmarks import kaldi
from semdec.am_interface.kaldi.stream import KaldiStream
from semdec.am_interface.kaldi.tree import Tree
from semdec.am_interface.loading import read_acoustic_model
from semdec.audio.reading import read_audio
from semdec.errors import InputError, Place
from semdec.inputs.finding import find_utterances

# Three phones with the chain topology: one pdf for a phone's first frame, and one for the rest.
CHAIN = """<TransitionModel> <Topology> <TopologyEntry> <ForPhones> 1 2 3 </ForPhones>
<State> 0 <ForwardPdfClass> 0 <SelfLoopPdfClass> 1 <Transition> 0 0.5 <Transition> 1 0.5 </State>
<State> 1 </State> </TopologyEntry> </Topology>
<Tuples> 3 1 0 0 1  2 0 2 3  3 0 4 5 </Tuples>
<LogProbs> [ 0 -0.69 -0.69 -0.69 -0.69 -0.69 -0.69 ] </LogProbs> </TransitionModel> <Nnet3>"""
TREE = """ContextDependency 2 1 ToPdf SE 1 [ 1 ] { TE -1 2 ( CE 0 CE 1 )
TE 1 4 ( NULL NULL TE -1 2 ( CE 2 CE 3 ) TE -1 2 ( CE 4 CE 5 ) ) } EndContextDependency"""


@pytest.fixture
def chain(write):
    write("am/tree", TREE)
    write("am/phones.txt", "<eps> 0\nsil 1\na 2\nb 3\n#0 4\n")
    write("am/lexicon.txt", "ab a b\nabb a b b\n")
    write("g.jsgf", "public <r> = (ab | abb) {word};")
    return write("am/final.mdl", CHAIN).parent


@pytest.mark.parametrize(
    ("pdfs", "word"), [([0, 2, 3, 4, 5, 0], "ab"), ([0, 2, 3, 4, 4, 0], "abb")]
)
def test_a_text_chain_model_on_stored_likelihoods(chain, tmp_path, examples, pdfs, word):
    semdec.build(tmp_path / "g.jsgf", am=chain).save(tmp_path / "m")
    model = semdec.load(tmp_path / "m")
    np.save(tmp_path / "x.npy", 20 * np.eye(6)[pdfs])
    (slot,) = model.decode(tmp_path / "x.npy").slots
    assert (slot.value, slot.start, slot.end) == (word, 0.03, 0.15)
    np.save(tmp_path / "x.npy", np.zeros((9, 13)))
    assert "expected 6 log-likelihoods a frame, found 13" in model.decode(tmp_path / "x.npy").error
    assert "found audio" in model.decode(examples / "dim.wav").error


def test_an_nnet3_folder_has_its_own_subsampling_and_lda(chain, write, tmp_path):
    write("am/frame_subsampling_factor", "4\n")
    write("am/lda.mat", "[\n 1 2 3\n 4 5 6 ]\n")
    semdec.build(tmp_path / "g.jsgf", am=chain).save(tmp_path / "m")
    np.save(tmp_path / "x.npy", 20 * np.eye(6)[[0, 2, 3, 4, 5, 0]])
    (slot,) = semdec.load(tmp_path / "m").decode(tmp_path / "x.npy").slots
    assert (slot.start, slot.end) == (0.04, 0.2)


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("final.mdl", CHAIN[:300], "final.mdl:5: expected"),
        ("final.mdl", CHAIN.replace("[ 0 -0.69", "[ 0"), "expected 6 transition probabilities"),
        ("tree", TREE.replace("2 1 ToPdf", "5 2 ToPdf"), "at most one phone of context"),
        ("tree", TREE.replace("CE 5", "CE 9"), "the tree does not fit the model"),
        ("phones.txt", "sil 1\na 2\n", "the model's 3 phones, found 2"),
        ("mfcc.conf", "\n--num-ceps=many", "mfcc.conf:2: --num-ceps needs a value like 13"),
        ("mfcc.conf", "--high-freq=99999", "impossible feature settings"),
    ],
)
def test_faults(chain, write, tmp_path, name, content, message):
    write(f"am/{name}", content)
    with pytest.raises(InputError, match=message):
        semdec.build(tmp_path / "g.jsgf", am=chain)


@pytest.mark.parametrize("name", ["kaldi-digits/exp/tri1", "kaldi-digits-lda/exp/tri2b"])
def test_kaldis_own_words_and_likelihoods(data, name):
    same, difference = kaldi.with_kaldis_graph(data / "interop" / name)
    assert same >= kaldi.SYSTEMS[name]
    assert difference < 1e-3


def test_our_graph_agrees(data):
    assert kaldi.with_our_graph(data / "interop" / "kaldi-digits" / "exp" / "tri1") >= 0.99


def test_export_over_transition_ids(data, tmp_path):
    recipe = data / "interop" / "kaldi-digits"
    system = recipe / "exp" / "tri1"
    model = semdec.build(recipe / "data" / "lang" / "G.fst", am=system)
    model.export("kaldi", tmp_path)
    names = dict(re.findall(r"(\S+) (\d+)", (tmp_path / "words.txt").read_text()))
    fst = kaldifst.StdVectorFst.read(str(tmp_path / "HCLG.fst"))
    decoder = kaldi_decoder.FasterDecoder(fst, kaldi_decoder.FasterDecoderOptions(beam=16))
    acoustic_model = read_acoustic_model(system)
    scorer = acoustic_model.scorer(range(len(acoustic_model._transitions.pdfs)))
    expected, _ = kaldi.logged(system)
    for utterance in find_utterances([recipe / "data" / "test"], False)[::50]:
        frames = scorer.features(utterance.read(0), utterance.speaker_moments).frames
        scores = np.ascontiguousarray(np.vstack(list(scorer.scores(frames))) / 12, np.float32)
        decoder.decode(kaldi_decoder.DecodableCtc(scores))
        _, _, labels, _ = kaldifst.get_linear_symbol_sequence(decoder.get_best_path()[1])
        assert list(map(str, labels)) == [names[word] for word in expected[utterance.id][0].split()]


def test_a_real_chain_tree(data):
    path = data / "interop" / "kaldi-chain-tree" / "tree"
    tree = Tree(KaldiStream(path.read_bytes(), Place(path)).begin_object())
    assert tree.width == 2
    assert tree.pdf(20, 30, 1, 0) == tree.pdf(20, 30, 40, 0) != tree.pdf(20, 30, 40, 1)


def test_audio_through_a_real_model(data, examples, home, meaning):
    model = semdec.build(
        examples / "home.yml", am=data / "interop" / "kaldi-minilibrispeech/exp/tri1"
    )
    assert meaning(model.decode(examples / "dim.wav")) == meaning(home.decode(examples / "dim.wav"))


@pytest.mark.parametrize(("name", "size"), [("mono_model", 39), ("acoustic_g2p_output_model", 40)])
def test_aligner_zips_score_audio(data, examples, name, size):
    """These two are trained on too little speech to recognise any."""
    model = read_acoustic_model(data / "interop" / "kaldi-mfa" / f"{name}.zip")
    scorer = model.scorer(sorted(set(model.hmm_alone("sil").pdfs + model.hmm_alone("s").pdfs)))
    frames = scorer.features(read_audio(examples / "dim.wav", scorer.sample_rate)).frames
    scores = np.vstack(list(scorer.scores(frames)))
    assert frames.shape[1] == size
    assert (scores[0].argmax() < scores.shape[1] - 3) and np.isfinite(scores).all()  # silence first
