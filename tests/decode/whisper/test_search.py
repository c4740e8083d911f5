"""The search and its parts, with a stand-in for Whisper whose every probability is known."""

import math
import zlib
from functools import cache
from itertools import pairwise, product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import semdec
from semdec import SearchOptions
from semdec.am_interface.whisper.token_tree import Node
from semdec.am_interface.whisper.vocabulary import Vocabulary
from semdec.decode.text.search import ungrouped
from semdec.decode.whisper.beam.next_tokens import NextTokens
from semdec.decode.whisper.beam.search import GRAPH_WEIGHT, BeamSearch, Start
from semdec.decode.whisper.beam.spelling import Progress, Speller
from semdec.decode.whisper.beam.word_graph import WordGraph
from semdec.decode.whisper.timing import attended_times, merged_times
from semdec.decode.whisper.transcript.writing import transcribe
from semdec.graphs.sampling import sample_paths
from semdec.languages.english.language import English
from semdec.model import decoder_of
from semdec.symbols import words_of

PIECES = [b" go", b" g", b" up", b" u", b" left", b" le", b"ft", b"o", b"p", b"f", b"t"]
OTHERS = [bytes([byte]) for byte in range(256) if bytes([byte]) not in PIECES]
VOCABULARY = Vocabulary(
    np.frombuffer(b"".join(PIECES + OTHERS), np.uint8),
    np.array([*map(len, PIECES + OTHERS)], np.uint8),
)
END = len(VOCABULARY.tokens)


class Scripted:
    """Random probabilities of the pieces and the end, which depend on all the text before."""

    def __init__(self, seed):
        self.seed, self.root, self.passes = seed, Node(None, END), 0

    def logs(self, tokens):
        random = np.random.default_rng([self.seed, zlib.crc32(VOCABULARY.text(tokens).encode())])
        logs = np.full(END + 1, -np.inf, np.float32)
        logs[[*range(len(PIECES)), END]] = np.log(random.dirichlet(np.ones(len(PIECES) + 1)))
        return logs

    def score(self, wanted):
        self.passes += 1
        for node in (node for last in wanted for node in last.since(self.root)):
            node.rows, node.logs = [0], self.logs(n.token for n in node.since(self.root)[1:])
            node.best = int(node.logs.argmax())


def spellings(text):
    if not text:
        yield ()
    for token, piece in enumerate(PIECES):
        if text.startswith(piece):
            yield from ((token, *rest) for rest in spellings(text[len(piece) :]))


@pytest.fixture(scope="module")
def moves(tmp_path_factory):
    (path := tmp_path_factory.mktemp("g") / "g.jsgf").write_text(
        "public <m> = [go] (/3/ up | /1/ left) [up | left];"
    )
    return semdec.build(path, text_only=True)


@given(st.integers(0, 2**32))
def test_a_wide_beam_finds_what_brute_force_does(moves, seed):
    tree, expected = Scripted(seed), {}
    for parts in product(["go", ""], ["up", "left"], ["up", "left", ""]):
        words = tuple(filter(None, parts))
        _, graph_cost = decoder_of(moves).typed.search.best_path(ungrouped(words), SearchOptions())
        expected[words] = GRAPH_WEIGHT * graph_cost + min(
            -sum(tree.logs(tokens[:n])[token] for n, token in enumerate([*tokens, END]))
            for tokens in spellings(f" {' '.join(words)}".encode())
        )
    graph = WordGraph(decoder_of(moves).parts.network)
    parts = graph, NextTokens(graph, VOCABULARY, English()), Speller(English())
    search = BeamSearch(*parts, VOCABULARY, English(), [Start(tree.root, 0, 0)], 1000, 100, 0)
    search.run(tree, 12)
    found = {sentence.progress.words: sentence.cost for sentence in search.sentences}
    assert found == pytest.approx(expected, abs=0.02)


@given(st.integers(0, 2**32), st.sampled_from(["", " go left.", " up up go", " zzz"]))
def test_a_draft_changes_only_the_number_of_passes(seed, draft):
    tree, greedy = Scripted(seed), []
    while len(greedy) < 19 and (token := int(tree.logs(greedy).argmax())) != END:
        greedy.append(token)
    last = transcribe(tree, VOCABULARY, draft, 20)
    assert [node.token for node in last.since(tree.root)[1:]] == greedy


def least_cost(network, words):
    @cache
    def onward(state, n):
        costs = [network.graph.final_cost[state] if n == len(words) else math.inf]
        for target, cost, symbol in network.arcs[state]:
            if not hasattr(symbol, "word"):
                costs.append(cost + onward(target, n))
            elif [symbol.word] == words[n : n + 1]:
                costs.append(cost + onward(target, n + 1))
        return min(costs)

    return onward(0, 0)


@pytest.mark.parametrize("kind", ["sslm", "annotated", "words"])
def test_word_costs_are_the_least_of_any_path(examples, kind):
    model = semdec.build(examples / "home.yml", kind=kind, text_only=True)
    graph, paths = (
        WordGraph(decoder_of(model).parts.network),
        list(sample_paths(decoder_of(model).parts.network, 40)),
    )
    assert len(paths) == 40
    for words in (list(words_of(path)) for path in paths):
        cost = least_cost(decoder_of(model).parts.network, words)
        assert sum(graph.costs_of(words)) == pytest.approx(cost, abs=0.02)
    assert sum(graph.costs_of(["turn", "on", "the", "kettle"])) == math.inf


