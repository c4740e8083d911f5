import logging
from itertools import product

import pytest
from hypothesis import given
from hypothesis import strategies as st

from semdec.languages.english.language import English
from semdec.lexicon import unknown_words
from semdec.lexicon.dictionary import read_dictionary
from semdec.lexicon.pronounce import pronounce

ENGLISH = {
    "cat": [("K", "AE", "T")],
    "bus": [("B", "AH", "S")],
    "bib": [("B", "IH", "B")],
    "zoo": [("Z", "UW")],
    "a": [("AH",), ("EY",)],
    "a.": [("EY",)],
    "b": [("B", "IY")],
    "k": [("K", "EY")],
}
PHONETIC = {
    word: [tuple(word.upper())] for word in ["sol", "los", "la", "al", "oso", "ala", "sal", "as"]
}


def said(words, dictionary):
    found = pronounce(words, dictionary, English())
    return {word: [" ".join(phones) for phones in found[word]] for word in found}


@pytest.fixture
def no_learning(monkeypatch):
    monkeypatch.setattr(unknown_words, "g2p_for", lambda _: pytest.fail("learnt for nothing"))


@pytest.mark.parametrize(
    ("word", "expected"),
    [
        ("cat", ["K AE T"]),
        ("cats", ["K AE T S"]),
        ("cat's", ["K AE T S"]),
        ("cats'", ["K AE T S"]),
        ("bus's", ["B AH S IH Z"]),
        ("zoos", ["Z UW Z"]),
        ("cat_bus", ["K AE T B AH S"]),
        ("a-cat's", ["AH K AE T S", "EY K AE T S"]),
        ("kbbk", ["K EY B IY B IY K EY"]),
        ("kb's", ["K EY B IY Z"]),
        ("k.a.", ["K EY EY"]),
    ],
)
def test_derivations_need_no_learning(no_learning, word, expected):
    assert said([word], ENGLISH) == {word: expected}


@pytest.mark.parametrize(
    "word", ["日本", "cat-日本", "<cat>", "[cat]", "--", "'", "cat" * 10**5], ids=lambda w: w[:9]
)
def test_what_cannot_be_said_is_left_out(no_learning, caplog, word):
    markup = {"<s>": [("SIL",)], "[s]": [("SIL",)]}
    assert pronounce([word], ENGLISH | markup, English()) == {}
    assert caplog.messages == [
        f"these words cannot be recognised until --lexicon gives their phones: {word}"
    ]


def test_english_words_are_guessed(cmudict):
    assert said(["zog", "blick's", "frobbing", "cat-snurp", "mqtt"], cmudict) == {
        "zog": ["Z IY OW JH IY", "Z AA G"],
        "blick's": ["B L IH K S"],
        "frobbing": ["F R AA B IH NG"],
        "cat-snurp": ["K AE T S N ER P"],
        "mqtt": ["EH M K Y UW T IY T IY"],
    }


def test_english_endings_are_not_forced_on_other_phone_sets():
    assert said(["osos"], PHONETIC) == {"osos": ["O S O S"]}


def test_words_in_other_scripts_are_not_taken_for_initialisms():
    russian = {"д": [("d", "e")], "м": [("e", "m")], "а": [("a",)]}
    russian |= {"да": [("d", "a")], "мама": [tuple("mama")], "адам": [tuple("adam")]}
    assert said(["дама"], russian) == {"дама": ["d a m a"]}


def test_the_warning_is_a_lexicon(caplog, write):
    found = pronounce(["cats", "a-cat", "ba", "tabu"], ENGLISH, English())
    (warning,) = caplog.messages
    phones = {phone for entries in ENGLISH.values() for entry in entries for phone in entry}
    assert read_dictionary(write("lexicon", warning.partition("\n")[2]), phones, English()) == found


def test_guesses_after_the_first_fifty_are_for_debugging(caplog):
    caplog.set_level(logging.DEBUG, "semdec")
    words = sorted(map("".join, product("alo", repeat=4)))
    pronounce(words, PHONETIC, English())
    assert [record.levelname for record in caplog.records] == ["WARNING", "DEBUG"]
    (heading, *listed), (_, *rest) = (message.splitlines() for message in caplog.messages)
    assert "31 more; -v lists all" in heading
    assert len(listed) == 50
    assert [line.split()[0] for line in listed + rest] == words


spellings = st.text("abs'-.я", max_size=6)
pronunciations = st.lists(st.sampled_from(["S", "IH", "p", "q"]), min_size=1, max_size=8).map(tuple)


@given(
    st.lists(spellings),
    st.dictionaries(spellings, st.lists(pronunciations, min_size=1, max_size=3, unique=True)),
)
def test_any_dictionary_gives_only_its_own_phones_whatever_its_order(words, dictionary):
    found = pronounce(words, dictionary, English())
    phones = {phone for entries in dictionary.values() for entry in entries for phone in entry}
    for word, entries in found.items():
        assert entries == dictionary.get(word, entries)
        assert len(set(entries)) == len(entries) > 0
        assert all(entry and phones.issuperset(entry) for entry in entries)
    assert found == pronounce(reversed(words), dict(reversed(dictionary.items())), English())
