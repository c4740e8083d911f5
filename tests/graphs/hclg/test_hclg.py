"""HCLG against brute force: every sentence, pronunciation and pause, each aligned on its own."""

import math
import random
from itertools import product

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from semdec import SearchOptions, SemdecError
from semdec.am_interface.acoustic_model import (
    ENTRY,
    EXIT,
    AcousticModel,
    GraphCosts,
    Hmm,
    Position,
    Transition,
)
from semdec.decode.search.engines import find_best_path
from semdec.decode.search.viterbi import Arcs
from semdec.graphs.hclg import flatten, units
from semdec.graphs.hclg.compose import compose_hclg
from semdec.graphs.hclg.expand import expand_hclg
from semdec.graphs.network import NetworkBuilder
from semdec.graphs.search_graph import Boundary
from semdec.symbols import GARBAGE, LabelledWord, Role, aside

PDFS = 40
COSTS = GraphCosts(silence=0.3, transition_scale=0.5)
# Homophones, prefixes, a word that is two others, and two labels for one word.
DICTIONARY = {
    "a": [("a",), ("b", "a")],
    "ab": [("a", "b")],
    "abb": [("a", "b", "b")],
    "b": [("b",)],
    "bee": [("b",)],
}
SYMBOLS = [
    *map(LabelledWord, DICTIONARY),
    LabelledWord("ab", Role.VALUE, "x"),
    LabelledWord("unspeakable"),
]


class ToyModel(AcousticModel):
    graph_costs, scorer = COSTS, None
    phones, silence, noises = ("a", "b", "sil"), "sil", ()

    def __init__(self, context_width):
        self.context_width = context_width

    def hmm(self, left, phone, right, position):
        """Two states, each of which may leave. Densities are shared at random."""
        rng = random.Random(f"{left} {phone} {right} {position}")
        arcs = [(ENTRY, 0), (0, 0), (0, 1), (1, 1), (1, EXIT), (0, EXIT)]
        transitions = tuple(Transition(*arc, rng.random()) for arc in arcs)
        return Hmm((rng.randrange(PDFS), rng.randrange(PDFS)), transitions)

    def hmm_alone(self, phone):
        return self.hmm(None, phone, None, None)


def random_network(rng):
    """No cycles, so that its sentences can be listed. Not deterministic, and with epsilons."""
    builder, arcs = NetworkBuilder(), []
    for _ in range(3):
        builder.add_state()
    for source in range(3):
        for symbol in [SYMBOLS[rng.randrange(6)], *rng.choices([None, None, *SYMBOLS], k=2)]:
            arcs.append((source, rng.randint(source + 1, 3), rng.random(), symbol))
            builder.add_arc(*arcs[-1])
    builder.set_final(3, 0.25)

    def sentences(state):
        if state == 3:
            yield (), 0.25
        for source, target, cost, symbol in arcs:
            if source == state and (symbol is None or symbol.word in DICTIONARY):
                for rest, more in sentences(target):
                    yield ((symbol, *rest) if symbol else rest), cost + more

    return builder.finish(), list(sentences(0))


def align(model, words, scores):
    """For each way to place the pronunciations' first frames, the best cost. Some may tie."""
    phones = [phone for word in words for phone in word]
    positions = [
        Position((i == 0) + 2 * (i == len(word) - 1)) for word in words for i in range(len(word))
    ]
    context = ["sil", *phones, "sil"]
    ready = {(0, ()): 0.0}  # by the frame at which the next phone would start
    for n, (phone, position) in enumerate(zip(phones, positions, strict=True)):
        left, right = context[n], context[n + 2]
        starts_word = position in (Position.BEGIN, Position.SINGLE)
        if model.context_width == 1:
            left = "sil" if starts_word else left
            right = "sil" if position in (Position.END, Position.SINGLE) else right
        hmm = model.hmm_alone(phone) if phone == "sil" else model.hmm(left, phone, right, position)
        inside, done = {}, {}
        for frame in range(len(scores) + 1):
            for (at, starts), cost in ready.items():
                if at == frame:
                    inside[ENTRY, starts + (frame,) * starts_word] = cost
            moved = {}
            for ((state, starts), before), (source, target, cost) in product(
                inside.items(), hmm.transitions
            ):
                if source == state and (target == EXIT or frame < len(scores)):
                    total = before + COSTS.transition_scale * cost
                    total -= 0 if target == EXIT else scores[frame, hmm.pdfs[target]]
                    table, key = (done, frame) if target == EXIT else (moved, target)
                    table[key, starts] = min(table.get((key, starts), math.inf), total)
            inside = moved
        ready = done
    return {starts: cost for (at, starts), cost in ready.items() if at == len(scores)}


