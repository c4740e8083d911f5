"""What typed sentences mean to a model that learned from a few examples."""

import json
from dataclasses import replace
from functools import cache

import pytest
from hypothesis import given
from hypothesis import strategies as st

import semdec
from benchmarks.tasks.app_tasks import FOLDER, cases_of
from benchmarks.tasks.cases import frame_of
from semdec import Nearest, SearchOptions, SemdecError
from semdec.cli.output import result_text
from semdec.model import decoder_of

with_and_without = pytest.mark.parametrize("encoder", [None, "none"])


@cache
def app(name, encoder=None):
    return semdec.build(FOLDER / f"{name}.yml", text_only=True, sentence_encoder=encoder)


def corpus(head="", **intents):
    items = (
        f"- intent: {name}\n  examples: |\n" + "".join(f"    - {e}\n" for e in examples.split("|"))
        for name, examples in intents.items()
    )
    return f"{head}\nnlu:\n{''.join(items)}"


def commands(result):
    return result.reason or [(c.intent, *(s.value for s in c.slots)) for c in result.commands]


@pytest.mark.parametrize(("encoder", "least"), [(None, 0.9), ("none", 0.8)])
@pytest.mark.parametrize("name", ["bank", "home"])
def test_two_first_applications(name, encoder, least):
    cases = [case for case in cases_of(name) if case.kind != "known fault"]
    found = [(case, frame_of(app(name, encoder).parse(case.said))) for case in cases]
    assert [case.said for case, frame in found if frame and not case.allows(frame)] == []
    understood = [case.allows(frame) for case, frame in found if case.frame]
    assert sum(understood) >= least * len(understood)


@with_and_without
@pytest.mark.parametrize(
    ("name", "text", "reason"),
    [
        ("bank", "unblock my card", "negated"),
        ("bank", "unlock my card", "negated"),
        ("bank", "cancel the payment of ninety dollars for rent", "negated"),
        ("bank", "i'd rather not block my card", "negated"),
        ("bank", "did i pay my phone bill", "stray_words"),
        ("bank", "pay my gas bill if it is due", "stray_words"),
        ("bank", "move one fifty to savings", "missing_slot"),
        ("home", "turn on the lights but not in the kitchen", "negated"),
        ("home", "please don't remind me to buy milk", "negated"),
        ("home", "should i lock the door", "stray_words"),
        ("home", "lock the door in ten minutes", "unknown_value"),
        ("home", "lock the door and feed the cat", "stray_words"),
        ("home", "lock the door sorry i mean the window", "stray_words"),
        ("home", "turn on the kitchen and bedroom lights", "stray_words"),
        ("home", "turn on the guest bedroom light", "unknown_value"),
        ("home", "i left the front door open", "out_of_scope"),
        ("home", "buy milk", "out_of_scope"),
    ],
)
def test_what_is_refused_and_why(name, encoder, text, reason):
    assert app(name, encoder).parse(text).reason == reason


@with_and_without
@given(
    case=st.sampled_from([c for c in cases_of("home") if c.kind in ("command", "free text")]),
    before=st.sampled_from(["don't", "do not", "never", "i don't want you to", "no need to"]),
    opening=st.sampled_from(["", "please ", "hey jarvis ", "um "]),
)
def test_no_command_survives_a_negation_and_all_survive_politeness(encoder, case, before, opening):
    assert case.allows(frame_of(app("home", encoder).parse(opening + case.said)))
    assert app("home", encoder).parse(f"{opening}{before} {case.said}").status == "no_match"


@with_and_without
def test_a_negation_that_the_examples_have(text_model, encoder):
    both = corpus(on="wake me up|set the alarm", off="don't wake me up|cancel the alarm")
    model = text_model(both, sentence_encoder=encoder)
    texts = ["wake me up", "please do not wake me up", "don't cancel the alarm"]
    assert [model.parse(text).intent for text in texts] == ["on", "off", None]
    alone = text_model(corpus(off="don't wake me up"), sentence_encoder=encoder)
    assert alone.parse("wake me up").reason == "negated"


def test_a_slot_that_takes_new_values_cannot_hide_a_negation(text_model):
    model = text_model(corpus(play="[jazz](title) please|play [yesterday](title)|[abba](title)"))
    assert model.parse("don't play jazz").status == "no_match"


