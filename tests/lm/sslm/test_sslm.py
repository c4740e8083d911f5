import math
from collections import Counter
from itertools import pairwise, permutations, product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import semdec
from semdec.data_prep.corpus import Corpus, Segment, Sentence
from semdec.errors import InputError, Place, SemdecError
from semdec.graphs.g.entity_networks import EntityNetworks
from semdec.graphs.g.sslm_network import sslm_network
from semdec.languages.english.language import English
from semdec.lm.slot_values import slot_types
from semdec.lm.sslm import interpolation
from semdec.lm.sslm.alignments import Alignments, Context, Part
from semdec.lm.sslm.training import train_sslm
from semdec.symbols import UNKNOWN_VOCABULARY, LabelledWord, Role

word = st.sampled_from("abc")
segments = word.map(Segment) | st.builds(Segment, word, st.just(Role.VALUE), st.sampled_from("xy"))
sentences = st.builds(
    Sentence,
    st.lists(segments, min_size=1, max_size=5).map(tuple),
    st.sampled_from("pq"),
    st.just(Place("")),
    st.booleans(),
)
corpora = st.lists(sentences, min_size=1, max_size=8).map(
    lambda some: Corpus(tuple(some)).in_language(English())
)


def all_alignments(sentence):
    """The events of every labelling of the words that the topology and the labels allow."""
    words, task = sentence.text.split(), sentence.intent
    values = [(n, part) for n, part in enumerate(sentence.segments) if part.role is Role.VALUE]
    ways = {
        tuple(sorted(zip(places, (part.name for _, part in values), strict=True)))
        for places in permutations(range(len(words)), len(values))
        if all(
            words[at] == part.text and (at == n or not sentence.is_placed)
            for at, (n, part) in zip(places, values, strict=True)
        )
    }
    for way in ways:
        ends = [0, *(at + 1 for at, _ in way)]
        for cuts in product(*(range(end, at + 1) for end, (at, _) in zip(ends, way, strict=False))):
            stops = [*cuts, len(words)]
            parts = [(Part.COMMAND, "", words[: stops[0]])]
            for n, (at, slot) in enumerate(way):
                parts += [
                    (Part.PREAMBLE, slot, words[cuts[n] : at]),
                    (Part.POSTAMBLE, slot, words[at + 1 : stops[n + 1]]),
                ]
            parts.append((Part.SLOTS, "", [slot for _, slot in way]))
            yield [
                (Context(part, task, slot, before), after)
                for part, slot, items in parts
                for before, after in pairwise(["<s>", *items, "</s>"])
            ]


@given(sentences, st.integers(0, 99))
def test_forward_backward_equals_brute_force(sentence, seed):
    alignments = Alignments([sentence], English(), order=2)
    events = [event[:2] for event in alignments.events]
    probabilities = np.random.default_rng(seed).random(len(events))
    table = dict(zip(events, probabilities, strict=True))
    paths = [(math.prod(map(table.get, path)), path) for path in all_alignments(sentence)]
    total, expected = sum(weight for weight, _ in paths), Counter()
    for weight, path in paths:
        for event in path:
            expected[event] += weight / total
    counts, log_likelihood = alignments.expected_counts(probabilities)
    assert log_likelihood == pytest.approx(math.log(total))
    assert counts == pytest.approx([expected[event] for event in events])


@given(corpora, st.integers(1, 2))
def test_unsmoothed_em_never_lowers_the_likelihood(corpus, order):
    history = train_sslm(corpus, slot_types(corpus), order, "none").log_likelihoods
    assert all(later >= earlier - 1e-9 for earlier, later in pairwise(history))


@given(corpora, st.integers(1, 2), st.sampled_from(["shared", "uniform", "none"]))
def test_the_probabilities_out_of_every_state_sum_to_one(corpus, order, smoothing):
    network = sslm_network(
        train_sslm(corpus, slot_types(corpus), order, smoothing), EntityNetworks(English(), None)
    )
    for arcs, final_cost in zip(network.arcs, network.graph.final_cost, strict=True):
        sizes = [UNKNOWN_VOCABULARY if arc.symbol == LabelledWord("<unk>") else 1 for arc in arcs]
        total = sum(size * math.exp(-arc.cost) for size, arc in zip(sizes, arcs, strict=True))
        assert total + math.exp(-final_cost) == pytest.approx(1, abs=1e-4)


def test_perplexities_of_an_ambiguous_grammar(text_model):
    model = text_model("public <a> = /3/ go {v:x} | /1/ go {v:y} | /4/ stop;")
    found = model.perplexity(["go", "", "fly"])
    assert found.viterbi == pytest.approx((8 / 3) ** 0.5, rel=1e-3)
    assert found.baum_welch == pytest.approx(2**0.5, rel=1e-3)
    assert found.unmatched_sentences == 1


def test_summing_over_paths_lowers_the_perplexity(home):
    found = home.perplexity(["turn on the hall lights", "please dim the lamp"])
    assert 1 < found.baum_welch < found.viterbi


