"""What users write in corpora and grammars, from the source to the result."""

from itertools import islice, product

import pytest

import semdec
from semdec.model import decoder_of

VALUES = {
    "12": "twelve",
    "21st": "twenty first",
    "24.5": "twenty four point five",
    "7:30": "seven thirty",
    "50%": "fifty percent",
    "TV": "tv",
    "CO2 sensor": "c o two sensor",
    "Café": "cafe",
    "Ben & Jerry’s": "ben and jerry's",
    "St. Louis": "st louis",
    "hi-fi": "hi fi",
    "no": "no",
    "on": "on",
    "007": "zero zero seven",
}
SOURCES = {
    "corpus": "nlu:\n- intent: show\n  examples: |\n    - Show me [TV](it).\n- lookup: it\n"
    f"  examples: [{', '.join(VALUES)}]",
    "jsgf": 'public <show> = Show me ("' + '" | "'.join(VALUES) + '") {it};',
    "rhasspy": "[show]\nShow me (" + " | ".join(list(VALUES)[1:]) + "){it}",
}


@pytest.mark.parametrize("source", SOURCES)
def test_values_come_back_as_written(text_model, meaning, source):
    model = text_model(SOURCES[source])
    # To Rhasspy, a bare "12" is a number.
    for value, said in list(VALUES.items())[source == "rhasspy" :]:
        for text in (value, said):
            assert meaning(model.parse(f"show me {text}")) == ("show", [("it", value)])


def test_they_can_be_spoken(write, speak, caplog):
    model = semdec.build(write("c.yml", SOURCES["corpus"]))
    assert not caplog.text
    spoken = {value: VALUES[value] for value in ("21st", "24.5", "7:30", "50%", "Ben & Jerry’s")}
    for value, said in (spoken | {"TV": "T V", "CO2 sensor": "C O two sensor"}).items():
        assert model.decode(speak(f"show me {said}")).slots[0].value == value


def test_capitals_and_punctuation_in_sentences_give_the_same_network(text_model):
    start = "nlu:\n- intent: go\n  examples: |\n    - "
    plain = text_model(start + "i'd like fish and chips at the drive in cafe [now](when)")
    written = text_model(start + "I’d like Fish & Chips, at the drive-in Café [now](when).")
    assert decoder_of(written).parts.network.arcs == decoder_of(plain).parts.network.arcs


def test_zero_negative_and_decimal_numbers(text_model):
    model = text_model("[set]\nto (-5..5){n}\nby $semdec/decimal{n}")
    for text, number in {"to 0": 0, "to -3": -3, "by minus 2.5": -2.5, "by zero": 0}.items():
        (slot,) = model.parse(text).slots
        assert (slot.value, type(slot.value)) == (number, type(number))


@pytest.mark.parametrize("count", [500, 20_000])
@pytest.mark.parametrize("source", ["corpus", "grammar"])
def test_a_long_list_beside_a_range_is_not_multiplied_out(write, meaning, source, count):
    words = ["".join(letters) for letters in product("bdgkmt", "aeiou", "lnrsp")]
    names = [" ".join(pair).title() for pair in islice(product(words, words), count)]
    write("slots/name", "\n".join(names))
    text = "[send]\nsend $name{name} (1..2000){n} boxes"
    if source == "corpus":
        text = (
            "slot_types: {n: 1..2000}\nnlu:\n- intent: send\n  examples: |\n"
            "    - send [Bal Bal](name) [2](n) boxes\n- lookup: name\n  examples: |\n"
        ) + "".join(f"    - {name}\n" for name in names)
    model = semdec.build(write("source", text), text_only=True)
    result = model.parse(f"send {names[-1].lower()} 1999 boxes")
    assert meaning(result) == ("send", [("name", names[-1]), ("n", 1999)])
    assert decoder_of(model).parts.network.graph.arc_count < 3 * count + 1000


@pytest.mark.parametrize(
    "rest",
    ["[<c> " * 20 + "]" * 20, "[<c>] " * 20, "[<c> {colour}] " * 30, f"({'[<c>] ' * 40}) {{all}}"],
    ids=["nested", "in a row", "each tagged", "all tagged"],
)
def test_a_vast_intent_beside_a_tiny_one(write, speak, rest):
    colours = "(red | green | blue | white | black | pink | brown | grey | gold | yellow)"
    grammar = f"<c> = {colours}; public <paint> = paint {rest}; public <stop> = stop [it];"
    model = semdec.build(write("g.jsgf", grammar))
    for intent, text in [("paint", "paint red gold blue green"), ("stop", "stop it")]:
        heard = model.decode(speak(text))
        assert (heard.intent, heard.text) == (intent, text)
        assert [s.value for s in heard.slots] == [s.value for s in model.parse(text).slots]
