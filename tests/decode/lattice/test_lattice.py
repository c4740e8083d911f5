import math
from collections import Counter
from dataclasses import replace
from itertools import pairwise, product

import numpy as np
import pynini
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from semdec import SearchOptions
from semdec.audio.reading import read_audio
from semdec.decode.lattice import trellis as trellis_module
from semdec.decode.lattice.distinctions import BY_SYMBOLS, BY_WORDS, Distinction, by_meaning
from semdec.decode.lattice.n_best import n_best
from semdec.decode.lattice.trellis import Trellis
from semdec.decode.lattice.word_lattice import Lattice, Link
from semdec.decode.search.engines import start_search
from semdec.decode.search.speech_arcs import speech_arcs
from semdec.decode.search.viterbi import Arcs
from semdec.errors import UsageError
from semdec.graphs.search_graph import EPSILON, Boundary, SearchGraph
from semdec.languages.english.language import English
from semdec.model import decoder_of
from semdec.nlu.semantic_frames import Interpreter
from semdec.symbols import GARBAGE, Action, LabelledWord, Mark, Role

ENGINES = ["compiled", "numpy"]
COLUMNS, SCALE, ALL = 3, 0.5, 10**6
SYMBOLS = (
    LabelledWord("tea"),
    LabelledWord("tea", Role.VALUE, "drink"),
    LabelledWord("pot", Role.VALUE, "drink", continues=True),
    LabelledWord("order", Role.CONCEPT, "buy"),
    Mark(Action.OPEN),
    Mark(Action.SLOT, "item"),
    GARBAGE,
    LabelledWord("stop", Role.CONCEPT, "halt"),
    LabelledWord("please"),
)
SPOKEN = (Boundary.WORD, Boundary.GARBAGE)
seeds = st.integers(0, 2**32)


def frame_of(path):
    return Interpreter(English()).meaning(path)._replace(words=())


def random_problem(seed, states=4, frames=None):
    """Olabels and boundaries fall anywhere, so a word's olabel comes early, late or never."""
    rng = np.random.default_rng(seed)
    count = 2 * states + 1
    source = np.append(np.arange(states), rng.integers(states, size=count - states))
    target, rank = rng.integers(states, size=count), rng.permutation(states)
    is_epsilon = (rank[source] < rank[target]) & (rng.random(count) < 0.5)
    graph = SearchGraph.from_arcs(
        np.where(rng.random(states) < 0.6, rng.random(states), np.inf),
        source,
        target=target,
        ilabel=np.where(is_epsilon, EPSILON, rng.integers(COLUMNS, size=count)),
        cost=3 * rng.random(count) - 1,
        olabel=np.where(rng.random(count) < 0.5, rng.integers(len(SYMBOLS), size=count), EPSILON),
        boundary=rng.choice([0, 0, 0, 1, 1, 2, 3], count),
    )
    return graph, -3 * rng.random((frames or rng.integers(6), COLUMNS), np.float32)


def larger_problem(seed, states, frames):
    """Words start where they are written. Drifting without bound would swell the lattice."""
    graph, scores = random_problem(seed, states, frames)
    is_word = np.array([*(isinstance(symbol, LabelledWord) for symbol in SYMBOLS), False])
    return replace(graph, boundary=is_word[graph.olabel].astype(np.uint8)), scores


def lattice_of(graph, scores, beam=math.inf, engine="compiled", block=ALL, sentences=0):
    options = SearchOptions(engine=engine, beam=math.inf, acoustic_scale=SCALE)
    trellis = Trellis(start_search(Arcs(graph, options)), beam)
    for first in range(0, len(scores), block):
        trellis.advance(scores[first : first + block])
    return trellis.lattice(SYMBOLS, sentences=sentences)


def every_path(graph, scores):
    """Each one's cost, graph cost, and arcs with their frames. Best first."""
    whole = []

    def walk(state, frame, cost, score, taken):
        if frame == len(scores):
            whole.append((float(graph.final_cost[state]), cost, score, taken))
        for arc in range(graph.first_arc[state], graph.first_arc[state + 1]):
            emits = int(graph.ilabel[arc] != EPSILON)
            if frame + emits <= len(scores):
                heard = float(scores[frame, graph.ilabel[arc]]) if emits else 0.0
                totals = cost + float(graph.cost[arc]), score + heard
                walk(graph.target[arc], frame + emits, *totals, [*taken, (arc, frame)])

    walk(0, 0, 0.0, 0.0, [])
    ended = [(final + cost, *rest) for final, cost, *rest in whole if final < math.inf]
    paths = ended or [path[1:] for path in whole]
    return sorted((cost - SCALE * score, cost, taken) for cost, score, taken in paths)


