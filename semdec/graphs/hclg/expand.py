"""HCLG without OpenFst: G's words are written out as trees, then in context, then as HMMs.

The paths and their costs are those that `compose.py` gives. Nothing is determinised, so the graph
is larger, but it takes seconds where that takes minutes. Lists and houses need it at run time.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable
from functools import cache
from typing import NamedTuple

import numpy as np

from semdec.am_interface.acoustic_model import ENTRY, EXIT, AcousticModel
from semdec.errors import SemdecError
from semdec.graphs.formats.fst_file import ARC, FstArrays
from semdec.graphs.hclg.flatten import flatten
from semdec.graphs.hclg.units import (
    NOTHING_TO_SAY,
    PhoneModel,
    StateVisit,
    WordPhone,
    context_break,
    fillers,
    hmm_arcs,
)
from semdec.graphs.hclg.word_trees import Branch, WordEnd, WordTrees
from semdec.graphs.network import START, Network, check_arc_count
from semdec.graphs.search_graph import EPSILON, Boundary, SearchGraph
from semdec.jit.ranges import concatenated_ranges
from semdec.lexicon.dictionary import Dictionary

Phones = frozenset[str]


class _Junction(NamedTuple):
    """A place between words."""

    state: int
    """Of G."""
    may_pause: bool
    last: str
    firsts: Phones
    """The phones that may come next: those that give the last phone the HMM that it took."""


def expand_hclg(
    network: Network, dictionary: Dictionary, model: AcousticModel
) -> tuple[SearchGraph, list[int]]:
    """Returns HCLG, and the acoustic model's pdf for each of its ilabels."""
    clg = _Clg(network, WordTrees(network, dictionary, model), model)
    if not any(phone.boundary is Boundary.WORD for phone in clg.models):
        raise SemdecError(NOTHING_TO_SAY)
    return flatten(*_with_hmms(clg, model.graph_costs.transition_scale))


class _Clg:
    """The word trees with each phone in its context, made outwards from the start."""

    def __init__(self, network: Network, trees: WordTrees, model: AcousticModel) -> None:
        self._model, self._trees, graph = model, trees, network.graph
        self._final_cost, self._break = graph.final_cost.tolist(), context_break(network)
        self._silent_arcs: defaultdict[int, list[tuple[int, int, float]]] = defaultdict(list)
        columns = graph.source, graph.target, graph.olabel, graph.cost
        rows = (column[graph.ilabel == EPSILON].tolist() for column in columns)
        for source, target, olabel, cost in zip(*rows, strict=True):
            self._silent_arcs[source].append((target, olabel, cost))
        self._firsts, self._fillers = self._first_phones(), list(fillers(model))
        self._label, self._fan_out = cache(self._new_label), cache(self._labels_before)
        self.models: dict[PhoneModel, int] = {}
        self.rows: list[tuple[int, int, int, int, float]] = []
        """Source, target, the number of a phone model or `EPSILON`, olabel and cost."""
        self.final_cost: list[float] = []
        self._places: list[int | _Junction] = []
        self._states: dict[int | _Junction, int] = {}
        self._state(_Junction(START, True, model.edge_context, self._next(WordEnd(START, True))))
        for state, place in enumerate(self._places):
            if isinstance(place, _Junction):
                self._write_junction(state, place)
            else:
                self._write_phones(state, trees.nodes[place], "")
            check_arc_count(len(self.rows))

    def _first_phones(self) -> list[Phones]:
        """Returns, for each state of G, the contexts that can come next, past any silent arcs."""
        model, entering = self._model, defaultdict(list)
        firsts = [{branch.phone.as_context(model) for branch in root} for root in self._trees.roots]
        for state, phones in enumerate(firsts):
            phones.update([model.edge_context] * (self._final_cost[state] < math.inf))
            for target, _, cost in self._silent_arcs[state]:
                if cost > self._break:
                    phones.add(model.silence)
                else:
                    entering[target].append(state)
        waiting = list(entering)
        while waiting:
            for source in entering[target := waiting.pop()]:
                if not firsts[target] <= firsts[source]:
                    firsts[source] |= firsts[target]
                    waiting.append(source)
        return list(map(frozenset, firsts))

    def _next(self, end: WordEnd) -> Phones:
        firsts = self._firsts[end.state]
        return firsts | {self._model.silence} if end.may_pause and firsts else firsts

    def _state(self, place: int | _Junction) -> int:
        if (state := self._states.setdefault(place, len(self._places))) == len(self._places):
            self._places.append(place)
            self.final_cost.append(math.inf)
        return state

    def _write_junction(self, source: int, junction: _Junction) -> None:
        (state, may_pause, last, firsts), model = junction, self._model
        if model.edge_context in firsts:
            self.final_cost[source] = self._final_cost[state]
        branches = [b for b in self._trees.roots[state] if b.phone.as_context(model) in firsts]
        if may_pause and model.silence in firsts:
            branches += (
                Branch(phone, EPSILON, cost, WordEnd(state, may_go_on))
                for phone, cost, may_go_on in self._fillers
            )
        self._write_phones(source, branches, last)
        for target, olabel, cost in self._silent_arcs[state]:
            after = _Junction(target, False, last, firsts & self._firsts[target])
            if cost > self._break:
                allowed = self._firsts[target] if model.silence in firsts else frozenset()
                after = _Junction(target, False, model.edge_context, allowed)
            if after.firsts:
                self.rows.append((source, self._state(after), EPSILON, olabel, cost))

    def _write_phones(self, source: int, branches: Iterable[Branch], last: str) -> None:
        for phone, olabel, cost, target in branches:
            left = phone.left or last
            if not isinstance(target, WordEnd):
                label = self._label(left, phone, phone.right)
                self.rows.append((source, self._state(target), label, olabel, cost))
                continue
            for label, firsts in self._fan_out(left, phone, self._next(target)):
                junction = _Junction(*target, phone.as_context(self._model), firsts)
                self.rows.append((source, self._state(junction), label, olabel, cost))

    def _labels_before(
        self, left: str, phone: WordPhone, firsts: Phones
    ) -> list[tuple[int, Phones]]:
        """Returns each model of a word's last phone, with the next phones that call for it."""
        groups = defaultdict(list)
        for first in sorted(firsts):
            groups[self._label(left, phone, first)].append(first)
        return [(label, frozenset(group)) for label, group in groups.items()]

    def _new_label(self, left: str, phone: WordPhone, right: str) -> int:
        return self.models.setdefault(phone.between(left, right, self._model), len(self.models))


