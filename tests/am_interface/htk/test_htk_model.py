import math
import struct

import numpy as np
import pytest

import semdec
from semdec.am_interface.acoustic_model import ENTRY, EXIT, Position
from semdec.am_interface.htk.model import read_htk_model
from semdec.am_interface.htk.scorer import HtkScorer
from semdec.errors import InputError
from semdec.evaluate.references import read_annotations
from semdec.languages.english.language import English

DICTIONARY = "AB a b sp\nCAB [TAXI] c a b\nPAUSE sil\nRARE 0.1 c\nUSUAL 0.9 c\n"
SHORT_PAUSE = """~s "mixed" <NUMMIXES> 3
<MIXTURE> 1 0.25 <MEAN> 2 0 0 ~v "unit" <GCONST> 3.67
<MIXTURE> 3 0.75 <MEAN> 2 1 0 <VARIANCE> 2 1 1
~h sp <BEGINHMM> <NUMSTATES> 3 <STATE> 2 ~s "mixed" <TRANSP> 3 0 .3 .7 0 .5 .5 0 0 0 <ENDHMM>
"""
SKIPPING = """~h "d" <BEGINHMM> <NUMSTATES> 4
<STATE> 2 <MEAN> 2 40 0 ~v "unit" <STATE> 3 <MEAN> 2 50 0 ~v "unit"
<TRANSP> 4 0 .5 .5 0  0 .5 .25 .25  0 .25 .5 .25  0 0 0 0 <ENDHMM>
"""


def mean_of(model, *triphone):
    return model.scorer(model.hmm(*triphone).pdfs).arrays()["means"][0, 0]


def word_loop(*words):
    links = [f"J={n} S=1 E=1 W={word}" for n, word in enumerate(words, start=2)]
    return "\n".join([f"N=3 L={len(links) + 2}\nI=0\nI=1\nI=2\nJ=0 S=0 E=1\nJ=1 S=1 E=2", *links])


def test_mixtures_and_the_short_pause(system):
    model = read_htk_model(system(SHORT_PAUSE))
    assert (model.phones, model.context_width) == (("a", "b", "c", "sil"), 1)
    silence = model.hmm_alone("sil")
    assert {(ENTRY, 0), (ENTRY, 1), (1, EXIT)} <= {arc[:2] for arc in silence.transitions}
    [scores] = model.scorer(silence.pdfs[1:]).scores(np.zeros((1, 2), np.float32))
    assert scores[0, 0] == pytest.approx(math.log((0.25 + 0.75 * math.exp(-0.5)) / (2 * math.pi)))


@pytest.mark.parametrize("means", [[40], [50], [40, 50, 40]])
def test_skips_are_searched(system, write, parameters, means):
    model = semdec.build(write("g", word_loop("D")), am=system(SKIPPING, dict="D d b"))
    rows = [[mean, 0] for mean in [0, *means, 20, 0] for _ in range(20)]
    assert model.decode(parameters("d.mfc", rows)).text == "d"


def test_word_internal_triphones(system, hmm_text):
    more = hmm_text("a+b", 11) + hmm_text("c-a+b", 12)
    model = read_htk_model(system(more, tiedlist="a+b\nb-a+b c-a+b\n") / "hmmdefs")
    assert model.context_width == 1
    assert mean_of(model, "c", "a", "b", Position.BEGIN) == 11
    assert mean_of(model, "b", "a", "b", Position.INTERNAL) == 12
    assert mean_of(model, "c", "a", "b", Position.SINGLE) == 10


def test_unseen_triphone_takes_the_context_that_tying_shows_is_nearest(system, hmm_text):
    more = "".join(map(hmm_text, ["b-a+sil", "sil-a+sil", "b-c+b", "sil-c+b"], [11, 12, 31, 32]))
    model = read_htk_model(system(more, tiedlist="c-c+b b-c+b\na-c+b sil-c+b\n"))
    assert model.context_width == 3
    assert mean_of(model, "c", "a", "sil", Position.SINGLE) == 11
    assert mean_of(model, "a", "a", "sil", Position.SINGLE) == 12


def test_context_crosses_words(system, hmm_text, write, parameters):
    more = "".join(map(hmm_text, ["sil-a+b", "sil-a+sil", "a-b+sil"], [60, 10, 70]))
    grammar = write("gram", "( A B | A C | B A )")
    model = semdec.build(grammar, am=system(more, dict="A a\nB b\nC c"))
    rows = [[mean, 0] for mean in (0, 60, 70, 0) for _ in range(20)]
    words = model.decode(parameters("ab.mfc", rows)).words
    assert [(word.word, word.start) for word in words] == [("a", 0.2), ("b", 0.4)]


