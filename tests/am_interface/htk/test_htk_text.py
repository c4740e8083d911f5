import math
from pathlib import Path

import pytest

from semdec.errors import InputError
from semdec.evaluate.references import read_annotations
from semdec.files.text.text_files import read_text
from semdec.graphs.formats.slf_import import read_slf
from semdec.graphs.formats.slf_syntax import is_slf
from semdec.languages.english.language import English

GRAMMAR = """/* dialling */ $digit = ONE | TWO;
( SENT-START sil ( DIAL <$digit> | CALL [MR] O\\'NEIL {NOW} ) SENT-END )"""
NESTED = """SUBLAT=digit
N=2 L=2
I=0
I=1
J=0 S=0 E=1 W=one
J=1 S=0 E=1 W="two"
.
# the main lattice
NODES=4 LINKS=4
I=0 W=!ENTER
I=1 WORD=dial
I=2 L=digit
I=3 W=</s>
J=0 START=0 END=1
J=1 S=1 E=2
J=2 S=2 E=2
J=3 S=2 E=3
"""
NULL_CYCLE = "N=4 L=4\nI=0\nI=1\nI=2\nI=3 W=go\nJ=0 S=0 E=1\nJ=1 S=1 E=2\nJ=2 S=2 E=3\nJ=3 S=2 E=1"


def slf(text):
    assert is_slf(text)
    return read_slf(text, Path("net"), English())


def test_hparse_language(text_model):
    model = text_model(GRAMMAR, "phone.gram")
    for text in ("dial one two one", "call o'neil", "call mr o'neil now now"):
        assert model.parse(text).intent == "phone"
    for text in ("dial", "call mr mr o'neil"):
        assert model.parse(text).status == "no_match"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("$a = X;\n( $b )", r":2: \$b is not defined"),
        ("$a = X $a;\n( $a )", r":1: \$a is not defined"),
        ("$a = X\n$b = Y;\n( $a )", ":2: expected ';'"),
        ("$a = X;\n( { $a )", ":2: unclosed '{'"),
        ("( << A >> )", "not supported"),
        (f"( {'{' * 999} A )", "nested more than"),
    ],
)
def test_hparse_faults(text_model, text, message):
    with pytest.raises(InputError, match=message):
        text_model(text)


def test_slf_with_a_sublattice():
    network = slf(NESTED)
    assert network.vocabulary == {"dial", "one", "two"}
    assert network.accepts(["dial", "two", "one"])
    assert not network.accepts(["dial"])


@pytest.mark.parametrize(
    ("base", "score"), [("", math.log(0.01)), ("base=10", -2), ("base=0", 0.01)]
)
def test_slf_scores(base, score):
    network = slf(f"{base} N=2 L=1\nI=0\nI=1\nJ=0 S=0 E=1 W=go a=-99 l={score}")
    assert network.graph.cost.sum() == pytest.approx(math.log(100))


def test_slf_null_cycle_is_removed():
    network = slf(NULL_CYCLE)
    assert network.accepts(["go"])
    assert network.graph.fault(1, 1) is None


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (NULL_CYCLE + " l=1", "net: a cycle with no words has a probability above 1"),
        (NULL_CYCLE + " W={open}", "a cycle has marks but no words"),
        (NULL_CYCLE + " l=nan", "net:9: expected a number"),
        (NULL_CYCLE + "7", "net:9: node 17 is not defined"),
        (NULL_CYCLE.replace("N=4", "N=999999999"), "net:1: expected 999999999 nodes, found 4"),
        (NULL_CYCLE.replace("S=0", "S=3"), "expected one start node|no words"),
        (NULL_CYCLE.replace("W=go", "L=self"), "net:5: the sub-lattice 'self'"),
    ],
)
def test_slf_faults(text, message):
    with pytest.raises(InputError, match=message):
        slf(text)


def test_real_lattices(data):
    folder = data / "interop" / "slf-lattices"
    networks = [slf(read_text(file)) for file in [*folder.glob("*.slf"), *folder.glob("*.gz")]]
    assert len(networks) == 4
    for network in networks:
        assert network.vocabulary
        assert not {"<s>", "!NULL", "!EXIT"} & network.vocabulary


def test_master_label_files(write):
    text = """#!MLF!#
"*/plain.lab"
SENT-START
CAF\\303\\211
2
.
"C:\\data\\timed.rec"
0 100 sil -1.5
100 200 2 -20.25
///
0 200 OTHER
.
"*/aligned.rec"
0 100 g -1.0 GO -3.0
100 200 ow -2.0
.
"*/empty.rec"
.
"""
    assert {id: u.words for id, u in read_annotations(write("a.mlf", text), English()).items()} == {
        "plain": ("cafe", "two"),
        "timed": ("two",),
        "aligned": ("go",),
        "empty": (),
    }


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ('"a.lab"\nGO', ":2: this entry is not ended"),
        ('"a.lab"\nGO\n"b.lab"\n.', ":4: expected a line with only a full stop"),
        ('"*" -> labels', "not supported"),
    ],
)
def test_mlf_faults(write, body, message):
    with pytest.raises(InputError, match=message):
        read_annotations(write("a.mlf", f"#!MLF!#\n{body}"), English())
