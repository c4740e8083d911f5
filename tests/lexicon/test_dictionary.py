import math

import pytest

from semdec.errors import InputError
from semdec.languages.english.language import English
from semdec.lexicon.dictionary import output_of, pronunciation_cost, read_dictionary

PHONES = ["AH", "EY", "K", "F", "AE"]


def test_cmudict_sphinx_and_kaldi_styles(write):
    text = ";;; note\nA  AH0\nA(1)  EY1 # letter\n\nCafé\t0.5\tk ae f ey\na AH\n"
    assert read_dictionary(write("d", text), PHONES, English()) == {
        "a": [("AH",), ("EY",)],
        "cafe": [("K", "AE", "F", "EY")],
    }


def test_htk_style(write):
    text = r"""
        CAF\303\211  [COFFEE SHOP]  0.25  k+ae k-ae+f ae-f sp
        CAF\303\211  [COFFEE SHOP]  0.25  k+ae k-ae+f ae-f sil
        \'K  ['K]  k ey
        'a'  ey
        "A K"  ey sp k ey
        !ENTER  []
        SENT-END  sil
    """
    found = {
        word: [(way, output_of(way), pronunciation_cost(way)) for way in ways]
        for word, ways in read_dictionary(write("d", text), [*PHONES, "sil"], English()).items()
    }
    assert found == {
        "cafe": [(("K", "AE", "F"), "coffee shop", math.log(4))],
        "'k": [(("K", "EY"), None, 0)],
        "'a'": [(("EY",), None, 0)],
        "a k": [(("EY", "K", "EY"), None, 0)],
        "!enter": [((), "", 0)],
        "sent-end": [((), "", 0)],
    }


def test_phones_may_hold_quotes_and_backslashes(write):
    path = write("d", "'ra ' r\\ \"a '")
    phones = ("'", "r\\", '"a', "'")
    assert read_dictionary(path, phones, English()) == {"'ra": [phones]}


def test_unstressed_vowels_are_reduced_if_the_model_has_them(write):
    path = write("d", "a AH0 AH1 IH0")
    assert read_dictionary(path, ["ah", "ax", "ih"], English()) == {"a": [("ax", "ah", "ih")]}


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("b", ":2: 'b' has no phones"),
        ("b Qq", ":2: 'Qq' is not a phone"),
        ("b [B K", ":2: the output symbol has no closing"),
        ("b 7 K", ":2: 7 is not a probability"),
    ],
)
def test_faults(write, line, message):
    with pytest.raises(InputError, match=message):
        read_dictionary(write("d", f"a AH\n{line}\n"), PHONES, English())
