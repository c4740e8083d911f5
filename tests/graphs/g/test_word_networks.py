"""The first-pass networks of plain words."""

import math
from functools import cache

import pytest

import semdec
from semdec.data_prep.corpora.formats import read_corpus
from semdec.errors import UsageError
from semdec.graphs.network import START
from semdec.languages.english.language import English
from semdec.lm.ngram.class_ngram import train_class_ngram
from semdec.lm.ngram.word_ngram import train_ngram
from semdec.model import decoder_of
from semdec.symbols import LabelledWord

BASELINES = [(2, "none"), (2, "all"), (3, "none"), (3, "all")]
TYPED = """\
slot_types:
  count: 0..100
nlu:
- intent: order
  examples: |
    - order [two](count) [small](size) teas for [ann](name)
    - get [3](count) teas to room [twelve](room)
- lookup: size
  examples: |
    - extra large
"""


def words_network(source, order, classes, **options):
    options |= {"order": order, "classes": classes}
    return decoder_of(semdec.build(source, kind="words", text_only=True, **options)).parts.network


def backoff_cost(network, words):
    """Along the one path that backs off only when it must."""
    state, total = START, 0.0
    for word in (*words, None):
        while True:
            arcs = {arc.symbol and arc.symbol.word: arc for arc in network.arcs[state]}
            if word is None and network.graph.final_cost[state] < math.inf:
                return total + network.graph.final_cost[state]
            arc = arcs.get(word) or arcs[None]
            state, total = arc.target, total + arc.cost
            if arc.symbol:
                break
    raise AssertionError


def least_cost(network, words):
    @cache
    def rest(state, said):
        costs = [network.graph.final_cost[state] if said == len(words) else math.inf]
        for target, cost, symbol in network.arcs[state]:
            if symbol is None or symbol.word in words[said : said + 1]:
                costs.append(cost + rest(target, said + (symbol is not None)))
        return min(costs)

    return rest(START, 0)


@pytest.mark.parametrize("smoothing", ["kneser-ney", "held-out"])
@pytest.mark.parametrize("order", [1, 2, 3])
def test_a_sentence_costs_what_the_ngram_says(examples, order, smoothing):
    network = words_network(examples / "home.yml", order, "none", word_smoothing=smoothing)
    sentences = [
        English().spoken_words(s.text)
        for s in read_corpus(examples / "home.yml", English()).sentences
    ]
    ngram = train_ngram(sentences, order, smoothing, network.vocabulary)
    for words in [*sentences, *(s[::-1] for s in sentences), ("dim", "the", "dining", "room")]:
        expected = -ngram.log_probabilities(words).sum()
        assert backoff_cost(network, words) == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize("order", [2, 3])
def test_a_class_network_costs_what_its_likeliest_division_does(examples, order):
    network = words_network(examples / "home.yml", order, "all")
    model = train_class_ngram(read_corpus(examples / "home.yml", English()), order)
    for text in ["turn off the dining room lamp", "dim the lounge tv to fifty percent"]:
        summed = -model.log_probabilities(text.split()).sum()
        assert summed <= least_cost(network, text.split()) < summed + 0.25


@pytest.mark.parametrize(("order", "classes"), [*BASELINES, (3, "lookups")])
def test_it_has_the_words_of_one_stage_and_no_meanings(write, order, classes):
    network = words_network(path := write("nlu.yml", TYPED), order, classes)
    one_stage = decoder_of(semdec.build(path, kind="annotated", text_only=True)).parts.network
    assert network.vocabulary >= one_stage.vocabulary | {"ninety", "extra"}
    assert all(
        symbol == LabelledWord(symbol.word) and "[" not in symbol.word for symbol in network.symbols
    )
    assert network.accepts(English().spoken_words("get 97 extra large teas to room 40"))


def test_classes_make_unseen_values_cheap(write):
    path, words = (
        write("nlu.yml", TYPED),
        English().spoken_words("order 97 extra large teas for ann"),
    )
    plain, classed = (least_cost(words_network(path, 3, c), words) for c in ("none", "all"))
    assert classed < plain - 5


def test_speech_gives_words_alone(examples, home):
    model = semdec.build(examples / "home.yml", kind="words", order=3, classes="all")
    result = model.decode(examples / "dim.wav")
    assert (result.text, result.intent) == (home.decode(examples / "dim.wav").text, None)


@pytest.mark.parametrize(
    "options", [{"word_smoothing": "held-out"}, {"kind": "words", "variant": "context"}]
)
def test_the_options_of_another_kind_are_refused(examples, options):
    with pytest.raises(UsageError, match="an option of the kind"):
        semdec.build(examples / "home.yml", **options)
