import datetime
import math

import pocketsphinx
import pytest
from hypothesis import given
from hypothesis import strategies as st
from num2words import num2words

from semdec.errors import Place
from semdec.expressions.tree import Entity
from semdec.graphs.g.entity_networks import EntityNetworks
from semdec.languages import dates
from semdec.languages.english.language import English
from semdec.languages.entities import entity_value
from semdec.lm.free_text import read_bigrams


def value(entity, text):
    return entity_value(entity, English().spoken_words(text), English())


@given(st.integers(-(10**12) + 1, 10**12 - 1) | st.integers(0, 3000))
def test_cardinals_as_num2words_says_them(number):
    assert value("cardinal", num2words(number)) == number
    assert value("decimal", f"{number:,}") == number


@given(st.integers(1, 10**6) | st.integers(1, 120))
def test_ordinals_as_num2words_says_them(number):
    assert value("ordinal", num2words(number, to="ordinal")) == number


@given(st.integers(-150, 2500), st.integers(0, 2500), st.data())
def test_a_range_holds_its_numbers_and_no_others(low, width, data):
    high = low + width
    name = f"{low}..{high}"
    network = EntityNetworks(English(), None).compile(Entity(name, Place("")), {}, Place(""))
    for number in (low - 1, low, high, high + 1, data.draw(st.integers(low - 200, high + 200))):
        for text in (num2words(number), str(number)):
            assert value(name, text) == (number if low <= number <= high else None)
            assert network.accepts(English().spoken_words(text)) == (low <= number <= high)


@given(st.dates(datetime.date(1900, 1, 1), datetime.date(2099, 12, 31)))
def test_dates_as_they_are_written(date):
    day = num2words(date.day, to="ordinal")
    for text in (
        f"{date:%B %d, %Y}",
        f"{date:%A} the {day} of {date:%B %Y}",
        f"{date:%m/%d/%Y}",
        str(date),
    ):
        assert value("date", text) == date.isoformat()


@given(st.times())
def test_times_as_they_are_written(time):
    for text in (f"{time:%H:%M}", f"{time:%I:%M %p}"):
        assert value("time", text) == f"{time:%H:%M}"


@pytest.mark.parametrize(
    ("entity", "text", "expected"),
    [
        ("cardinal", "a hundred and five", 105),
        ("cardinal", "fifteen hundred", 1500),
        ("decimal", "-0.25", -0.25),
        ("decimal", "two and a half", 2.5),
        ("0..100,25", "75", 75),
        ("digits", "007", "007"),
        ("digits", "double five sixty eight hundred oh", "5568000"),
        ("digits", "two thousand five", "2005"),
        ("digits", "ninety four thousand one hundred five", "94105"),
        ("digits", "eight hundred five five five", "800555"),
        ("letters", "h e double l o", "HELLO"),
        ("date", "May ninth", "--05-09"),
        ("date", "twelve twenty one fifty eight", "1958-12-21"),
        ("date", "one two twenty nine", "2029-01-02"),
        ("date", "tomorrow", "2025-01-01"),
        ("date", "tuesday", "2024-12-31"),
        ("date", "next tuesday", "2025-01-07"),
        ("date", "last tuesday", "2024-12-24"),
        ("date", "february thirtieth", None),
        ("time", "quarter to five in the afternoon", "16:45"),
        ("time", "half past midnight", "00:30"),
        ("time", "eleven at night", "23:00"),
        ("duration", "an hour and a half", 5400),
        ("duration", "2 minutes and 1.5 seconds", 121.5),
        ("money", "$5.50", {"amount": 5.5, "currency": "USD"}),
        ("money", "three pounds twenty", {"amount": 3.2, "currency": "GBP"}),
        ("percentage", "0%", 0),
        ("yes_no", "no thanks", False),
    ],
)
def test_values(monkeypatch, entity, text, expected):
    monkeypatch.setattr(dates, "today", lambda: datetime.date(2024, 12, 31))
    found = value(entity, text)
    assert (found, type(found)) == (expected, type(expected))


def test_a_relative_date_moves_on_at_midnight(monkeypatch):
    for day in (1, 2):
        monkeypatch.setattr(dates, "today", lambda day=day: datetime.date(2025, 3, day))
        assert value("date", "tomorrow") == f"2025-03-0{day + 1}"


def test_general_english_is_read_as_pocketsphinx_reads_it():
    words, unigrams, (before, after, bigrams) = read_bigrams(English().free_text_model_path())
    peer = pocketsphinx.NGramModel.readfile(str(English().free_text_model_path()))
    for n in range(0, len(bigrams), 20_011):
        pair = [words[after[n]], words[before[n]]]
        assert math.log(bigrams[n], 1.0001) == pytest.approx(peer.prob(pair), abs=1.1)
        assert math.log(unigrams[after[n]], 1.0001) == pytest.approx(peer.prob(pair[:1]), abs=1.1)
