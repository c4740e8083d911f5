import math
from dataclasses import replace

import numpy as np
import pynini
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from semdec import SearchOptions, SemdecError
from semdec.decode.search.engines import find_best_path, start_search
from semdec.decode.search.viterbi import Arcs
from semdec.graphs.search_graph import EPSILON, SearchGraph

COLUMNS = 4
ENGINES = ["compiled", "numpy"]
seeds = st.integers(0, 2**32)


def random_problem(seed, ties=False, frames=None):
    """Epsilon arcs follow a hidden order, so they have no cycle. Some cost less than nothing."""
    rng = np.random.default_rng(seed)
    states = int(rng.integers(1, 30))
    count = int(rng.integers(1, 6 * states))
    source, target = rng.integers(states, size=(2, count))
    rank = rng.permutation(states)
    is_epsilon = (rank[source] < rank[target]) & (rng.random(count) < 0.5)
    values = (lambda *shape: rng.integers(3, size=shape)) if ties else lambda *s: 3 * rng.random(s)
    graph = SearchGraph.from_arcs(
        np.where(rng.random(states) < 0.4, values(states), np.inf),
        source,
        target=target,
        ilabel=np.where(is_epsilon, EPSILON, rng.integers(COLUMNS, size=count)),
        cost=values(count) - 1,
        olabel=np.where(rng.random(count) < 0.5, np.arange(count), EPSILON),
        boundary=np.where(is_epsilon, 0, rng.integers(3, size=count)),
    )
    assert graph.fault(COLUMNS, count) is None
    return graph, -values(frames or rng.integers(12), COLUMNS).astype(np.float32)


def shortest_path(graph, scores, scale):
    machine, frames = pynini.Fst(), pynini.Fst()
    for cost in graph.final_cost.tolist():
        machine.set_final(machine.add_state(), cost)
    arrays = graph.source, graph.ilabel + 1, graph.olabel + 1, graph.cost, graph.target
    for source, *arc in zip(*(array.tolist() for array in arrays), strict=True):
        machine.add_arc(source, pynini.Arc(*arc))
    frames.add_states(len(scores) + 1)
    for (frame, column), score in np.ndenumerate(scores):
        frames.add_arc(frame, pynini.Arc(column + 1, column + 1, -scale * float(score), frame + 1))
    paths = frames.set_start(0).set_final(len(scores)) @ machine.set_start(0)
    if not paths.num_states():
        return None
    best = pynini.shortestpath(paths).paths()
    return tuple(label - 1 for label in best.olabels() if label), float(best.weight())


@pytest.mark.parametrize("engine", ENGINES)
@settings(max_examples=150)
@given(seeds)
def test_an_infinite_beam_finds_openfsts_shortest_path(engine, seed):
    graph, scores = random_problem(seed)
    options = SearchOptions(engine=engine, beam=math.inf, acoustic_scale=0.5)
    path = find_best_path(Arcs(graph, options), [scores])
    expected = shortest_path(graph, scores, 0.5)
    assert path.is_final == (expected is not None)
    if expected:
        assert path.cost == pytest.approx(expected[1], abs=1e-4)
        # Going round a loop early or late costs the same, but for rounding.
        assert sorted(path.olabels) == sorted(expected[0])


@settings(max_examples=400)
@given(seeds, st.booleans(), st.sampled_from([0.5, 2, 8]), st.integers(1, 12), st.integers(-1, 1))
def test_engines_keep_the_same_tokens_even_in_ties(seed, ties, beam, max_active, penalty):
    graph, scores = random_problem(seed, ties)
    pruning = {"beam": beam, "max_active": max_active, "word_penalty": penalty}
    pruning["min_active"] = seed % 5
    compiled, vectorised = (
        start_search(Arcs(graph, SearchOptions(engine=engine, acoustic_scale=1, **pruning)))
        for engine in ENGINES
    )
    for frame in scores:
        compiled.advance(frame[None])
        vectorised.advance(frame[None])
        live = [sorted(zip(*s.tokens[:2], strict=True)) for s in (compiled, vectorised)]
        assert live[0] == live[1]
    assert compiled.best_path() == vectorised.best_path()


