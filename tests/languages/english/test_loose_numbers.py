"""Numbers as people say them, and types with a length or a currency."""

import pytest
from hypothesis import given
from hypothesis import strategies as st
from num2words import num2words

from semdec import SemdecError
from semdec.errors import Place
from semdec.expressions.tree import Entity
from semdec.graphs.g.entity_networks import EntityNetworks
from semdec.languages.english.language import English
from semdec.languages.entities import entity_value, may_go_on

said = English().spoken_words


def value(entity, text):
    return entity_value(entity, said(text), English())


def singly(digits):
    return " ".join(num2words(int(digit)) for digit in str(digits))


def in_pairs(number):
    head, rest = divmod(number, 100)
    return f"{num2words(head)} {'oh ' * (rest < 10)}{num2words(rest)}"


@given(st.integers(100, 5000), st.integers(0, 5000), st.data())
def test_a_range_holds_the_loose_forms_of_its_numbers_and_no_others(low, width, data):
    high = low + width
    name = f"{low}..{high}"
    network = EntityNetworks(English(), None).compile(Entity(name, Place("")), {}, Place(""))
    halves = (1000 * data.draw(st.integers(1, 9)) + 500,)
    for number in (low - 1, low, high, high + 1, data.draw(st.integers(100, 9999)), *halves):
        texts = [singly(number)] * (number > 99)
        texts += [in_pairs(number)] * (number % 100 > 0 and 99 < number < 10_000)
        texts += [f"{num2words(number // 1000)} and a half thousand"] * (number in halves)
        for text in texts:
            assert value(name, text) == (number if low <= number <= high else None), text
            assert network.accepts(said(text)) == (low <= number <= high), text


@pytest.mark.parametrize(
    ("entity", "text", "expected"),
    [
        ("cardinal", "half a million", 500_000),
        ("cardinal", "two five", None),
        ("decimal", "point five", 0.5),
        ("decimal", "two point two five million", 2_250_000),
        ("percentage", "one twenty percent", 120),
        ("money", "five hundred", {"amount": 500, "currency": "USD"}),
        ("money", "two and a half thousand euros", {"amount": 2500, "currency": "EUR"}),
        ("money", "one fifty dollars", {"amount": 150, "currency": "USD"}),
        ("money", "one fifty", None),
        ("money-EUR", "twelve", {"amount": 12, "currency": "EUR"}),
        ("money-EUR", "fifty cents", {"amount": 0.5, "currency": "EUR"}),
        ("money-EUR", "twelve dollars", None),
        ("money-gbp-eur", "ten euros", {"amount": 10, "currency": "EUR"}),
        ("digits-4", "twelve thirty four", "1234"),
        ("digits-4", "double five oh one", "5501"),
        ("digits-4", "twelve thirty", "1230"),
        ("digits-4", "one thirty", None),
        ("letters-2..3", "a b", "AB"),
        ("letters-2..3", "a b c d", None),
    ],
)
def test_values(entity, text, expected):
    assert value(entity, text) == expected


@given(st.text("0123456789", min_size=1, max_size=12))
def test_digits_of_a_length(digits):
    assert value("digits-6..10", singly(digits)) == (digits if 6 <= len(digits) <= 10 else None)


@pytest.mark.parametrize(
    "source",
    [
        "[pin]\ncode ($semdec/digits-4..5){n}",
        "#JSGF V1.0; public <pin> = code <semdec.digits-4..5> {n};",
        "slot_types:\n  n: digits-4..5\nnlu:\n- intent: pin\n  examples:\n  - code [1234](n)",
    ],
)
def test_a_length_in_each_kind_of_source(text_model, source):
    texts = ("0071", "1200", "four four one two nine", "123", "123456", "one two three")
    results = map(text_model(source).parse, (f"code {text}" for text in texts))
    assert [[s.value for s in r.slots] for r in results] == [
        ["0071"],
        ["1200"],
        ["44129"],
        [],
        [],
        [],
    ]


@pytest.mark.parametrize(
    ("name", "cause"),
    [("money-XYZ", "currency XYZ is not one of USD"), ("digits-6..4", "wrong way round")],
)
def test_a_wrong_length_or_currency(text_model, name, cause):
    with pytest.raises(SemdecError, match=f"source:2: .*{cause}"):
        text_model(f"[a]\npay ($semdec/{name}){{n}}")


def test_an_amount_takes_the_currency_of_the_examples(text_model):
    corpus = "slot_types:\n  n: money\nnlu:\n- intent: pay\n  examples: |\n    - pay [€5](n)"
    values = [text_model(corpus).parse(text).slots[0].value for text in ("pay 20", "pay $20")]
    assert values == [{"amount": 20, "currency": "EUR"}, {"amount": 20, "currency": "USD"}]


@pytest.mark.parametrize(
    ("entity", "text", "expected"),
    [
        ("digits", "four four", True),
        ("digits-4", "one two three four", False),
        ("digits-4..6", "one two three four", True),
        ("cardinal", "two hundred", True),
        ("0..100", "one hundred", False),
        ("cardinal", "twenty", False),
        ("money", "two hundred dollars", False),
    ],
)
def test_what_a_speaker_may_pause_inside(entity, text, expected):
    assert may_go_on(entity, said(text), English()) == expected
