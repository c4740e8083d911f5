import csv
import io

import pytest
from hypothesis import given
from hypothesis import strategies as st

from semdec.data_prep.corpora.formats import read_corpus
from semdec.errors import InputError
from semdec.languages.english.language import English
from tests.data_prep.workbooks import workbook

ROWS = [("open the café, please", "open"), ('say "hi"; then go', "greet"), ("shut it", "close")]


@pytest.fixture
def pairs(write):
    def pairs(content, name="sheet.csv"):
        return [(s.text, s.intent) for s in read_corpus(write(name, content), English()).sentences]

    return pairs


@given(
    titles=st.sampled_from(
        [("text", "intent"), ("Utterances", "Label"), ("User says", "Intent name")]
    ),
    order=st.permutations(range(3)),
    delimiter=st.sampled_from(",;\t"),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    title=st.sampled_from([[], [["Our commands"], []]]),
    name=st.sampled_from(["sheet.csv", "sheet.txt"]),
)
def test_however_it_was_saved(pairs, titles, order, delimiter, encoding, title, name):
    rows = [[(*row, "note")[n] for n in order] for row in [titles, *ROWS]]
    csv.writer(text := io.StringIO(), delimiter=delimiter).writerows([*title, *rows])
    assert pairs(text.getvalue().encode(encoding), name) == ROWS


def test_a_workbook_with_merged_cells_numbers_and_notes(pairs, caplog):
    first = [["Commands"], ["Intent", "Sentence"], ["open", "open it"], [None, "let me in"]]
    second = [["text", "intent"], [911, "call"]]
    content = workbook(first, second, [["made by Sam"]], merged=["A3:A4"])
    assert pairs(content, "b.xlsx") == [("open it", "open"), ("let me in", "open"), ("911", "call")]
    assert "b.xlsx[Sheet2] is left out" in caplog.text


def test_every_row_that_is_left_out_is_named(pairs, caplog):
    assert pairs("text,intent,owner\nhello,,x\nstop,stop,x\n,go,x\n:),smile,x\n") == [
        ("stop", "stop")
    ]
    for part in (
        "not used: owner",
        ":2: 'hello' has no intent",
        ":4: 'go' has no",
        ":5: nothing to",
    ):
        assert part in caplog.text


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.csv", "text,intent\nyes, please,yes\n", "a.csv:2: it has more cells"),
        ("a.csv", 'text,intent\nno,no\n"yes,yes\n', "a.csv:3: its quotation marks"),
        ("a.csv", "a,b,c\n1,2,3\n", "a.csv:1: expected a header .* found 'a, b, c'"),
        ("a.xls", b"\xd0\xcf\x11\xe0\0\0", "save it as .xlsx or .csv"),
    ],
)
def test_faults(pairs, name, content, message):
    with pytest.raises(InputError, match=message):
        pairs(content, name)