@pytest.mark.parametrize("engine", ENGINES)
@given(seeds, st.integers(1, 40))
def test_block_size_and_collecting_steps_change_nothing(engine, seed, size):
    graph, scores = random_problem(seed, frames=40)
    arcs = Arcs(graph, SearchOptions(engine=engine))
    search = start_search(arcs)
    for first in range(0, len(scores), size):
        search.advance(scores[first : first + size])
        search._collect_back_pointers()
    assert search.best_path() == find_best_path(arcs, [scores])


@pytest.mark.parametrize("engine", ENGINES)
@given(seeds)
def test_spans_hold_the_acoustic_part_of_the_cost(engine, seed):
    graph, scores = random_problem(seed, frames=9)
    is_emitting = graph.ilabel != EPSILON
    free = replace(
        graph,
        cost=0 * graph.cost,
        boundary=is_emitting.astype(np.uint8),
        final_cost=np.zeros_like(graph.final_cost),
    )
    path = find_best_path(Arcs(free, SearchOptions(engine=engine, acoustic_scale=0.5)), [scores])
    assert all(span.score in scores[span.first] for span in path.spans)
    assert not path.is_final or -0.5 * sum(span.score for span in path.spans) == pytest.approx(
        path.cost
    )


def two_word_loop():
    arcs = {"target": [0, 0, 0], "ilabel": [0, 1, 1], "cost": [0, 0, 1]}
    return SearchGraph.from_arcs([0], [0, 0, 0], **arcs, olabel=[0, 1, -1], boundary=[1, 1, 0])


@pytest.mark.parametrize("engine", ENGINES)
def test_word_penalty_counts_each_word(engine):
    scores = np.array([[0, -99], [-99, 0], [-99, 0]], np.float32)
    paths = [
        find_best_path(
            Arcs(two_word_loop(), SearchOptions(engine=engine, word_penalty=p)), [scores]
        )
        for p in (0.5, 2)
    ]
    assert [
        (path.olabels, tuple(span[1:] for span in path.spans), path.cost) for path in paths
    ] == [
        ((0, 1, 1), ((0, 1, 0), (1, 2, 0), (2, 3, 0)), 1.5),
        ((0,), ((0, 3, 0),), 4.0),
    ]


@pytest.mark.parametrize("engine", ENGINES)
def test_the_table_of_back_pointers_grows(engine):
    arcs = Arcs(two_word_loop(), SearchOptions(engine=engine))
    assert find_best_path(arcs, [np.zeros((5000, 2), np.float32)]).olabels == (0,) * 5000


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("score", [np.nan, -np.inf])
def test_impossible_scores_leave_no_path(engine, score):
    arcs = Arcs(two_word_loop(), SearchOptions(engine=engine))
    assert not find_best_path(arcs, [np.full((3, 2), score, np.float32)]).is_final


def test_too_few_scores_never_reach_a_kernel():
    with pytest.raises(SemdecError, match="needs 2 scores a frame"):
        find_best_path(Arcs(two_word_loop(), SearchOptions()), [np.zeros((3, 1), np.float32)])


@pytest.mark.parametrize("engine", ENGINES)
def test_a_dropped_token_has_no_successors(engine):
    arcs = {"target": [1, 2, 1, 2], "ilabel": [0] * 4, "cost": [0, 1, 0, 0], "boundary": [0] * 4}
    graph = SearchGraph.from_arcs([np.inf, 0, 0], [0, 0, 1, 2], **arcs, olabel=[0, 1, -1, -1])
    search, frame = start_search(Arcs(graph, SearchOptions(engine=engine))), np.zeros((1, 1))
    search.advance(frame)
    assert search.best_path().olabels == (0,)
    search.keep(search.tokens.state == 2)
    search.advance(frame)
    assert search.best_path().olabels == (1,)
