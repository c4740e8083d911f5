import unicodedata

import pytest
from hypothesis import given
from hypothesis import strategies as st

from semdec.languages.english.language import English


@pytest.mark.parametrize(
    ("written", "spoken"),
    [
        ("Turn ON the light.", "turn on the light"),
        ("I’d like a Café au lait!", "i'd like a cafe au lait"),
        (unicodedata.normalize("NFD", "Crème brûlée"), "creme brulee"),
        ("twelve-ounce, 'hot' (large)", "twelve ounce hot large"),
        ("salt & pepper, R&B", "salt and pepper r and b"),
        ("12", "twelve"),
        ("0", "zero"),
        ("105", "one hundred five"),
        ("1,250", "one thousand two hundred fifty"),
        ("1,2,3", "one two three"),
        ("007", "zero zero seven"),
        ("5551234", "five five five one two three four"),
        ("2000000", "two million"),
        ("1991", "nineteen ninety one"),
        ("the 80s", "the eighties"),
        ("21st", "twenty first"),
        ("24.5", "twenty four point five"),
        ("0.25 or .5", "zero point two five or point five"),
        ("-5°", "minus five degrees"),
        ("top-10 3-4", "top ten three four"),
        ("7:30 7:05 7:00", "seven thirty seven oh five seven o'clock"),
        ("5pm, 6 a.m.", "five pm six am"),
        ("50%", "fifty percent"),
        ("$1 $5.50 £0.01", "one dollar five dollars fifty cents one penny"),
        ("1½ or 3/4", "one and a half or three quarters"),
        ("CO2 sensor, mp3", "c o two sensor m p three"),
        ("TV", "tv"),
        ("cof\u00adfee\u00a0cup", "coffee cup"),
        ("Мой чай", "мой чай"),
        ("हिन्दी गाना", "हिन्दी गाना"),
        ("... !", ""),
    ],
)
def test_spoken_form(written, spoken):
    assert English().spoken_words(written) == tuple(spoken.split())


def test_written_words_point_into_the_text():
    text = "  “Café,” at 7:30; CO2-sensor."
    parts = [text[word.start : word.end] for word in English().written_words(text)]
    assert parts == ["Café", "at", "7:30", "CO2", "sensor"]


def test_a_number_of_any_length_is_said():
    assert English().spoken_words("7" * 5000) == ("seven",) * 5000


@given(st.text() | st.text("01259$.,:/-'stnd a½"))
def test_any_text_gives_ordered_words_without_digits(text):
    position = 0
    for word in English().written_words(text):
        assert position <= word.end <= len(text)
        assert word.start < word.end
        assert word.spoken
        assert not any(c.isdecimal() or c.isspace() for c in "".join(word.spoken))
        position = word.end


@given(st.text("abcXYZé019 .,'-&$:"))
def test_normalising_twice_changes_nothing(text):
    once = English().spoken_words(text)
    assert English().spoken_words(" ".join(once)) == once
