"""What researchers ask of the command line: the search's own output, and nothing added."""

import json

import pytest

import semdec
from semdec.cli.rescoring_arguments import _MODELS
from semdec.model import decoder_of
from semdec.research.rescoring.names import NAMES

CONCEPTS = "".join(
    f"{start} to-(m:to) {city}-(v:to)\n"
    for start in (
        "show-<list> flights-(null)",
        "price-<fare> of-(null) a-(null) cheap-(null) ticket-(null)",
    )
    for city in ("boston", "denver", "dallas")
)
MIXED = "show a cheap ticket to boston"
DIGITS = "zero one two three four five six seven eight nine".split()  # noqa: SIM905
ORDERS = """nlu:
- intent: order
  examples: |
    - get me [two](count) [teas](drink)
    - get me [three](count) [coffees](drink)
- lookup: drink
  examples: |
    - waters
"""


def meanings(output):
    records = map(json.loads, output.splitlines())
    return [
        (r["status"], r["intent"], [(s["name"], s["value"]) for s in r["slots"]]) for r in records
    ]


def test_the_concept_on_the_best_path_is_the_intent(write, speak):
    model = semdec.build(
        write("concepts.txt", CONCEPTS), kind="annotated", whisper="none", sentence_encoder="none"
    )
    for settings in ({"best_path": True}, {"sensitivity": 1}):
        options = semdec.SearchOptions(nbest=2, **settings)
        spoken = model.decode(speak(MIXED), options=options)
        for result in (model.parse(MIXED, options=options), spoken, spoken.nbest[0].result):
            assert (result.text, result.intent, result.words[0].label) == (MIXED, "list", "<list>")


def test_that_concept_is_accepted_by_default(text_model):
    model = text_model(CONCEPTS, kind="annotated", sentence_encoder="none")
    assert model.parse(MIXED).intent == "list"


@pytest.mark.parametrize("flags", [[], ["--best-path"]])
def test_frames_reads_the_annotated_format_back(run, home_file, examples, flags):
    for command in (
        ["parse", home_file, "turn off the fan in the kitchen", *flags],
        ["decode", home_file, examples / "dim.wav", "--fast", *flags],
    ):
        annotated = run(*command, "--format", "annotated")[1]
        read_back = meanings(run("frames", home_file, "--json", stdin=annotated.encode())[1])
        assert read_back == meanings(run(*command, "--json")[1])
        assert read_back[0][0] == "ok"


def test_the_best_path_is_not_refused_or_heard_again(run, home_file, examples):
    negated = "parse", home_file, "do not turn on the fan", "--json"
    assert meanings(run(*negated)[1])[0][0] == "no_match"
    assert meanings(run(*negated, "--best-path")[1])[0][:2] == ("ok", "switch")
    heard = json.loads(run("decode", home_file, examples / "dim.wav", "--best-path", "--json")[1])
    assert (heard["intent"], heard["transcript"], heard["decided_by"]) == ("dim", None, "search")


@pytest.mark.parametrize("kind", ["sslm", "annotated", "words"])
def test_a_closed_vocabulary_has_only_the_corpus_words(text_model, kind):
    model = text_model(ORDERS, kind=kind, closed_vocabulary=True, sentence_encoder="none")
    words = {getattr(symbol, "word", "") for symbol in decoder_of(model).parts.network.symbols}
    assert words - {""} == {"get", "me", "two", "three", "teas", "coffees", "waters"}
    assert model.parse("get me three waters").status == "ok"
    assert model.parse("get me four waters").status == "no_match"


def test_a_closed_vocabulary_exports_the_ten_digits(run, data, write, tmp_path):
    corpus = write("digits.txt", "".join(f"{d}-(v:area) {d}-(v:line)\n" for d in DIGITS))
    am, model = data / "interop/kaldi-digits-lda/exp/tri2b", tmp_path / "digits.semdec"
    flags = "--kind", "annotated", "--am", am, "--closed-vocabulary"
    status, _, messages = run("build", corpus, *flags, "-o", model)
    assert (status, "10 words" in messages, "guessed" in messages) == (0, True, False)
    assert set(decoder_of(semdec.load(model)).parts.lexicon.words) == set(DIGITS)
    run("export", model, "--format", "arpa", "-o", tmp_path)
    assert "<unk>" not in (tmp_path / "annotated.arpa").read_text()


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        ("#JSGF V1.0; grammar g; public <go> = go;", "is for labelled text"),
        (f"{ORDERS}slot_types:\n  count: cardinal\n", "the slot 'count' takes its words from"),
    ],
)
def test_where_a_vocabulary_cannot_be_closed(text_model, source, cause):
    with pytest.raises(semdec.SemdecError, match=cause):
        text_model(source, closed_vocabulary=True)


def test_help_lists_every_rescoring_model():
    assert _MODELS.split(", ") == list(NAMES)