def written(graph, taken):
    return tuple(int(graph.olabel[arc]) for arc, _ in taken if graph.olabel[arc] != EPSILON)


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("distinction", [BY_SYMBOLS, BY_WORDS, by_meaning(frame_of)], ids=range(3))
@given(seeds, st.sampled_from([math.inf, math.inf, 0, 1, 3]))
def test_n_best_lists_equal_brute_force(engine, distinction, seed, beam):
    graph, scores = random_problem(seed)
    paths, expected = every_path(graph, scores), {}
    for cost, graph_cost, taken in paths:
        if cost <= paths[0][0] + beam + 1e-9:
            key = distinction.key([SYMBOLS[n] for n in written(graph, taken)])
            expected.setdefault(key, pytest.approx((cost, graph_cost), abs=1e-6))
    found, hit_work_limit = n_best(lattice_of(graph, scores, beam, engine), ALL, distinction)
    assert not hit_work_limit
    assert len(found) == len(expected)
    assert expected == {
        distinction.key([SYMBOLS[n] for n in path.olabels]): (path.cost, path.graph_cost)
        for path in found
    }
    assert all(one.cost <= other.cost + 1e-9 for one, other in pairwise(found))


@settings(max_examples=150)
@given(seeds, st.sampled_from([math.inf, 0, 3]), st.integers(1, 6))
def test_a_thinned_lattice_has_the_same_best_sentences(seed, beam, count):
    graph, scores = larger_problem(seed, states=6, frames=8)
    whole, thin = (lattice_of(graph, scores, beam, sentences=n) for n in (0, count))
    expected, found = (n_best(lattice, count).hypotheses for lattice in (whole, thin))
    assert [path.cost for path in found] == pytest.approx([path.cost for path in expected])
    assert len(thin.links) <= len(whole.links)


@pytest.mark.parametrize("engine", ENGINES)
@settings(max_examples=100)
@given(seeds)
def test_posteriors_of_timed_words_equal_brute_force(engine, seed):
    graph, scores = random_problem(seed)
    source, best_alignments = graph.source, {}
    for cost, _, taken in every_path(graph, scores):
        cuts = []
        for n, (arc, frame) in enumerate(taken):
            kind = graph.boundary[arc]
            if kind and not (cuts and cuts[-1][0] == kind == Boundary.FILLER):
                cuts.append((kind, frame, source[arc], len(written(graph, taken[:n]))))
        best_alignments.setdefault((tuple(cuts), written(graph, taken)), math.exp(-cost))
    expected, total = Counter(), sum(best_alignments.values())
    for (cuts, olabels), probability in best_alignments.items():
        words = (n for n in olabels if isinstance(SYMBOLS[n], LabelledWord))
        for (kind, first, *_), (_, stop, *_) in pairwise([*cuts, (None, len(scores))]):
            word = next(words, EPSILON) if kind in SPOKEN else EPSILON
            expected[kind, word, first, stop] += probability / total

    lattice, found = lattice_of(graph, scores, engine=engine), Counter()
    for link, posterior in zip(lattice.links, lattice.posteriors(), strict=True):
        if link.kind:
            frames = lattice.frames[link.source], lattice.frames[link.target]
            found[link.kind, link.olabel, *frames] += posterior
    assert found == pytest.approx(expected, abs=1e-6)


@settings(max_examples=40)
@given(seeds)
def test_n_best_costs_equal_openfsts(seed):
    graph, scores = larger_problem(seed, states=8, frames=9)
    machine, frames = pynini.Fst(), pynini.Fst()
    for cost in graph.final_cost.tolist():
        machine.set_final(machine.add_state(), cost)
    arrays = graph.source, graph.ilabel + 1, graph.olabel + 1, graph.cost, graph.target
    for source, *arc in zip(*(array.tolist() for array in arrays), strict=True):
        machine.add_arc(source, pynini.Arc(*arc))
    frames.add_states(len(scores) + 1)
    for (frame, column), score in np.ndenumerate(scores):
        frames.add_arc(frame, pynini.Arc(column + 1, column + 1, -SCALE * float(score), frame + 1))
    paths = frames.set_start(0).set_final(len(scores)) @ machine.set_start(0)
    found = n_best(lattice_of(graph, scores), 10, BY_SYMBOLS).hypotheses
    expected = []
    if paths.num_states():
        best = pynini.shortestpath(paths.project("output").rmepsilon(), nshortest=10, unique=True)
        expected = sorted(map(float, best.paths().weights()))
    assert [path.cost for path in found if path.is_final] == pytest.approx(expected, abs=1e-3)


@pytest.mark.parametrize("engine", ENGINES)
@given(seeds, st.sampled_from([1, 3]))
def test_the_best_path_is_the_searchs_however_it_was_pruned_or_priced(engine, seed, beam):
    graph, scores = larger_problem(seed, states=10, frames=12)
    options = SearchOptions(engine=engine, beam=beam, max_active=4)
    search = start_search(Arcs(graph, options))
    trellis = Trellis(search, 2)
    for n, block in enumerate(np.split(scores, 4)):
        search.arcs = Arcs(graph, replace(options, word_penalty=n))
        trellis.advance(block)
        search.keep(search.tokens.state != (seed + n) % 10)
    best, found = search.best_path(), n_best(trellis.lattice(SYMBOLS), 1).hypotheses
    assert [(path.cost, path.is_final) for path in found] == (
        [(pytest.approx(best.cost), best.is_final)] if best.cost < math.inf else []
    )


