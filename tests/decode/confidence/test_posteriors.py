"""The forward pass, against every path of small random graphs."""

import math
from collections import Counter

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from semdec import SearchOptions
from semdec.decode.confidence import histories
from semdec.decode.confidence.forward_pass import probabilities_of
from semdec.decode.confidence.look_ahead import MAY_GROW, LabelLookAhead
from semdec.decode.confidence.posteriors import Posteriors, Semantics
from semdec.decode.search.viterbi import Arcs
from semdec.graphs.search_graph import EPSILON, SearchGraph
from semdec.languages.english.language import English
from semdec.nlu.meanings import NO_MEANING, slot_claims
from semdec.nlu.semantic_frames import Interpreter
from semdec.symbols import GARBAGE, REJECT, Action, LabelledWord, Mark, Role

SYMBOLS = (
    *(
        LabelledWord("a"),
        LabelledWord("b"),
        GARBAGE,
        REJECT,
        LabelledWord("go", Role.CONCEPT, "go"),
    ),
    *(
        LabelledWord("new", Role.VALUE, "city"),
        LabelledWord("york", Role.VALUE, "city", continues=True),
    ),
    *(Mark(Action.OPEN), Mark(Action.SLOT, "thing"), Mark(Action.INTENT, "stop")),
)
TRANSCRIPTION = SYMBOLS[:3]
SCALE = 0.7


def random_problem(seed, symbols):
    rng = np.random.default_rng(seed)
    states = int(rng.integers(1, 6))
    count = int(rng.integers(states, 3 * states + 1))
    source, target = rng.integers(states, size=(2, count))
    rank = rng.permutation(states)
    is_epsilon = (rank[source] < rank[target]) & (rng.random(count) < 0.5)
    graph = SearchGraph.from_arcs(
        np.where(rng.random(states) < 0.6, rng.random(states), np.inf),
        source,
        target=target,
        ilabel=np.where(is_epsilon, EPSILON, rng.integers(3, size=count)),
        cost=2 * rng.random(count) - 0.5,
        olabel=np.where(rng.random(count) < 0.7, rng.integers(len(symbols), size=count), EPSILON),
        boundary=np.zeros(count),
    )
    return graph, -2 * rng.random((rng.integers(1, 5), 3), np.float32)


def every_path(graph, scores, symbols, state=0, path=(), cost=0.0):
    if not len(scores) and graph.final_cost[state] < math.inf:
        yield path, math.exp(-cost - graph.final_cost[state])
    for arc in range(graph.first_arc[state], graph.first_arc[state + 1]):
        olabel, column = graph.olabel[arc], graph.ilabel[arc]
        longer = (
            path if olabel == EPSILON or symbols[olabel] == GARBAGE else (*path, symbols[olabel])
        )
        if column == EPSILON or len(scores):
            rest, heard = (scores, 0) if column == EPSILON else (scores[1:], scores[0, column])
            total = cost + float(graph.cost[arc]) - SCALE * float(heard)
            yield from every_path(graph, rest, symbols, graph.target[arc], longer, total)


def posteriors_of(graph, symbols, **options):
    arcs = Arcs(
        graph,
        SearchOptions(acoustic_scale=SCALE, **{"beam": math.inf, "max_active": 50_000} | options),
    )
    semantics = Semantics(graph, symbols, Interpreter(English()))
    return Posteriors(semantics, arcs, probabilities_of(arcs, semantics.symbol_kinds))


@settings(max_examples=200)
@given(st.integers(0, 2**32), st.sampled_from([SYMBOLS, TRANSCRIPTION]), st.integers(1, 4))
def test_posteriors_of_meanings_equal_brute_force(seed, symbols, block):
    graph, scores = random_problem(seed, symbols)
    expected = Counter()
    for path, probability in every_path(graph, scores, symbols):
        meaning = Interpreter(English()).meaning(path)
        # Where the model has intents, a sentence without one is told apart only by its slots.
        expected[meaning if symbols is TRANSCRIPTION else meaning[:2]] += probability
    posteriors = posteriors_of(graph, symbols)
    for first in range(0, len(scores), block):
        posteriors.advance(scores[first : first + block])
    found = Counter()
    for meaning, probability in posteriors.at_end().items():
        found[meaning if symbols is TRANSCRIPTION else meaning[:2]] += probability
    for meaning in expected.keys() | found.keys():
        assert found[meaning] == pytest.approx(expected[meaning] / expected.total(), abs=1e-5)


def loop_of(symbols):
    count = len(symbols)
    zeros = dict.fromkeys(["target", "ilabel", "cost", "boundary"], np.zeros(count))
    return SearchGraph.from_arcs([0], np.zeros(count), olabel=np.arange(count), **zeros)


def test_paths_that_merge_keep_their_shares():
    cities = [LabelledWord(word, Role.VALUE, "city") for word in ("rome", "oslo")]
    posteriors = posteriors_of(loop_of([*cities, GARBAGE]), (*cities, GARBAGE))
    posteriors.advance(np.zeros((1, 1), np.float32))
    rome, oslo = slot_claims([("city", "rome"), ("city", "oslo")])
    assert posteriors.so_far() == pytest.approx({rome: 1 / 3, oslo: 1 / 3})
    posteriors.prune(accepted=set(), dropped={oslo})
    assert posteriors.so_far() == pytest.approx({rome: 1 / 2})
    posteriors.prune(accepted={rome}, dropped=set())
    assert posteriors.so_far() == pytest.approx({rome: 1})


@pytest.mark.parametrize("max_active", [1, 50, 10**9])
def test_more_histories_than_there_is_room_for(max_active):
    words = tuple(LabelledWord(str(n)) for n in range(200))
    posteriors = posteriors_of(loop_of(words), words, max_active=max_active)
    posteriors.advance(np.zeros((400, 1), np.float32))
    assert not posteriors.forward_pass.histories.room[0]
    assert set(posteriors.forward_pass.alphas.history) == {histories.LOST}
    assert posteriors.at_end() == {NO_MEANING: pytest.approx(1)}


def test_foresight_looks_past_pauses_and_giving_up_but_not_past_words():
    close, grow, reject = (
        SYMBOLS.index(s) for s in (Mark(Action.SLOT, "thing"), SYMBOLS[6], REJECT)
    )
    arcs = [(0, 1, EPSILON), (1, 1, EPSILON), (1, 4, close), (1, 4, reject)]
    arcs += [(2, 1, EPSILON), (2, 4, 0), (3, 2, EPSILON), (3, 4, grow)]
    source, target, olabel = np.transpose(arcs)
    zeros = dict.fromkeys(["ilabel", "cost", "boundary"], np.zeros(len(arcs)))
    graph = SearchGraph.from_arcs([np.inf] * 4 + [0], source, target=target, olabel=olabel, **zeros)
    look_ahead = LabelLookAhead(graph, SYMBOLS)
    assert [look_ahead.marks_ahead(state) for state in range(5)] == [[SYMBOLS[close]]] * 2 + [
        []
    ] * 3
    assert [*np.flatnonzero(look_ahead.outlook == MAY_GROW)] == [3]