@pytest.mark.parametrize(
    ("rule", "written", "words"),
    [
        ("twelve ounce", "12-ounce", "twelve ounce"),
        ("twelve ounce", "12oz.", "twelve ounce"),
        ("($semdec/percentage)", "50%.", "fifty percent"),
        ("($semdec/time)", "7:30", "seven thirty"),
        ("($semdec/time)", "7.05 p.m.", "seven oh five pm"),
        ("($semdec/money)", "$45.50", "forty five dollars fifty"),
        ("two euros and five cents", "€2.05", "two euros and five cents"),
        ("a hundred bucks", "$100", "a hundred bucks"),
        ("press f two", "Press F2!", "press f two"),
        ("six five five eight seven four oh", "655-8740", "six five five eight seven four oh"),
        ("room one thirty five", "Room 135", "room one thirty five"),
        ("(-5..5) degrees", "-3°", "minus three degrees"),
        ("two and a half", "2.5", "two and a half"),
        ("the twenty first", "the 21st", "the twenty first"),
        ("whole wheat", "wholewheat", "whole wheat"),
        ("sourdough", "sour dough", "sourdough"),
        ("tv", "T.V.", "tv"),
        ("($semdec/letters)", "ABC", "a b c"),
        ("call doctor who", "Call Dr. Who", "call doctor who"),
        ("café", "Café", "cafe"),
        ("what's up", "Whats up?", "what's up"),
        ("lights on", "Lights, um, on please, thank you.", "lights on"),
        ("buy ($semdec/text) now", "Buy 2 zorbly eggs now", "buy two zorbly eggs now"),
        ("($semdec/letters)", "hello", None),
        ("(1..99) mg", "0.5 mg", None),
        ("(1..99) mg", "900 mg", None),
        ("lights on", "lights on thank", None),
        ("lights on", "lights thanks on", None),
        ("sourdough", "sour", None),
    ],
)
def test_written_forms(text_model, rule, written, words):
    graph, speller = (
        WordGraph(decoder_of(text_model(f"[a]\n{rule}", "g.ini")).parts.network),
        Speller(English()),
    )
    reached = [Progress(graph.start)]
    for chunk in written.split():
        reached = [new for old in reached for new in speller.after(old, chunk, (0, 0))]
    whole = [progress for progress in reached if progress.end_cost < math.inf]
    assert (" ".join(min(whole, key=lambda p: p.end_cost).words) if whole else None) == words


def test_times_follow_the_attention():
    nodes = [Node(None, 0)]
    for frames in ([10, 20], [20, 25], [25, 40], [40, 50]):
        nodes[-1].attention = np.isin(np.arange(60), range(*frames)).astype(np.float32)
        nodes.append(nodes[-1].after(0))
    loudness = np.repeat([0.0, 1.0, 0.0], [10, 30, 10])
    times = attended_times(nodes[:-1], ["go", "left"], [(0, 1), (1, 3)], 2.0, loudness)
    assert np.ravel(times) == pytest.approx([2.2, 2.4, 2.4, 2.8])


def timed(draw, words):
    edges = sorted(
        draw(st.lists(st.integers(0, 300), min_size=2 * len(words), max_size=2 * len(words)))
    )
    return [(start / 100, end / 100) for start, end in zip(edges[::2], edges[1::2], strict=True)]


@given(st.data(), *[st.lists(st.sampled_from("abc"), min_size=1, max_size=6)] * 2)
def test_merged_times_are_in_order(data, words, aligned_words):
    attended, aligned = timed(data.draw, words), timed(data.draw, aligned_words)
    times = merged_times(words, attended, aligned_words, aligned)
    assert len(times) == len(words)
    assert all(before <= after for before, after in pairwise([0, *np.ravel(times)]))
    assert merged_times(words, attended, words, attended) == attended


WORDS = st.sampled_from(["a", "an", "and", "we'll", "well", "we", "wells", "b"])


@given(
    sentences=st.lists(st.tuples(WORDS, WORDS), min_size=1, max_size=8),
    letters=st.sampled_from(["", "a", "an", "andy", "w", "we", "well", "c"]),
)
def test_a_frontier_spells_just_the_words_that_may_come_next(text_model, sentences, letters):
    source = "".join(f"[I{n}]\n{first} {second}\n" for n, (first, second) in enumerate(sentences))
    graph = WordGraph(decoder_of(text_model(source, "sentences.ini")).parts.network)
    frontier, _ = graph.start.after(first := sentences[0][0])
    following = {word: word.replace("'", "") for before, word in sentences if before == first}
    assert frontier.spelled(letters) == (
        sorted(word for word, own in following.items() if own == letters),
        any(own.startswith(letters) and own != letters for own in following.values()),
    )


@given(st.data(), st.lists(st.sampled_from("abc"), min_size=1, max_size=6))
def test_merged_times_stop_with_the_sound(data, words):
    times = merged_times(words, timed(data.draw, words), [], [], sound_end=2.5)
    assert all(before <= after for before, after in pairwise([0, *np.ravel(times), 2.5]))


def test_the_shortest_way_to_finish_a_sentence(text_model):
    source = "[a]\ncall (anna maria lee | anna cole) [right now]"
    graph = WordGraph(decoder_of(text_model(source, "g.ini")).parts.network)
    assert graph.completion(graph.start) == ("call", "anna", "cole")
    frontier = graph.start.after("call")[0].after("anna")[0].after("maria")[0]
    assert graph.completion(frontier) == ("lee",)