def brute_force(model, sentences, scores):
    for symbols, sentence_cost in sentences:
        for spoken in product(*(DICTIONARY[symbol.word] for symbol in symbols)):
            room = len(scores) - sum(map(len, spoken))
            for pauses in product(range(room + 1), repeat=len(spoken) + 1):
                if sum(pauses) > room:
                    continue
                words = [("sil",)] * pauses[0]
                for word, count in zip(spoken, pauses[1:], strict=True):
                    words += [word, *[("sil",)] * count]
                for starts, cost in align(model, words, scores).items():
                    spans = zip(words, starts, (*starts[1:], len(scores)), strict=False)
                    times = tuple((start, end) for word, start, end in spans if word != ("sil",))
                    yield cost + sentence_cost + COSTS.silence * sum(pauses), symbols, times


both_ways = pytest.mark.parametrize("make_hclg", [compose_hclg, expand_hclg])


@both_ways
@pytest.mark.parametrize(("context_width", "most_extra_arcs"), [(3, 64), (3, 0), (1, 64)])
@settings(max_examples=25)
@given(seed=st.integers(0, 2**32))
@example(seed=254865)  # two alignments tie
def test_cost_labels_and_word_times_equal_brute_force(
    monkeypatch, make_hclg, context_width, most_extra_arcs, seed
):
    monkeypatch.setattr(flatten, "_MOST_EXTRA_ARCS", most_extra_arcs)
    network, sentences = random_network(random.Random(seed))
    model = ToyModel(context_width)
    graph, pdfs = make_hclg(network, DICTIONARY, model)
    assert graph.fault(len(pdfs), len(network.symbols)) is None

    scores = -4 * np.random.default_rng(seed).random((6, PDFS), np.float32)
    arcs = Arcs(graph, SearchOptions(beam=math.inf, acoustic_scale=1))
    path = find_best_path(arcs, [scores[:, pdfs]])
    readings = [r for r in brute_force(model, sentences, scores) if r[0] < math.inf]
    assert path.is_final == bool(readings)
    if readings:
        best = min(cost for cost, _, _ in readings)
        assert path.cost == pytest.approx(best, abs=2e-3)
        times = tuple((span.first, span.stop) for span in path.spans if span.kind is Boundary.WORD)
        found = tuple(network.symbols[symbol] for symbol in path.olabels), times
        assert found in [reading[1:] for reading in readings if reading[0] < best + 2e-3]


@pytest.mark.parametrize("most_with_exact_context", [0, 1000])
@given(seed=st.integers(0, 2**32))
def test_expanding_gives_openfsts_costs_with_loops_and_garbage(
    monkeypatch, most_with_exact_context, seed
):
    monkeypatch.setattr(units, "_MOST_ARCS_WITH_EXACT_CONTEXT", most_with_exact_context)
    rng, builder = random.Random(seed), NetworkBuilder()
    for source in range(4):
        builder.add_arc(source, builder.add_state(), 2 * rng.random(), rng.choice(SYMBOLS[:6]))
        builder.add_arc(source, rng.randint(source + 1, 4), 2 * rng.random())
        beside = [*SYMBOLS, GARBAGE, aside(["ab"]), aside(["ab"], leads_in=True)]
        builder.add_arc(source, rng.randrange(5), 2 * rng.random(), rng.choice(beside))
    builder.set_final(4)
    network, dictionary = builder.finish(), DICTIONARY | {aside(["ab"]).word: [("a", "b")]}
    scores = -4 * np.random.default_rng(seed).random((14, PDFS), np.float32)
    costs = []
    for make_hclg in (compose_hclg, expand_hclg):
        graph, pdfs = make_hclg(network, dictionary, ToyModel(3))
        arcs = Arcs(graph, SearchOptions(beam=math.inf, acoustic_scale=1))
        costs.append(find_best_path(arcs, [scores[:, pdfs]]).cost)
    assert costs[1] == pytest.approx(costs[0], abs=5e-3)


@both_ways
def test_a_network_with_nothing_to_say_is_refused(make_hclg):
    builder = NetworkBuilder()
    builder.add_arc(0, builder.add_state(), 0.0, LabelledWord("unspeakable"))
    builder.set_final(1)
    with pytest.raises(SemdecError, match="no sentence can be pronounced"):
        make_hclg(builder.finish(), DICTIONARY, ToyModel(3))