def test_the_encoder_knows_words_that_the_corpus_lacks():
    text = "i have some receipts to hand in from the conference"
    assert [app("helpdesk", own).parse(text).intent for own in (None, "none")] == [
        "expenses",
        None,
    ]


@with_and_without
def test_counter_examples_win(text_model, encoder):
    known = {"lost": "i lost my bag|my bag is missing|find my luggage", "seat": "change my seat"}
    texts = ["i lost my bag tag", "I lost my bag tag, thanks", "i lost my bag"]
    without = text_model(corpus(**known), sentence_encoder=encoder)
    model = text_model(corpus(**known, out_of_scope=texts[0]), sentence_encoder=encoder)
    assert without.parse(texts[0]).intent == "lost"
    assert [commands(model.parse(text)) for text in texts] == [*["out_of_scope"] * 2, [("lost",)]]
    assert model.info()["intents"] == ["lost", "seat"]
    assert "out_of_scope" not in {sample.intent for sample in model.samples(50)}


TRIPS = {"book": "book a trip to [rome](city) on [monday](day)|book a trip to [oslo](city)"}


@pytest.mark.parametrize("stated", ["[city, day]", "City, day", "\n  - city\n  - day"])
def test_a_missing_slot_that_the_corpus_requires(text_model, stated):
    assert text_model(corpus(**TRIPS)).parse("book a trip to rome").status == "ok"
    model = text_model(corpus(f"required_slots:\n  book: {stated}", **TRIPS))
    result = model.parse("book a trip to rome")
    assert (result.reason, result.commands) == ("missing_slot", ())
    assert result.nearest == Nearest("book", (semdec.Slot("city", "rome", "rome"),), ("day",))
    assert json.loads(json.dumps(result.to_dict()))["nearest"]["missing"] == ["day"]
    assert result_text(result, False).splitlines()[1:] == [
        "  nearest  book",
        "  city     rome",
        "  missing  day",
    ]


def test_an_empty_list_requires_nothing(text_model):
    bank = (FOLDER / "bank.yml").read_text()
    assert app("bank").parse("i want to make a transfer").nearest.missing == ("amount",)
    optional = text_model(f"required_slots:\n  transfer: []\n{bank}")
    assert optional.parse("i want to make a transfer").intent == "transfer"


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("fly: [city]", "no intent is named 'fly'"),
        ("book: [town]", "no sentence of 'book' has the slot 'town'"),
        ("book: {city: yes}", "must be a list"),
        ("book: [[city]]", "must be a list"),
    ],
)
def test_a_wrong_requirement(text_model, line, cause):
    with pytest.raises(SemdecError, match=f"source:2: .*{cause}"):
        text_model(corpus(f"required_slots:\n  {line}", **TRIPS))


def test_an_unlisted_value_is_a_missing_one():
    assert app("home").parse("call Bob").nearest == Nearest("call", (), ("contact",))
    negated = app("home").parse("don't call Tom")
    assert (negated.reason, negated.nearest) == ("negated", None)


@with_and_without
def test_several_commands(encoder):
    result = app("home", encoder).parse("Lock the door, call Tom and then play Adele and pause")
    assert result.status == "no_match"  # a comma alone joins nothing, and none is dropped
    result = app("home", encoder).parse("lock the door and call Tom and then play Adele")
    assert commands(result) == [("lock",), ("call", "Tom"), ("play", "Adele")]
    assert (result.intent, result.slots) == ("lock", ())
    assert [word.word for word in result.words] == result.text.split()
    assert [c["intent"] for c in result.to_dict()["commands"]] == ["lock", "call", "play"]
    assert result_text(result, False).count("  intent") == 3
    for text, expected in {
        "remind me to buy salt and pepper": [("remind", "buy salt and pepper")],
        "pause and remind me to call mom": [("pause",), ("remind", "call mom")],
        "lock the door and don't call Tom": "negated",
    }.items():
        assert commands(app("home", encoder).parse(text)) == expected


def test_a_grammar_takes_clauses_and_corrections(text_model):
    model = text_model("[set]\nset (fan | heat){what} to (1..90){n}\n[mix]\nmix salt and pepper")
    for text, expected in {
        "set fan to 3 and set heat to 20": [("set", "fan", 3), ("set", "heat", 20)],
        "mix salt and pepper and set fan to 3": [("mix",), ("set", "fan", 3)],
        "set fan to fifty, no, sixty": [("set", "fan", 60)],
        "set fan to twenty five no six": "out_of_scope",  # 6, or 26
        "set fan to 3 and sing": "out_of_scope",
    }.items():
        assert commands(model.parse(text)) == expected


