"""A network as an ARPA bigram of annotated words, with a Sphinx dictionary.

The bigram is the network's own expectation of which word follows which. It cannot hold longer
constraints, so it accepts more than a grammar does.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from semdec.graphs.formats.annotated_words import annotated_words, dictionary_entries
from semdec.graphs.network import START, Network
from semdec.languages.language import Language
from semdec.lexicon.dictionary import Dictionary
from semdec.lm.ngram.arpa import SENTENCE_END, SENTENCE_START
from semdec.symbols import LabelledWord

# Silent paths that are less likely than this are left to the back-off.
_LEAST_SILENT_PATH = 0.01
_LEAST_BACKOFF = 1e-4
_LONGEST_SENTENCE = 1000

Flow = defaultdict[str, float]


def arpa_files(
    network: Network, words: Dictionary, silence: str, language: Language
) -> dict[str, str]:
    named = annotated_words(network, words, joins_values=True)
    unigrams, bigrams = _expected_counts(named)
    total = sum(unigrams.values()) - unigrams[SENTENCE_START]
    unigram_lines, bigram_lines = [], []
    for word, count in sorted(unigrams.items()):
        following = {
            after: (1 - _LEAST_BACKOFF) * flow / count for after, flow in bigrams[word].items()
        }
        unseen = max(1 - sum(unigrams[after] for after in following) / total, _LEAST_BACKOFF)
        backoff = min((1 - sum(following.values())) / unseen, 1.0)
        probability = 0.0 if word == SENTENCE_START else count / total
        unigram_lines.append(f"{_log10(probability)} {word} {_log10(backoff)}")
        bigram_lines += [f"{_log10(p)} {word} {after}" for after, p in sorted(following.items())]
    arpa = [
        *("\\data\\", f"ngram 1={len(unigram_lines)}", f"ngram 2={len(bigram_lines)}"),
        *("", "\\1-grams:", *unigram_lines, "", "\\2-grams:", *bigram_lines, "", "\\end\\", ""),
    ]
    dictionary = [
        " ".join([f"{name}({n})" if n > 1 else name, *phones])
        for name, ways in dictionary_entries(named.vocabulary, words, silence, language)
        for n, phones in enumerate(ways, start=1)
    ]
    return {"annotated.arpa": "\n".join(arpa), "annotated.dict": "\n".join([*dictionary, ""])}


def _expected_counts(network: Network) -> tuple[Flow, defaultdict[str, Flow]]:
    """Returns the expected count of each word, and of each pair of words, in one sentence."""
    graph = network.graph
    source, ends = graph.source, np.exp(-graph.final_cost.astype(float))
    weights = np.exp(-graph.cost.astype(float))
    totals = ends + np.bincount(source, weights, graph.state_count)
    visits = _visits(source, graph.target, weights / totals[source], len(ends))

    def next_words(state: int, share: float) -> Iterator[tuple[str, float]]:
        if ends[state]:
            yield SENTENCE_END, share * ends[state] / totals[state]
        for target, cost, symbol in network.arcs[state]:
            probability = share * math.exp(-cost) / totals[state]
            if isinstance(symbol, LabelledWord):
                yield symbol.word, probability
            elif probability >= _LEAST_SILENT_PATH:
                yield from next_words(target, probability)

    arrivals: defaultdict[int, Flow] = defaultdict(lambda: defaultdict(float))
    arrivals[START][SENTENCE_START] = 1.0
    for state, arcs in enumerate(network.arcs):
        for target, cost, symbol in arcs:
            if isinstance(symbol, LabelledWord):
                flow = visits[state] * math.exp(-cost) / totals[state]
                arrivals[target][symbol.word] += max(flow, 1e-30)
    unigrams: Flow = defaultdict(float, {SENTENCE_END: 1.0})
    bigrams: defaultdict[str, Flow] = defaultdict(lambda: defaultdict(float))
    for state, flows in arrivals.items():
        following = list(next_words(state, 1.0))
        for word, flow in flows.items():
            unigrams[word] += flow
            for after, probability in following:
                bigrams[word][after] += flow * probability
    return unigrams, bigrams


def _visits(
    source: NDArray[np.intp],
    target: NDArray[np.uint32],
    probability: NDArray[np.float64],
    states: int,
) -> NDArray[np.float64]:
    visits = mass = np.eye(1, states)[0]
    for _ in range(_LONGEST_SENTENCE):
        mass = np.bincount(target, mass[source] * probability, states).astype(float)
        visits = visits + mass
        if mass.sum() < 1e-9:
            break
    return np.asarray(visits)


def _log10(probability: float) -> str:
    return f"{math.log10(probability):.5f}" if probability > 0 else "-99"
