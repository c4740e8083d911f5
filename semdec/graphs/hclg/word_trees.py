"""LG without OpenFst: the words that leave each state of G, as a tree of their phones."""

from __future__ import annotations

from collections import defaultdict
from functools import cache
from typing import NamedTuple

from semdec.am_interface.acoustic_model import AcousticModel
from semdec.graphs.hclg.units import WordPhone, garbage_phones, may_pause_after, word_phones
from semdec.graphs.network import Network
from semdec.graphs.search_graph import EPSILON
from semdec.lexicon.dictionary import Dictionary, pronunciation_cost
from semdec.symbols import GARBAGE, LabelledWord


class WordEnd(NamedTuple):
    state: int
    """Of G."""
    may_pause: bool


class Branch(NamedTuple):
    phone: WordPhone
    olabel: int
    cost: float
    target: int | WordEnd
    """A node, unless the phone is its word's last."""


class _Word(NamedTuple):
    phones: tuple[WordPhone, ...]
    olabel: int
    cost: float
    end: WordEnd


class WordTrees:
    """Words share their phones until they differ, and again once they have written their olabels.

    Costs are pushed towards the root, so that the search can prune early.
    """

    def __init__(self, network: Network, dictionary: Dictionary, model: AcousticModel) -> None:
        self._symbols, self._dictionary, self._model = network.symbols, dictionary, model
        self._ways, self._tail = cache(self._ways_to_say), cache(self._new_tail)
        self.nodes: list[list[Branch]] = []
        graph = network.graph
        leaving: defaultdict[int, list[_Word]] = defaultdict(list)
        is_word = graph.ilabel != EPSILON
        columns = graph.source, graph.target, graph.olabel, graph.cost
        rows = zip(*(column[is_word].tolist() for column in columns), strict=True)
        for source, target, olabel, cost in rows:
            leaving[source] += (
                _Word(phones, olabel, cost + extra, WordEnd(target, may_pause))
                for phones, extra, may_pause in self._ways(olabel)
            )
        self.roots = [self._branches(leaving[state], 0, 0.0) for state in range(graph.state_count)]
        """The first phones of the words that leave each state of G."""

    def _ways_to_say(self, olabel: int) -> list[tuple[tuple[WordPhone, ...], float, bool]]:
        word, model = self._symbols[olabel], self._model
        assert isinstance(word, LabelledWord)
        if word == GARBAGE:
            return [((phone,), 0.0, True) for phone in garbage_phones(model)]
        return [
            (
                tuple(word_phones(word, way, model)),
                model.graph_costs.word + pronunciation_cost(way),
                may_pause_after(word),
            )
            for way in self._dictionary.get(word.word, ())
        ]

    def _branches(self, words: list[_Word], depth: int, paid: float) -> list[Branch]:
        groups, branches = defaultdict(list), []
        for word in words:
            groups[word.phones[depth]].append(word)
        for phone, group in groups.items():
            if len(group) > 1 and phone.right is not None:
                least = min(word.cost for word in group)
                node = self._node(self._branches(group, depth + 1, least))
                branches.append(Branch(phone, EPSILON, least - paid, node))
            else:
                branches += (
                    Branch(phone, w.olabel, w.cost - paid, self._tail(w.phones[depth + 1 :], w.end))
                    for w in group
                )
        return branches

    def _new_tail(self, phones: tuple[WordPhone, ...], end: WordEnd) -> int | WordEnd:
        if not phones:
            return end
        return self._node([Branch(phones[0], EPSILON, 0.0, self._tail(phones[1:], end))])

    def _node(self, branches: list[Branch]) -> int:
        self.nodes.append(branches)
        return len(self.nodes) - 1