def test_unseen_triphone_from_trees(system, hmm_text):
    more = hmm_text("b-a+b", 11) + '~s "no" <MEAN> 2 1 0 ~v unit ~s "yes" <MEAN> 2 2 0 ~v unit'
    trees = """QS 'L_c' { "c-*","x-*" }\n\na[2]\n{\n 0 'L_c' "no" "yes"\n}\n"""
    model = read_htk_model(system(more, trees=trees))
    assert [mean_of(model, left, "a", "b", Position.INTERNAL) for left in "abc"] == [1, 11, 2]


def test_binary_definitions(write):
    def keyword(code, layout="", *values):
        return b":" + struct.pack(f">B{layout}", code, *values)

    parts = [
        b"~o\n", keyword(5, "2h", 1, 2), keyword(6, "h", 2), keyword(7), b"<USER>", keyword(12),
        b'~h "sil"\n', keyword(0), keyword(4, "h", 3), keyword(15, "h", 2), keyword(3, "h", 1),
        keyword(17, "hf", 1, 1), keyword(20, "h2f", 2, 7, 8), keyword(21, "h2f", 2, 1, 1),
        keyword(24, "f", 3), keyword(27, "h9f", 3, 0, 1, 0, 0, 0.5, 0.5, 0, 0, 0), keyword(2),
    ]  # fmt: skip
    model = read_htk_model(write("model", b"".join(parts)))
    assert model.scorer([0]).arrays()["means"].tolist() == [[7, 8]]
    with pytest.raises(InputError, match="cut short"):
        read_htk_model(write("model", b"".join(parts)[:-9]))
    named = read_htk_model(write("model", b"".join([parts[0], keyword(119), b" my\n", *parts[1:]])))
    assert named.scorer([0]).arrays()["means"].tolist() == [[7, 8]]


@pytest.mark.parametrize(
    ("files", "message"),
    [
        (
            {"more": '~s "s" <MEAN> 999999999 1 2'},
            "hmmdefs:25: expected 999999999 numbers, found 2",
        ),
        ({"more": '~u "u" <MEAN> 1 1'}, "expected 2 dimensions, found 1"),
        ({"more": '~u "u" <MEAN> 2 1 nan'}, "NaN"),
        ({"more": '~s "s" ~m "lost"'}, '~m "lost" is not defined'),
        ({"more": '~s "s" <MEAN> 2 0 0 <VARIANCE> 2 0 1'}, "variance is not above 0"),
        ({"more": '~s "s" <MEAN> 2 0 0 <INVCOVAR> 2'}, "full covariances are not supported"),
        ({"more": "~o <STREAMINFO> 2 1 1"}, "expected one stream, but found 2"),
        ({"more": "~o <PLP>"}, "expected MFCC_0, found PLP"),
        ({"more": '~h "x" <BEGINHMM> <NUMSTATES> 999999999'}, "expected the states 2 to"),
        ({"tiedlist": "a\nb-a lost"}, "tiedlist:2: the HMM 'lost' is not defined"),
        ({"trees": "a[2]\n{\n0 'Q' -1 -2"}, "trees:3: the question 'Q'"),
        ({"config": "TARGETKIND=MFCC\nTARGETRATE=x"}, "config:2: expected a number"),
        ({"config": "TARGETKIND=MFCC\nTARGETRATE=1e5\nNUMCHANS=9999"}, "NUMCHANS"),
    ],
)
def test_faults(system, files, message):
    with pytest.raises(InputError, match=message):
        read_htk_model(system(**files))


def test_other_files_are_not_models(write):
    path = write("notes", "~ hello")
    assert read_htk_model(path) is None
    assert read_htk_model(path.parent) is None


def test_restoring_checks_the_settings(system):
    scorer = read_htk_model(system()).scorer([0, 1])
    with pytest.raises(ValueError, match="cannot have 2 dimensions"):
        HtkScorer.restore(scorer.settings() | {"parameter_kind": "MFCC_D_A"}, scorer.arrays())
    with pytest.raises(ValueError, match="SOURCERATE"):
        HtkScorer.restore(scorer.settings() | {"front_end": {"sample_period": 0}}, scorer.arrays())


def test_output_symbols_and_probabilities_in_a_saved_model(system, write, said, tmp_path):
    network = write("net", word_loop("AB", "CAB", "PAUSE", "RARE", "USUAL"))
    semdec.build(network, am=system(SHORT_PAUSE, dict=DICTIONARY)).save(tmp_path / "model")
    model = semdec.load(tmp_path / "model")
    assert model.decode(said(["a", "b", "sil", "a", "b"])).text == "ab ab"
    assert model.decode(said("cab")).text == "taxi"
    assert model.decode(said("c")).text == "usual"


@pytest.mark.parametrize("source", ["gram", "wdnet"])
def test_pizza_orders(data, source):
    folder = data / "interop" / "htk-pizza"
    model = semdec.build(folder / source, am=folder)
    expected = {
        id: u.words for id, u in read_annotations(folder / "testwords.mlf", English()).items()
    }
    for inputs in ("mfc", "wav"):
        results = model.decode_all([folder / inputs])
        assert {result.id: tuple(result.text.split()) for result in results} == expected
