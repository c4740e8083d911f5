import pytest

from semdec.errors import InputError
from semdec.lexicon.dictionary import read_dictionary
from semdec.lexicon.pronounce import pronounce

PHONES = ["AH", "EY", "K", "F", "AE"]


def test_cmudict_sphinx_and_kaldi_styles(write):
    text = ";;; note\nA  AH0\nA(1)  EY1 # letter\n\nCafé\t0.5\tk ae f ey\na AH\n"
    assert read_dictionary(write("d", text), PHONES) == {
        "a": [("AH",), ("EY",)],
        "cafe": [("K", "AE", "F", "EY")],
    }


@pytest.mark.parametrize(
    ("line", "message"), [("b", ":2: 'b' has no phones"), ("b Qq", ":2: 'Qq' is not a phone")]
)
def test_faults(write, line, message):
    with pytest.raises(InputError, match=message):
        read_dictionary(write("d", f"a AH\n{line}\n"), PHONES)


def test_derived_pronunciations_are_listed(caplog):
    known = {
        "cat": [("K", "AE", "T")],
        "bus": [("B", "AH", "S")],
        "a": [("AH",), ("EY",)],
        "a.": [("EY",)],
        "k": [("K", "EY")],
    }
    found = pronounce(["cat", "cat's", "bus's", "cat_bus", "ka", "日本"], known)
    assert {word: " ".join(phones) for word, (phones,) in found.items()} == {
        "cat": "K AE T",
        "cat's": "K AE T S",
        "bus's": "B AH S IH Z",
        "cat_bus": "K AE T B AH S",
        "ka": "K EY EY",
    }
    assert "ka K EY EY" in caplog.text
    assert "phones: 日本" in caplog.text
