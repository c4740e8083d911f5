import math
from dataclasses import replace
from functools import partial

import pytest

from benchmarks.lattices import agreement_with_kaldi
from semdec.decode.lattice.distinctions import BY_SYMBOLS, BY_WORDS
from semdec.decode.lattice.kaldi_text import kaldi_text, kaldi_words_text
from semdec.decode.lattice.n_best import n_best
from semdec.decode.lattice.slf import read_slf_lattice, slf_text
from semdec.decode.lattice.word_lattice import Lattice, Link
from semdec.errors import InputError
from semdec.graphs.search_graph import EPSILON, Boundary
from semdec.languages.english.language import English
from semdec.symbols import GARBAGE, Action, LabelledWord, Mark, Role

read_lattice = partial(read_slf_lattice, language=English())
OURS = Lattice(
    (LabelledWord("thé", Role.VALUE, "hot drink"), Mark(Action.INTENT, "order"), GARBAGE),
    acoustic_scale=0.1,
    frames=(0, 2, 2, 5),
    links=(
        Link(0, 1, EPSILON, Boundary.FILLER, 0.5, -20.0),
        Link(1, 2, 1, Boundary.NONE, 0.0, 0.0),
        Link(1, 3, 2, Boundary.GARBAGE, 3.0, -25.0),
        Link(2, 3, 0, Boundary.WORD, 1.5, -30.0),
    ),
    start=0.01,
    beam=8,
)
THEIRS = """\
VERSION=1.0
base=10 lmscale=2 wdpenalty=-4
NODES=4 LINKS=4
I=3 time=0.00 W=!NULL
I=1 t=0.255 W=YES
I=2 t=0.30 W=NO
I=0 t=0.50 W=</s>
J=0 S=3 E=1 a=-10 l=-1
J=1 S=3 E=2 acoustic=-8 language=-3
J=2 S=1 E=0 a=-2
J=3 S=2 E=0 a=-2
"""


def listed(lattice, distinction=BY_WORDS):
    return [
        (distinction.key([lattice.symbols[n] for n in path.olabels]), path)
        for path in n_best(lattice, 20, distinction).hypotheses
    ]


def test_slf_has_times_scores_and_posteriors():
    lines = slf_text(OURS, "my order").splitlines()
    assert lines[1:3] == [r"UTTERANCE=my\040order", "lmscale=10"]
    assert "I=3 t=0.06" in lines
    assert f"J=2 S=1 E=3 W=<garbage> a=-25.0000 l=-3.00000 p={1 / (1 + math.e):.6g}" in lines


@pytest.mark.parametrize("is_final", [True, False])
def test_slf_is_read_back(write, is_final):
    ours = replace(OURS, symbols=(OURS.symbols[0]._replace(word="l'eau"), *OURS.symbols[1:]))
    read = read_lattice(write("a.slf", slf_text(replace(ours, is_final=is_final), "'a b'")))
    assert (read.beam, read.is_final) == (8, is_final)
    assert [(key, path.cost) for key, path in listed(read, BY_SYMBOLS)] == [
        ((ours.symbols[1], ours.symbols[0]), 7.0),
        ((GARBAGE,), 8.0),
    ]
    assert listed(read)[0][1].spans == ((Boundary.FILLER, 1, 3, -20), (Boundary.WORD, 3, 6, -30))


def test_a_lattice_with_no_path_is_read_back(write):
    assert not read_lattice(write("a.slf", slf_text(Lattice((), 0.1), ""))).links


def test_another_recognisers_base_scales_and_times_count(write):
    lattice = read_lattice(write("a.slf", THEIRS))
    (yes, first), (no, second) = listed(lattice)
    assert (yes, no) == (("yes",), ("no",))
    ten = math.log(10)
    assert first.acoustic_score == pytest.approx(-12 * ten)
    assert (first.cost, second.cost) == pytest.approx(((12 + 2 + 8) / 2 * ten, 12 * ten))
    assert lattice.time_of(first.spans[0].stop) == 0.255


def test_the_marks_of_an_exported_networks_words_are_read(write):
    lattice = read_lattice(write("a.slf", THEIRS.replace("YES", "{intent:agree}yes")))
    symbols, path = listed(lattice, BY_SYMBOLS)[0]
    assert symbols == (Mark(Action.INTENT, "agree"), LabelledWord("yes"))
    assert path.spans[0][:3] == (Boundary.WORD, 0, 255)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("a=-10", "a=loud", ":8: expected a number for a="),
        ("a=-10", "a=inf", ":8: a=inf is out of range"),
        ("t=0.30", "t=inf", ":6: t=inf is out of range"),
        ("lmscale=2", "lmscale=-2", ":2: lmscale=-2 is out of range"),
        ("lmscale=2", "acscale=0", ":2: acscale= must be above 0"),
        ("J=3 S=2 E=0 a=-2\n", "", ":3: expected 4 links, found 3"),
        ("S=2 E=0", "S=2 E=9", ":11: node 9 is not defined"),
        ("S=2 E=0", "S=2 E=2", ": the links form a cycle"),
        ("VERSION=1.0", "start=1 end=2", ": no path leads from the start"),
        ("W=NO", "L=digits", ":6: a sub-lattice"),
        (THEIRS, "", ": expected one lattice, found 0"),
    ],
    ids=range(11),
)
def test_a_bad_lattice_is_refused_with_its_cause(write, old, new, message):
    with pytest.raises(InputError, match=f"a.slf{message}"):
        read_lattice(write("a.slf", THEIRS.replace(old, new)))


def test_real_lattices_keep_their_lists_when_written_again(data, write):
    files = [f for f in (data / "interop" / "slf-lattices").iterdir() if f.suffix != ".txt"]
    assert files
    for file in files:
        lattice = read_lattice(file)
        before = listed(lattice)
        after = listed(read_lattice(write("a.slf", slf_text(lattice, file.stem))))
        assert len(before) > 1
        assert {words: path.cost for words, path in after} == pytest.approx(
            {words: path.cost for words, path in before}, abs=1e-3
        )


def test_kaldi_text_is_an_entry_of_compact_lattices():
    assert kaldi_text(OURS, "my order") == (
        "my_order \n"
        "0\t1\t0\t0.50000,20.0000,1_1_1\n"
        "1\t2\t2\t0.00000,0.0000,\n"
        "1\t3\t3\t3.00000,25.0000,1_1_1\n"
        "2\t3\t1\t1.50000,30.0000,1_1_1\n"
        "3\n\n"
    )
    assert kaldi_words_text(OURS.symbols) == (
        "<eps> 0\nth%C3%A9/v:hot%20drink 1\n{intent:order} 2\n<garbage> 3\n"
    )


def test_lists_equal_those_of_kaldis_own_lattices(data):
    agreement = agreement_with_kaldi(data / "interop" / "kaldi-digits-lda" / "exp" / "tri2b")
    assert agreement.rivals > 0
    assert agreement.same_lists == agreement.utterances
    assert agreement.graph_difference < 0.01
