"""The ways in which a corpus can type its slots, and weight their values."""

import pytest

import semdec
from semdec.errors import InputError

TYPED = """\
slot_types:
  count: 0..100
  when: time
  note: text
  size: sizes.gram#size
nlu:
- intent: order
  examples: |
    - order [two](count) [small](size) teas at [5 pm](when)
    - order [a dozen](count:12) [large](size) teas
    - get me [3](count) teas at [noon](when)
- intent: remind
  examples: |
    - remind me to [buy milk](note)
    - remind me at [7:30](when) to [call the bank](note)
"""


@pytest.fixture
def typed(write):
    write("sizes.gram", "#JSGF V1.0; public <size> = small | [extra] large | XXL;")
    return write("nlu.yml", TYPED)


@pytest.mark.parametrize("kind", ["sslm", "annotated"])
def test_library_rule_and_free_text_types(typed, meaning, kind):
    model = semdec.build(typed, kind=kind, text_only=True)
    cases = {
        "order 0 extra large teas at 6:15 am": [
            ("count", 0),
            ("size", "extra large"),
            ("when", "06:15"),
        ],
        "order two xxl teas": [("count", 2), ("size", "XXL")],
        "get me a dozen teas": [("count", 12)],
        "remind me to Email Zbigniew at the office": [("note", "Email Zbigniew at the office")],
    }
    assert {text: meaning(model.parse(text))[1] for text in cases} == cases


def test_typed_slots_and_free_text_in_synthetic_speech(typed, speak, meaning):
    model = semdec.build(typed)
    order = model.decode(speak("get me forty one teas at half past six"))
    assert meaning(order) == ("order", [("count", 41), ("when", "06:30")])
    note = model.decode(speak("remind me to pay the water bill"))
    assert meaning(note) == ("remind", [("note", "pay the water bill")])


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("when: time", "when: moment", ":3: 'moment' is not a range"),
        ("when: time", "wen: time", ":3: no slot or type is named 'wen'"),
        ("gram#size", "gram#width", ":5: .* has no rule 'width'"),
    ],
)
def test_faults_in_declarations(typed, write, old, new, message):
    with pytest.raises(InputError, match=message):
        semdec.build(write("nlu.yml", TYPED.replace(old, new)))


CALLS = """nlu:
- intent: call
  examples: |
    - call [Jon](name)
    - call [Jon](name) now
    - call [Mary](name)
- lookup: name
  examples: |
    - Jon
    - John
    - Mary
"""


def test_a_misnamed_lookup_is_warned_of(text_model, caplog):
    text_model(CALLS.replace("lookup: name", "lookup: names"))
    assert caplog.messages == ["lookups that name no slot or type are left out: names"]


def odds(model):
    """Of "Jon" against "John", from the perplexity of three words each."""
    jon, john = (model.perplexity([f"call {name}"]).viterbi for name in ("jon", "john"))
    return (john / jon) ** 3


def test_learned_uniform_and_personal_weights(text_model, write):
    assert odds(text_model(CALLS)) == pytest.approx(3 / 1, rel=1e-3)
    assert odds(text_model(CALLS, entity_weights="uniform")) == pytest.approx(1, rel=1e-3)
    usage = write(
        "u.csv", "Slot;Value;Date\n" + "name;Jon;2025-01-01\n" * 8 + "name;John;2025-01-21\n"
    )
    personal = text_model(CALLS, entity_weights="uniform", usage=usage, half_life=10)
    assert odds(personal) == pytest.approx((5 / 3 + 8 / 4) / (5 / 3 + 1), rel=1e-3)


def test_usage_picks_between_homophones_in_synthetic_speech(write, speak):
    usage = write("u.jsonl", '{"date": "2025-01-01T10:00Z", "slot": "name", "value": "John"}\n' * 9)
    models = [semdec.build(write("c.yml", CALLS), usage=file) for file in (None, usage)]
    assert [model.decode(speak("call john")).slots[0].value for model in models] == ["Jon", "John"]


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("1/2/2025,name,Jon", "not an ISO date"),
        ("2025-01-01,who,Jon", "no slot"),
        ("2025-01-01,name", "expected a date"),
    ],
)
def test_faults_in_usage(text_model, write, row, message):
    with pytest.raises(InputError, match=f"u.csv:2: .*{message}"):
        text_model(CALLS, usage=write("u.csv", f"2025-01-01,name,Jon\n{row}"))


EDGES = """slot_types: {p: 0..100, y: yes_no, size: "sizes.gram#size", note: text}
nlu:
- intent: set
  examples: |
    - set the volume to [50](p)%
    - set the volume to [ten](p)
    - set [Bob](who)'s volume
    - a [big](size) volume
    - [sure thing](y:true)
- intent: remind
  examples: |
    - remind me to [buy milk](note)
    - remind me to [call home](note)
"""


@pytest.mark.parametrize("kind", ["sslm", "annotated"])
def test_the_edges_of_values(write, meaning, kind):
    write("sizes.gram", "public <size> = small {size:S} | big {size:L};")
    model = semdec.build(write("c.yml", EDGES), kind=kind, text_only=True)
    cases = {
        "set the volume to 30%": ("set", [("p", 30)]),
        "set Bob's volume": ("set", [("who", "Bob")]),
        "a big volume": ("set", [("size", "L")]),
        "sure thing": ("set", [("y", True)]),
    }
    if kind == "sslm":  # an annotated n-gram may leave a note's familiar words unlabelled
        cases["remind me to set the volume"] = ("remind", [("note", "set the volume")])
    assert {text: meaning(model.parse(text)) for text in cases} == cases
    for number in ("minus five", "150", "1000", "2.5"):
        result = model.parse(f"set the volume to {number}")
        assert result.status in ("ok", "no_match")
        assert not [slot for slot in result.slots if slot.name == "p"]