@with_and_without
@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("set the volume to fifty no sixty", [("volume", 60)]),
        ("turn on the kitchen no the bedroom light", [("light_on", "bedroom")]),
        ("call mom no wait call dad", [("call", "dad")]),
        ("set the volume in the office to ten no the kitchen", None),
        ("call mom no don't", None),
        ("call mom if it rains no dad", None),
    ],
)
def test_a_correction_is_followed_or_refused(encoder, text, expected):
    result = app("home", encoder).parse(text)
    assert (commands(result) if result.intent else None) == expected


def test_a_slot_repeats_only_if_an_example_does(text_model):
    once = "add [ham](top)|add [egg](top)|add [corn](top) please"
    twice = f"{once}|add [ham](top) and [egg](top)"
    found = [
        commands(text_model(corpus(add=own)).parse("add corn and ham")) for own in (once, twice)
    ]
    assert found == ["stray_words", [("add", "corn", "ham")]]


def test_a_typed_slot_never_gives_raw_text(text_model, caplog):
    examples = "book it [at 2pm](when)|book it for [4pm](when)|book it for [teatime](when)"
    model = text_model(corpus("slot_types:\n  when: time", book=examples))
    assert "source:8: 'teatime' is not of the type time" in caplog.text
    found = [commands(model.parse(f"book it {own}")) for own in ("at 2pm", "at 9am", "for teatime")]
    assert found == [[("book", "14:00")], [("book", "09:00")], "unknown_value"]


def test_confidence_is_that_of_the_frame(text_model):
    model = text_model(corpus(tea="yes|a cup of tea", coffee="yes|a cup of coffee"))
    assert model.parse("a cup of tea").confidence == 1
    assert model.parse("yes", options=SearchOptions(sensitivity=1)).confidence < 0.7
    assert model.parse("yes", options=SearchOptions(intents=["coffee"])).intent == "coffee"
    loose = app("home").parse("kill the lights")
    assert 0.5 < loose.confidence < 1
    strict = app("home").parse(loose.text, options=SearchOptions(min_confidence=1))
    assert (strict.reason, strict.nearest.intent) == ("low_confidence", "light_off")
    forced = app("home").parse("don't lock the door", options=SearchOptions(sensitivity=1))
    assert (forced.intent, forced.confidence < 0.1) == ("lock", True)


def test_a_large_corpus_admits_sentences_as_odd_as_its_own(data, write):
    folder = data / "clinc" / "banking"
    for name in ("seq.in", "label"):
        write(f"corpus/{name}", "\n".join((folder / "train" / name).read_text().splitlines()[::2]))
    texts = (written := write("corpus/seq.out", "")).with_name("seq.in").read_text().splitlines()
    written.write_text("\n".join(" ".join("O" * len(text.split())) for text in texts))
    parts = decoder_of(semdec.build(written.parent, text_only=True)).parts
    loosened, shipped = parts.acceptance, decoder_of(app("bank")).parts.acceptance

    def accepted(acceptance, split):
        model = semdec.Model(replace(parts, acceptance=acceptance))
        lines = (folder / split / "seq.in").read_text().splitlines()[::3]
        return sum(model.parse(line).status == "ok" for line in lines) / len(lines)

    assert accepted(loosened, "valid") > max(accepted(shipped, "valid"), 0.92)
    assert accepted(loosened, "unrelated") < 0.05


@with_and_without
@given(
    inside=st.sampled_from([c.said for c in cases_of("kitchen") if "list" not in c.said]),
    carrier=st.sampled_from(["put {} on the list", "add {} to my shopping list"]),
)
def test_free_text_is_whole_even_if_it_is_another_command(encoder, inside, carrier):
    assert commands(app("kitchen", encoder).parse(carrier.format(inside))) == [("shop", inside)]


def test_a_request_whose_i_was_swallowed_is_no_question(text_model, meaning):
    model = text_model(corpus("", order="may I have a [latte](drink)|make me a [tea](drink)"))
    assert meaning(model.parse("may have a tea")) == ("order", [("drink", "tea")])
    assert model.parse("did I have a tea").status == "no_match"
