"""Lists that are given at run time."""

import pickle
import subprocess
import sys

import pytest
import soundfile
from hypothesis import given, settings
from hypothesis import strategies as st

import semdec
from semdec.cli.main import main
from semdec.files.stored.archive import read_archive, write_archive
from tests.am_interface import tiny_models as tiny

CORPUS = """
nlu:
- intent: call
  examples: |
    - call [mom](name)
    - ring [uncle bob](name) at [home](place)
    - call [dad](name) at [work](place)
- intent: end
  examples: |
    - hang up
"""
LOOKUP = CORPUS + "- lookup: name\n  examples: |\n    - aunt may\n"
HEADER = "#ABNF 1.0;\nlanguage en;\ntag-format <semantics/1.0>;\nroot $call;\n"
SOURCES = {
    "rhasspy": ("[call]\ncall (mom | dad | uncle bob){name} [at (home | work){place}]", {}),
    "jsgf": ("public <call> = call (mom | dad | uncle bob) {name} [at (home | work) {place}];", {}),
    "srgs": (
        HEADER
        + "$call = call $who {out.name=rules.who;} [at $where {out.place=rules.latest();}];\n"
        "$who = mom | dad | uncle bob;\n$where = home | work;",
        {},
    ),
    "sslm": (CORPUS, {}),
    "sslm, listed": (LOOKUP, {}),
    "sslm, tagged": (CORPUS, {"tagger": "always"}),
    "annotated": (CORPUS, {"kind": "annotated"}),
    "annotated, classes": (LOOKUP, {"kind": "annotated", "order": 3}),
    "annotated, all classes": (CORPUS, {"kind": "annotated", "classes": "all"}),
}
NAMES = {"Ann Lee": "a1", "Ann": "a2", "Mr. O'Neil 3": 3}


@pytest.mark.parametrize("kind", SOURCES)
def test_every_kind_of_model_takes_a_list(text_model, meaning, kind, tmp_path):
    first = text_model(SOURCES[kind][0], **SOURCES[kind][1])
    second = first.with_lists({"name": ["Zed"]}).with_lists({"name": NAMES})
    second.save(tmp_path / "model")
    for model in (second, semdec.load(tmp_path / "model"), pickle.loads(pickle.dumps(second))):
        for said, value in NAMES.items():
            found = meaning(model.parse(f"call {said} at work"))
            assert found == ("call", [("name", value), ("place", "work")])
        for gone in ("dad", "Zed", "Lee"):
            assert model.parse(f"call {gone} at work").status == "no_match"
    assert meaning(first.parse("call dad at work")) == (
        "call",
        [("name", "dad"), ("place", "work")],
    )
    assert (unlisted := first.parse("call Ann at work")).status in ("ok", "no_match")
    assert "a2" not in str(unlisted.slots)


PHRASES = st.lists(st.sampled_from(["red", "big", "at", "call"]), min_size=1, max_size=3).map(
    " ".join
)


@settings(max_examples=15)
@given(values=st.lists(PHRASES, min_size=1, max_size=5, unique=True), tried=st.lists(PHRASES))
def test_it_is_as_if_the_grammar_were_built_with_the_list(text_model, meaning, values, tried):
    grammar = "[A]\ncall ({0}){{x}} [now]\n[B]\nsend (red){{y}} to ({0}){{x}}\n"
    built = text_model(grammar.format(" | ".join(values)))
    swapped = text_model(grammar.format("red | old"))
    swapped = swapped.with_lists({"x": values})
    for text in (
        f"{verb} {own}" for verb in ("call", "send red to") for own in (*values, *tried, "old")
    ):
        assert meaning(swapped.parse(text)) == meaning(built.parse(text))


def test_a_file_gives_synonyms_and_output_values(text_model, write, tmp_path, capsys):
    text_model(SOURCES["rhasspy"][0]).save(model := tmp_path / "model")
    names = write("names.txt", "Robert Smith | Bob\r\n\nAC/DC (live)\nZoë | Zo => id 7\n🙂\nbob\n")
    lines = write("lines", "call bob\ncall AC DC live\ncall zoe\ncall mom\n")
    assert main(["parse", str(model), str(lines), "--list", f"name={names}"]) == 0
    printed = capsys.readouterr()
    for expected in ("Robert Smith", "AC/DC (live)", "id 7", "4: no match"):
        assert expected in printed.out
    assert "names.txt:5: left out, since there is nothing to say in '🙂'" in printed.err
    assert "names.txt:6: left out, since an earlier value" in printed.err
    listed = semdec.load(model).with_lists({"name": {"Robert": ["Bob", "Bobby"]}})
    assert listed.parse("call bobby").slots[0].value == "Robert"


