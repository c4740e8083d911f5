"""Following G with written text takes a bounded number of steps, however it may be read."""

import string
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import semdec
from semdec.decode.whisper.beam import search
from semdec.decode.whisper.beam.spelling import Progress, Speller
from semdec.decode.whisper.beam.word_graph import WordGraph
from semdec.languages.english.language import English
from semdec.model import decoder_of

CLINIC = Path(__file__).parent / "clinic"
DIGITS = "zero one two three four five six seven eight nine".split()  # noqa: SIM905
# In each grammar, a run of letters or digits can be cut into words in very many ways.
GRAMMARS = {
    "letters and digits": "(<semdec.letters> | <semdec.digits>)+",
    "letters and numbers": "(<semdec.letters> | <semdec.cardinal> | <semdec.time>)+",
    "words of letters": "(<semdec.letters> | <semdec.digits> | tea | eat | at | ate | tee)+",
}
LETTERS = st.text("AET", min_size=1, max_size=20) | st.text(string.ascii_uppercase, min_size=1)
NUMERALS = st.text(string.digits, min_size=1, max_size=12)


@pytest.fixture(scope="module", params=GRAMMARS)
def graph(request, tmp_path_factory):
    (file := tmp_path_factory.mktemp("g") / "g.jsgf").write_text(
        f"public <code> = {GRAMMARS[request.param]};"
    )
    return WordGraph(decoder_of(semdec.build(file, text_only=True)).parts.network)


@st.composite
def transcripts(draw):
    """Groups of letters and digits, run together or parted in the ways that Whisper has."""
    groups = draw(st.lists(LETTERS | NUMERALS, min_size=1, max_size=5))
    marks = st.sampled_from(["", "", ".", "-", ",", ":", " ", ", ", ". "])
    return "".join(group + draw(marks) for group in groups)


@given(transcripts())
def test_the_steps_are_linear_in_the_length(graph, transcript):
    speller, reached = Speller(English()), Progress(graph.start)
    for chunk in transcript.split():
        ways = speller.after(reached, chunk, (0, 0))
        assert len(ways) <= 12
        reached = ways[0] if ways else reached
    assert speller.steps <= 2000 * len(transcript)


@given(st.text(string.ascii_uppercase, min_size=1, max_size=3), st.text("0123456789", min_size=1))
def test_digits_beside_initials_are_never_spelled_out(graph, letters, digits):
    ways = Speller(English()).after(Progress(graph.start), letters + digits[:4], (0, 0))
    assert (*letters.lower(), *(DIGITS[int(d)] for d in digits[:4])) in [w.words for w in ways]
    assert max(sum(len(word) == 1 and word != "a" for word in w.words) for w in ways) <= 3


@pytest.fixture(scope="module")
def clinic():
    return semdec.build(CLINIC / "clinic.yml", sentence_encoder="none")


def test_a_code_of_letters_and_digits_by_telephone(clinic, meaning):
    """The speech is synthetic."""
    assert meaning(clinic.decode(CLINIC / "code.wav")) == ("give_reference", [("ref", "TV 8260")])


def test_a_search_that_runs_out_of_steps_still_answers(clinic, monkeypatch):
    monkeypatch.setattr(search, "_STEPS_A_TOKEN", 0)
    result = clinic.decode(CLINIC / "code.wav", options=semdec.SearchOptions(nbest=3))
    assert result.transcript.startswith("T") and result.status in ("ok", "no_match")
