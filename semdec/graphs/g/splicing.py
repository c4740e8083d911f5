"""Giving a slot of a finished G other values, without compiling anything again."""

from __future__ import annotations

import json
from collections import defaultdict
from collections.abc import Mapping
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from semdec.data_prep.grammar.script_tags import CURRENT_RULE, LATEST_RULE
from semdec.errors import UsageError
from semdec.graphs.network import START, Network, check_arc_count, cost_of, network_from_arrays
from semdec.graphs.search_graph import EPSILON
from semdec.lm.slot_values import Phrase, prefix_masses
from semdec.results import Value
from semdec.symbols import CLOSING_ACTIONS, Action, LabelledWord, Mark, Role, Symbol

_OPEN = Mark(Action.OPEN)
_DEEPEST = 64
# In a list's own tree, these stand for the states that it is entered and left by.
_ROOT, _LAST = 0, 1


class _Gap(NamedTuple):
    """Where a copy of the list goes."""

    exit: int
    closing: Mark
    field: str | None = None
    """If the list is an SRGS rule, the part of its `out` that takes the value."""


def with_list(network: Network, slot: str, values: Mapping[Phrase, Value]) -> Network:
    graph, places = network.graph, _Places(network, slot)
    if not places.gaps:
        raise UsageError(f"the values of {slot!r} must be in a rule of their own, to be replaced")
    numbers = {symbol: n for n, symbol in enumerate(network.symbols)}
    old = np.column_stack([graph.source, graph.target, graph.cost, graph.olabel])
    rows, count = [old[~places.is_replaced]], graph.state_count
    trees = {field: _tree(values, field, numbers) for field in {gap.field for gap in places.gaps}}
    check_arc_count(sum(len(trees[gap.field]) for gap in places.gaps))
    for gap, entries in places.gaps.items() if values else ():
        opening, closing = (numbers.setdefault(mark, len(numbers)) for mark in (_OPEN, gap.closing))
        ends = [(state, count + _ROOT, cost, opening) for state, cost in entries.items()]
        ends.append((count + _LAST, gap.exit, 0.0, closing))
        rows += [np.array(ends), trees[gap.field] + (count, count, 0, 0)]
        count += int(trees[gap.field][:, :2].max()) + 1
    final_cost = np.pad(graph.final_cost, (0, count - graph.state_count), constant_values=np.inf)
    spliced = network_from_arrays(tuple(numbers), final_cost, *np.vstack(rows).T)
    if not spliced.leads_to_an_end[START]:
        raise UsageError(f"with no values for {slot!r}, the model would have no sentence left")
    return spliced.trimmed()


def _tree(
    values: Mapping[Phrase, Value], field: str | None, numbers: dict[Symbol, int]
) -> NDArray[np.float64]:
    """Returns the values' prefix tree as arc rows. New symbols are added to `numbers`."""

    def label(symbol: Symbol) -> int:
        return numbers.setdefault(symbol, len(numbers))

    mass = prefix_masses(dict.fromkeys(values, 1.0)) | {(): len(values)}
    inner = values.keys() if field is not None else set()
    states: dict[Phrase, int] = {(): _ROOT}
    for prefix in mass:
        if prefix and (prefix in inner or prefix not in values or mass[prefix] > 1):
            states[prefix] = len(states) + 1
    rows = [
        (
            states[p[:-1]],
            states.get(p, _LAST),
            cost_of(weight / mass[p[:-1]]),
            label(LabelledWord(p[-1])),
        )
        for p, weight in mass.items()
        if p
    ]
    for phrase in filter(states.__contains__, values):
        mark = None if field is None else Mark(Action.ASSIGN, field, json.dumps(values[phrase]))
        rows.append(
            (states[phrase], _LAST, cost_of(1 / mass[phrase]), label(mark) if mark else EPSILON)
        )
    return np.array(rows, float).reshape(-1, 4)