@pytest.mark.parametrize(
    ("lists", "message"),
    [
        ({"nam": ["a"]}, "no slot 'nam'; it has name, place"),
        ({"name": [1]}, "holds 1, which is not a string"),
        ({"name": {"a": None}}, "a result cannot hold"),
        ({"name": 3}, "must be strings"),
        ({"name": "absent.txt"}, "absent.txt: no such file"),
        ({"name": []}, "no sentence left"),
    ],
)
def test_bad_lists(text_model, lists, message):
    with pytest.raises(semdec.SemdecError, match=message):
        text_model(SOURCES["rhasspy"][0]).with_lists(lists)


def test_an_empty_list_leaves_the_other_sentences(text_model):
    model = text_model(CORPUS).with_lists({"name": []})
    assert [model.parse(text).intent for text in ("call mom", "hang up")] == [None, "end"]


def test_whisper_hears_the_new_values_and_not_the_old(home, examples, speak, meaning):
    model = home.with_lists({"room": {"library": "study", "garage": "garage"}})
    audio = speak("dim the library lights to fifty percent")
    slots = [("room", "study"), ("device", "lights"), ("level", "50%")]
    assert meaning(model.decode(audio)) == ("dim", slots)
    assert model.decode(examples / "dim.wav").status == "no_match"
    assert home.decode(examples / "dim.wav").slots[0].value == "living room"
    assert meaning(model.decode(audio, options=semdec.SearchOptions(fast=True))) == ("dim", slots)


@pytest.mark.parametrize("kind", ["rhasspy", "srgs", "sslm", "annotated"])
def test_the_viterbi_search_alone_takes_a_list(write, speak, meaning, tmp_path, kind):
    """No dictionary has "Brindlewick"."""
    source, options = write("source", SOURCES[kind][0]), SOURCES[kind][1]
    semdec.build(source, whisper="none", **options).save(file := tmp_path / "model")
    first = semdec.load(file).with_lists({"name": ["Zed"]})
    first.with_lists({"name": {"Susan Brindlewick": 7, "Peter": 8}}).save(file)
    model, said = semdec.load(file), speak("call susan brindlewick at work")
    assert meaning(model.decode(said)) == ("call", [("name", 7), ("place", "work")])
    assert list(model.info()["guessed_pronunciations"]) == ["brindlewick"]
    assert model.decode(speak("call uncle bob at work")).status == "no_match"
    stream = model.stream(16_000)
    assert 7 in [e.slot.value for e in stream.feed(soundfile.read(said)[0]) if e.event == "slot"]


def test_a_list_needs_neither_pynini_nor_pocketsphinx(write, speak, tmp_path):
    lexicon = write("lexicon", "xq P IY T ER\n")
    source = write("a.ini", SOURCES["rhasspy"][0])
    semdec.build(source, whisper="none", lexicon=lexicon).save(model := tmp_path / "model")
    script = (
        "import sys; sys.modules.update(pynini=None, pywrapfst=None, pocketsphinx=None)\n"
        "import semdec; model = semdec.load(sys.argv[1]).with_lists({'name': ['xq', 'Zorblat']})\n"
        "print(model.decode(sys.argv[2]).slots[0].value)"
    )
    command = [sys.executable, "-c", script, model, speak("call peter")]
    assert subprocess.check_output(command, text=True) == "xq\n"


def test_a_damaged_dictionary_is_an_error(home_file, tmp_path):
    metadata, arrays = read_archive(home_file)
    arrays["sources/alignment"][0] = 60_000
    write_archive(tmp_path / "model", metadata, arrays)
    with pytest.raises(semdec.SemdecError, match="dictionary or acoustic model is damaged"):
        semdec.load(tmp_path / "model").with_lists({"room": ["brindlewick"]})


def test_another_toolkits_viterbi_search_alone_refuses(tmp_path):
    model = tiny.build_each(tmp_path)["htk"]
    with pytest.raises(semdec.SemdecError, match="only Whisper can hear a list"):
        model.with_lists({"word": ["ab"]}).decode(tiny.burst(), 16_000)
