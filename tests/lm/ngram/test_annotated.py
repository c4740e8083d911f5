import itertools

import pytest

import semdec

FLIGHTS = """\
flights-<flight> from-(m:from.city) Boston-(v:from.city) to-(m:to.city) New-(v:to.city) York-(v:to.city)
flights-<flight> from-(m:from.city) Denver-(v:from.city) to-(m:to.city) Boston-(v:to.city)
show-(null) fares-<fare> to-(m:to.city) Dallas-(v:to.city) on-(null) flight-(m:number) 21-(v:number)
show-(null) flights-<flight> to-(m:to.city) Denver-(v:to.city) on-(null) flight-(m:number) 7-(v:number)
"""  # noqa: E501


def frame(result):
    return result.intent, [(slot.name, slot.value) for slot in result.slots]


@pytest.mark.parametrize(
    ("order", "variant", "classes"),
    list(itertools.product([1, 2, 3, 5], ["plain", "context", "numbered"], ["lookups", "all"])),
)
def test_every_network_generalises_through_labels_and_types(write, order, variant, classes):
    settings = {"order": order, "variant": variant, "classes": classes}
    model = semdec.build(write("c", FLIGHTS), kind="annotated", text_only=True, **settings)
    result = model.parse("Show fares from NEW YORK to dallas.")
    assert frame(result) == ("fare", [("from.city", "New York"), ("to.city", "Dallas")])
    assert [slot.text for slot in result.slots] == ["NEW YORK", "dallas"]
    labels = [None, "<fare>", "m:from.city", "from.city", "from.city", "m:to.city", "to.city"]
    assert [word.label for word in result.words] == labels


def test_unknown_words_and_numbers_fill_open_slots(write):
    model = semdec.build(write("c", FLIGHTS), kind="annotated", text_only=True)
    result = model.parse("flights from Zürich to Denver on flight 48")
    assert frame(result)[1] == [("from.city", "Zürich"), ("to.city", "Denver"), ("number", "48")]


def test_left_context_reaches_across_null_words(write):
    lines = [
        "leave-(m:out) Rome-(v:city) then-(null) at-(null) noon-(v:departs)",
        "reach-(m:in) Oslo-(v:goal) then-(null) at-(null) noon-(v:arrives)",
    ]

    def last_slots(variant):
        path = write("c", "\n".join(lines))
        model = semdec.build(path, kind="annotated", variant=variant, text_only=True)
        starts = ["leave Rome", "reach Oslo"]
        return [model.parse(f"{start} then at noon").slots[-1].name for start in starts]

    assert last_slots("context") == ["departs", "arrives"]
    assert len(set(last_slots("plain"))) == 1


def test_numbered_labels_learn_how_long_a_value_is(write):
    path = write("c", "BOS x x x EOS\tO B-pair I-pair B-single go\n" * 3)
    model = semdec.build(path, kind="annotated", variant="numbered", text_only=True)
    assert all(len(slot.text.split()) <= 2 for slot in model.parse("x " * 9).slots)
    forced = model.parse("x " * 9, options=semdec.SearchOptions(sensitivity=1))
    assert [slot.text for slot in forced.slots] == ["x x", "x"] * 3
    assert frame(model.parse("x x x")) == ("go", [("pair", "x x"), ("single", "x")])


@pytest.mark.parametrize(
    ("text", "intent", "slots"),
    [
        (
            "turn on the dining room fan",
            "switch",
            {"state": "on", "room": "dining room", "device": "fan"},
        ),
        ("switch off the tv", "switch", {"state": "off", "device": "TV"}),
        ("dim the lamp to twenty-five percent", "dim", {"device": "lights", "level": "25%"}),
        ("how warm is the lounge", "get_temperature", {"room": "living room"}),
    ],
)
@pytest.mark.parametrize("kind", ["annotated", "sslm"])
def test_lookups_synonyms_and_the_intent(examples, kind, text, intent, slots):
    home = semdec.build(examples / "home.yml", kind=kind, text_only=True)
    assert frame(home.parse(text)) == (intent, list(slots.items()))


def test_a_stated_value_outranks_the_lookup_and_joins_it(write):
    text = """nlu:
- intent: go
  examples: |
    - to [the Big Apple](city:NYC)
    - to [Café Rouge](city)
- lookup: city
  examples: |
    - the big apple
    - St. Louis
"""
    model = semdec.build(write("c.yml", text), kind="annotated", text_only=True)
    typed = ["the big apple", "st louis", "cafe rouge"]
    values = [model.parse(f"to {city}").slots[0].value for city in typed]
    assert values == ["NYC", "St. Louis", "Café Rouge"]


def test_a_corpus_without_intents_gives_slots_alone(write):
    path = write("c.conll", "to O\nRome B-city\n")
    result = semdec.build(path, kind="annotated", text_only=True).parse("to rome")
    assert (result.status, frame(result)) == ("ok", (None, [("city", "Rome")]))


def test_a_rare_intent_is_not_drowned_by_a_common_one(write):
    lines = [f"BOS play song {n} EOS\tO O O B-number play" for n in range(300)]
    path = write("c.iob", "\n".join([*lines, "BOS stop EOS\tO O stop"]))
    model = semdec.build(path, kind="annotated", text_only=True)
    assert [model.parse(text).intent for text in ("stop", "play song 4")] == ["stop", "play"]