SCHEMA = """<schema>
<task name=”ShowFlight”>
  <slot type="City" name="ACity" required="true"/>
  <slot type="City" name="DCity"/>
  <slot type="When" name="Leave"/>
</task>
<task name="GroundTransport"><slot type="City" name="City"/></task>
<type name="When"><slot name="Day" type="date"/><slot name="At" type="time"/></type>
<type name="City">
  <value out="SEA">Seattle</value><value out="BOS">Boston</value>
  <value out="LAX">Los Angeles</value><value out="LAX">L.A.</value>
</type>
</schema>"""
LABELS = """
<ShowFlight text="Show flights from Seattle to Boston"><ACity text="Boston"/><DCity text="Seattle"/></ShowFlight>
<ShowFlight text="flights to Seattle from Boston"><ACity text="Seattle"/><DCity text="Boston"/></ShowFlight>
<ShowFlight text="Boston please, flights to Boston"><ACity text="Boston"/></ShowFlight>
<ShowFlight text="show flights to Boston on May 3rd at noon">
  <Leave><At text="noon"/><Day text="May 3rd"/></Leave><ACity text="Boston"/>
</ShowFlight>
<GroundTransport text="taxis in Seattle"><City text="Seattle"/></GroundTransport>
"""  # noqa: E501


@pytest.mark.parametrize("order", [1, 2])
def test_a_schema_with_shared_and_nested_types_and_partial_labels(write, meaning, order):
    sources = [write("schema.xml", SCHEMA), write("labels.xml", LABELS)]
    model = semdec.build(sources, order=order, text_only=True)
    assert meaning(
        model.parse("show flights from Los Angeles to Seattle on June 1 2031 at 6 pm")
    ) == (
        "ShowFlight",
        [("DCity", "LAX"), ("ACity", "SEA"), ("Leave.Day", "2031-06-01"), ("Leave.At", "18:00")],
    )
    assert meaning(model.parse("taxis in LA")) == ("GroundTransport", [("City", "LAX")])
    assert meaning(model.parse("show flights")) == "no_match"


def test_em_finds_which_of_two_places_a_label_meant(write):
    model = semdec.build([write("s.xml", SCHEMA), write("l.xml", LABELS)], text_only=True)
    labels = [word.label for word in model.parse("Boston please flights to Boston").words]
    assert labels == [None, None, None, None, "ACity"]


def test_unsmoothed_takes_only_what_it_has_seen(examples):
    model = semdec.build(examples / "home.yml", smoothing="none", text_only=True)
    assert model.parse("turn on the hall fan").status == "ok"
    assert model.parse("kindly turn on the hall fan").status == "no_match"


def test_unsmoothed_survives_counts_that_em_drives_to_nothing(text_model, monkeypatch):
    monkeypatch.setattr(interpolation, "_NEGLIGIBLE", 0.6)
    model = text_model("a-<go> b-(null) c-(v:x)\na-<go> d-(null) c-(v:x)", smoothing="none")
    assert model.info()["intents"] == ["go"]


def test_unknown_words_fill_open_slots(text_model, meaning):
    lines = [
        f'{{"intent": "play", "sentence_annotation": "play [song : {s}] now"}}'
        for s in ("help", "let it be", "hey jude")
    ]
    assert meaning(text_model("\n".join(lines)).parse("play Bohemian Rhapsody now")) == (
        "play",
        [("song", "Bohemian Rhapsody")],
    )


def test_a_slot_that_many_sentences_never_lack_is_required(text_model):
    line = "brew-<order> tea-(v:drink)\n"
    statuses = [text_model(line * count).parse("brew").status for count in (3, 4)]
    assert statuses == ["ok", "no_match"]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (
            '<City text="Seattle"',
            '<City text="Denver"',
            "l.xml:8: the sentence has no separate place for each of 'Denver'",
        ),
        (
            '<City text="Seattle"',
            '<Town text="Seattle"',
            "l.xml:8: the schema gives 'GroundTransport' no slot 'Town'",
        ),
        ('type="date"', 'type="When"', "s.xml:8: the type 'When' is nested in itself"),
        ('type="When"', 'type="Then"', "s.xml:5: the type 'Then' has no values"),
        ('name="GroundTransport"', 'name="Ground"', "s.xml:7: the task 'Ground' has no sentences"),
    ],
)
def test_faults(write, old, new, message):
    with pytest.raises(InputError, match=message):
        semdec.build(
            [write("s.xml", SCHEMA.replace(old, new)), write("l.xml", LABELS.replace(old, new))]
        )


def test_options_of_another_kind_are_refused(examples):
    for options in (
        {"variant": "context"},
        {"order": 3},
        {"kind": "annotated", "smoothing": "none"},
    ):
        with pytest.raises(SemdecError, match="kind"):
            semdec.build(examples / "home.yml", **options)


def test_the_task_check_helps_on_atis(data):
    dev = data / "atis" / "dev"
    pairs = list(
        zip(*((dev / name).read_text().splitlines() for name in ("seq.in", "label")), strict=True)
    )
    errors = []
    for task_check in (False, True):
        alone = {"text_only": True, "sentence_encoder": "none", "tagger": "none"}
        model = semdec.build(data / "atis" / "train", task_check=task_check, **alone)
        errors.append(
            sum(model.parse(text).intent != intent for text, intent in pairs) / len(pairs)
        )
    assert errors[1] < 0.035 < errors[0] < 0.09
