from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from semdec.lm.ngram.word_ngram import train_ngram
from semdec.research.compare.outside import Respeller

SENTENCES = ["a dark roast latte", "a light roast iced coffee", "a triple shot mocha"]
NGRAM = train_ngram([sentence.split() for sentence in SENTENCES * 3], 3)


def test_words_are_mended_joined_and_split():
    for heard, meant in zip(
        ["a dark brosed la te", "a lightroast ice coffee", "a trip all shot mocha"],
        SENTENCES,
        strict=True,
    ):
        assert Respeller(NGRAM, 5).candidates(tuple(heard.split()))[0].text == meant


@given(st.lists(st.sampled_from(["a", "dark", "roast", "zzz", "mocca"]), max_size=5))
def test_the_transcript_stays_on_the_list(words):
    candidates = {c.text: c for c in Respeller(NGRAM, 2).candidates(tuple(words))}
    assert [text for text, c in candidates.items() if not c.acoustic_cost] == [" ".join(words)]
    for text, candidate in candidates.items():
        if "zzz" not in text and "mocca" not in text:
            assert candidate.graph_cost == approx(-NGRAM.log_probabilities(text.split()).sum())