class _Places:
    """Where G has a slot's values: between marks, in an SRGS rule, or as labelled words."""

    def __init__(self, network: Network, slot: str) -> None:
        self._graph, self._symbols, self._slot = network.graph, [*network.symbols, None], slot
        self._source = network.graph.source
        self.gaps: defaultdict[_Gap, dict[int, float]] = defaultdict(dict)
        """For each gap, the states that it is entered from, with their costs."""
        self.is_replaced = np.zeros(network.graph.arc_count, bool)
        self._find_scopes(dict.fromkeys(self._arcs_with(Action.SLOT, slot)) or self._rule_ends())
        self._find_labelled_words()

    def _rule_ends(self) -> dict[int, str | None]:
        """The arcs that close the rule which a tag copies to the slot, or which has its name."""
        found: dict[int, str | None] = {}
        for copy in self._arcs_with(Action.COPY, self._slot):
            rule, path = json.loads(self._mark(copy).argument)
            before = [
                a for a in self._entering(self._source[copy]) if self._action(a) is Action.RULE
            ]
            ends = [arc for arc in before if rule in (LATEST_RULE, self._mark(arc).name)]
            if rule != CURRENT_RULE:
                found |= dict.fromkeys(
                    ends or self._arcs_with(Action.RULE, rule), ".".join(path or ())
                )
        return found or dict.fromkeys(self._arcs_with(Action.RULE, self._slot), "")

    def _find_scopes(self, closing_arcs: Mapping[int, str | None]) -> None:
        ends = defaultdict(list)
        for arc, field in closing_arcs.items():
            self.is_replaced[arc] = True
            ends[_Gap(int(self._graph.target[arc]), self._mark(arc), field)].append(arc)
        for gap, arcs in ends.items():
            waiting = list(seen := {(int(self._source[arc]), 0) for arc in arcs})
            for state, depth in waiting:
                for arc in self._entering(state):
                    action = self._action(arc)
                    inner = depth + (action in CLOSING_ACTIONS) - (action is Action.OPEN)
                    if inner < 0:
                        self.gaps[gap][int(self._source[arc])] = float(self._graph.cost[arc])
                    elif inner < _DEEPEST and (step := (int(self._source[arc]), inner)) not in seen:
                        seen.add(step)
                        waiting.append(step)

    def _find_labelled_words(self) -> None:
        """Finds the values in an n-gram. A new list exits where the likeliest old value did."""
        graph, label = self._graph, (Role.VALUE, self._slot)
        words = [
            s if isinstance(s, LabelledWord) and s[1:3] == label else None for s in self._symbols
        ]
        is_value = np.array([word is not None for word in words])[graph.olabel]
        is_first = np.array([bool(word and not word.continues) for word in words])[graph.olabel]
        self.is_replaced |= is_value
        goes_on = is_value & ~is_first

        def likeliest(state: int, allowed: NDArray[np.bool_]) -> tuple[int, float]:
            arcs = slice(*graph.first_arc[state : state + 2])
            chances = np.exp(-graph.cost[arcs].astype(float)) * allowed[arcs]
            return int(graph.target[arcs][chances.argmax()]), cost_of(chances.sum())

        for entry in np.unique(self._source[is_first]).tolist():
            exit, cost = likeliest(entry, is_first)
            for _ in range(_DEEPEST):
                arcs = slice(*graph.first_arc[exit : exit + 2])
                if np.isfinite(graph.final_cost[exit]) or not goes_on[arcs].all():
                    break
                exit, _ = likeliest(exit, is_value)
            self.gaps[_Gap(exit, Mark(Action.SLOT, self._slot))][entry] = cost

    def _arcs_with(self, action: Action, name: str) -> list[int]:
        is_wanted = [isinstance(s, Mark) and s[:2] == (action, name) for s in self._symbols]
        return list(np.flatnonzero(np.array(is_wanted)[self._graph.olabel]).tolist())

    def _entering(self, state: int) -> list[int]:
        order, starts = self._by_target
        return list(order[starts[state] : starts[state + 1]].tolist())

    @cached_property
    def _by_target(self) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
        order = np.argsort(self._graph.target, kind="stable")
        states = np.arange(self._graph.state_count + 1)
        return order, np.searchsorted(self._graph.target[order], states)

    def _action(self, arc: int) -> Action | None:
        symbol = self._symbols[self._graph.olabel[arc]]
        return symbol.action if isinstance(symbol, Mark) else None

    def _mark(self, arc: int) -> Mark:
        symbol = self._symbols[self._graph.olabel[arc]]
        assert isinstance(symbol, Mark)
        return symbol
