"""The bracket notation as a corpus."""

import pytest

from semdec.data_prep.corpora.formats import read_corpus
from semdec.errors import InputError
from semdec.languages.english.language import English


def read(tmp_path, text, encoding="utf-8"):
    (file := tmp_path / "trees.txt").write_text(text, encoding)
    return [
        (sentence.intent, [(segment.text, segment.name) for segment in sentence.segments])
        for sentence in read_corpus(file, English()).sentences
    ]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_classers_tree(tmp_path, encoding):
    text = "# tagged\n[!S! go_word to [LOC New_York_city\n USA=country LOC]!S!]\n"
    assert read(tmp_path, text, encoding) == [(None, [("go to", ""), ("New York USA", "LOC")])]


def test_a_parsers_tree_gives_an_intent_and_dotted_slots(tmp_path):
    text = "[!S! [book fly [to to [city rome city] to] book] !S!] [!S! [city oslo city] !S!]"
    assert read(tmp_path, text) == [
        ("book", [("fly", ""), ("to", ""), ("rome", "to.city")]),
        (None, [("oslo", "city")]),
    ]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("[!S! [A x B] !S!]", "expected 'A]' to close '[A', not 'B]'"),
        ("[!S! [A x !S!]", "expected 'A]' to close '[A', not '!S!]'"),
        ("[!S! x\n[!S! y !S!]", "'[!S!' is never closed"),
        ("[!S! [A x", "'[A' is never closed"),
        ("x !S!]", "'x' is outside [!S! ... !S!]"),
        ("[!S! [A x ] !S!]", "a ']' without its label"),
        ("[!S! x [A A] !S!]", "'[A' holds no words"),
        ("[!S! " + "[A " * 2000, "brackets nest more than"),
    ],
    ids=lambda text: text[:20],
)
def test_errors_name_the_line_and_the_cause(tmp_path, line, cause):
    with pytest.raises(InputError) as error:
        read(tmp_path, f"[!S! fine !S!]\n{line}\n")
    assert f"trees.txt:2: {cause}" in str(error.value)
