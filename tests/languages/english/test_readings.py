import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from rapidfuzz.distance import Levenshtein

from semdec.languages.english.language import English
from semdec.languages.entities import entity_value
from semdec.languages.language import Language
from semdec.lexicon.sound_table import SoundTable, table_lines

ENGLISH = English()
WORDS = st.text("ab'", min_size=1, max_size=4)


@given(st.integers(0, 10**7))
def test_no_reading_of_a_number_is_another_number(number):
    readings = ENGLISH.readings(str(number))
    values = {entity_value("cardinal", reading, ENGLISH) for reading in readings}
    assert values - {None} == {number}
    assert str(number) in {entity_value("digits", reading, ENGLISH) for reading in readings}


@given(st.text("0159.,:$%°-'ozkmé ", max_size=40))
def test_any_text_has_its_usual_reading_first(text):
    for chunk in text.split():
        assert ENGLISH.readings(chunk)[0] == ENGLISH.spoken_words(chunk)


@pytest.mark.parametrize(
    ("words", "written"),
    [
        ("i want fifty percent", "I want 50%"),
        ("dial one hundred seventy eight now", "dial 178 now"),
        ("four nine one", "four nine one"),
        ("two lights", "two lights"),
    ],
)
def test_as_written(words, written):
    assert ENGLISH.as_written(words.split()) == written


@given(st.dictionaries(WORDS, st.lists(st.sampled_from(["X", "YY"]), min_size=1)), WORDS)
def test_a_table_finds_its_words_and_guesses_the_rest(entries, other):
    table = SoundTable(table_lines({w: [tuple(p)] for w, p in entries.items()}), {}, ENGLISH)
    for word in [*entries, other]:
        assert table.phones([word]) == tuple(entries.get(word) or ENGLISH.rough_phones(word))


@given(WORDS, WORDS)
def test_with_plain_costs_the_distance_is_levenshteins(first, second):
    class Plain(English):
        phone_distance = Language.phone_distance

    table = SoundTable(np.empty(0, np.uint8), {}, Plain())
    assert table.distance(tuple(first), tuple(second)) == Levenshtein.distance(first, second)