def _with_hmms(clg: _Clg, scale: float) -> tuple[FstArrays, dict[StateVisit, int]]:
    """Replaces each phone by its HMM. Arcs with the same model and target share its states."""
    visits: dict[StateVisit, int] = {}
    hmms = np.array(
        [
            (number, source, target, visits.setdefault(visit, len(visits) + 1), cost)
            for number, model in enumerate(clg.models)
            for source, target, visit, cost in hmm_arcs(model, scale)
        ]
    )
    rows = np.array(clg.rows)
    silent, phones = rows[rows[:, 2] == EPSILON], rows[rows[:, 2] != EPSILON]
    keys = (phones[:, 1] * len(clg.models) + phones[:, 2]).astype(np.int64)
    keys, copy_of_phone = np.unique(keys, return_inverse=True)
    exits, models = np.divmod(keys, len(clg.models))
    sizes = np.array([len(model.hmm.pdfs) for model in clg.models])[models]
    first_state = len(clg.final_cost) + np.cumsum(sizes) - sizes

    def written(arcs: np.ndarray, copies: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Returns these HMM arcs as rows, for each of the copies, and whose each row is."""
        bounds = np.searchsorted(arcs[:, 0], np.arange(len(clg.models) + 1))
        arc, owner = concatenated_ranges(bounds[models[copies]], bounds[models[copies] + 1])
        (_, source, target, label, cost), copy = arcs[arc].T, copies[owner]
        target = np.where(target == EXIT, exits[copy], first_state[copy] + target)
        olabel = np.full(len(arc), EPSILON)
        return np.column_stack([first_state[copy] + source, target, label, olabel, cost]), owner

    inner, _ = written(hmms[hmms[:, 1] != ENTRY], np.arange(len(keys)))
    entries, phone = written(hmms[hmms[:, 1] == ENTRY], copy_of_phone)
    entries[:, [0, 3]] = phones[phone][:, [0, 3]]
    entries[:, 4] += phones[phone, 4]
    silent[:, 2] = 0
    table = np.vstack([entries, silent, inner])
    table = table[np.argsort(table[:, 0], kind="stable")]
    arcs = np.empty(len(table), ARC)
    arcs["target"], arcs["ilabel"], arcs["olabel"], arcs["cost"] = table[:, 1:].T
    arcs["olabel"] += 1  # OpenFst's numbering, in which 0 is epsilon
    final_cost = np.pad(
        np.array(clg.final_cost, np.float32), (0, sizes.sum()), constant_values=np.inf
    )
    return FstArrays(0, final_cost, table[:, 0].astype(np.intp), arcs), visits
