import pytest

from semdec.errors import InputError
from semdec.lexicon.dictionary import read_dictionary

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