@given(seeds, st.integers(1, 7))
def test_freeing_old_frames_changes_nothing(seed, block):
    graph, scores = larger_problem(seed, states=6, frames=20)
    whole = lattice_of(graph, scores, beam=0.5)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(trellis_module, "_MOST_OPEN_FRAMES", 6)
        patch.setattr(trellis_module, "_LAG_FRAMES", 2)
        freed = lattice_of(graph, scores, beam=0.5, block=block)
    assert sorted(freed.frames) == sorted(whole.frames)
    assert sorted(freed.costs) == pytest.approx(sorted(whole.costs))


def test_a_long_pause_costs_few_links_and_its_scores_are_freed():
    arcs = {"target": [0, 0], "ilabel": [0, 0], "cost": [0, 0.01], "olabel": [EPSILON] * 2}
    graph = SearchGraph.from_arcs([0], [0, 0], **arcs, boundary=[Boundary.FILLER] * 2)
    trellis = Trellis(start_search(Arcs(graph, SearchOptions())))
    trellis.advance(np.full((5000, 1), -1, np.float32))
    assert sum(len(block.scores) for block in trellis._open) <= 1000
    lattice = trellis.lattice(SYMBOLS)
    assert len(lattice.links) == 2
    assert n_best(lattice, 1).hypotheses[0].spans == ((Boundary.FILLER, 0, 5000, -5000),)


def test_a_spoken_commands_best_hypothesis_is_the_searchs_best_path(home, speak):
    speech = decoder_of(home).parts.speech
    audio = read_audio(speak("turn on the kitchen light"), speech.scorer.sample_rate)
    search = start_search(speech_arcs(speech, SearchOptions()))
    trellis = Trellis(search)
    for scores in speech.scorer.scores(speech.scorer.features(audio).frames):
        trellis.advance(scores)
    best, (first, *_) = search.best_path(), n_best(trellis.lattice(speech.symbols), 3).hypotheses
    assert first.olabels == best.olabels
    words = [[s for s in path.spans if s.kind is Boundary.WORD] for path in (first, best)]
    assert len(words[0]) >= 5
    assert np.array(words[0]) == pytest.approx(np.array(words[1]))


def sausage(symbols, *columns):
    """Each column lists the olabels that compete for one word, with their costs."""
    links = [
        Link(n, n + 1, olabel, Boundary.WORD, cost, 0.0)
        for n, column in enumerate(columns)
        for olabel, cost in column
    ]
    return Lattice(symbols, 1.0, range(len(columns) + 1), links)


@pytest.mark.parametrize("classifies", [False, True])
def test_the_sieve_of_meaning_joins_only_paths_that_mean_the_same(classifies):
    def meaning_of(path):
        meaning = frame_of(path)
        return meaning, BY_WORDS.key(path) if classifies and not meaning.intent else None

    key, sieve = by_meaning(meaning_of, classifies)
    keys = {}
    for path in product(SYMBOLS, repeat=4):
        state, retained = None, []
        for symbol in path:
            state, item = sieve(state, symbol)
            retained += [item] * (item is not None)
        assert keys.setdefault(tuple(retained), key(path)) == key(path), path


def test_countless_paths_of_one_meaning_are_not_listed_one_by_one():
    small_talk = [[(0, 0.0), (8, 0.0), (6, 0.0)]] * 60
    lattice = sausage(SYMBOLS, *small_talk, [(3, 0.0), (7, 5.0)], *small_talk)
    meaning_of = frame_of
    found, hit_work_limit = n_best(lattice, 10, by_meaning(meaning_of), work_limit=2000)
    assert ([path.cost for path in found], hit_work_limit) == ([0, 5], False)

    unsieved = Distinction(by_meaning(meaning_of).key)
    found, hit_work_limit = n_best(lattice, 10, unsieved, work_limit=2000)
    assert ([path.cost for path in found], hit_work_limit) == ([0], True)


def test_the_work_limit_never_costs_the_best_path():
    found, hit_work_limit = n_best(sausage(SYMBOLS, *[[(0, 1), (8, 2)]] * 9), 5, work_limit=0)
    assert ([path.cost for path in found], hit_work_limit) == ([9], True)


@pytest.mark.parametrize("score", [np.nan, -np.inf])
def test_impossible_scores_give_an_empty_list(score):
    graph, scores = random_problem(0, frames=3)
    assert n_best(lattice_of(graph, np.full_like(scores, score)), 5) == ([], False)


def test_senseless_arguments_are_refused():
    graph, scores = random_problem(0, frames=3)
    with pytest.raises(UsageError, match="lattice beam"):
        lattice_of(graph, scores, beam=math.nan)
    with pytest.raises(UsageError, match="at least 1"):
        n_best(lattice_of(graph, scores), 0)
