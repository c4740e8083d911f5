"""G for an expression tree. Sentences are never listed."""

from __future__ import annotations

import json
import logging
from collections import Counter
from collections.abc import Callable
from functools import cache

from semdec.errors import InputError, Place
from semdec.expressions.tree import (
    Choice,
    Computed,
    Entity,
    Expression,
    Garbage,
    Reference,
    Repeat,
    Scope,
    Sequence,
    Words,
    rule_name,
)
from semdec.graphs.g.expansion import check_expansion
from semdec.graphs.g.garbage import GARBAGE_COST
from semdec.graphs.g.recursion import Cycle, Recursion
from semdec.graphs.network import START, Network, NetworkBuilder, NetworkTooLargeError, cost_of
from semdec.graphs.optimise import optimised
from semdec.graphs.silent_cycles import has_silent_cycle
from semdec.languages.entities import check_entity, listed_count
from semdec.languages.language import Language
from semdec.symbols import GARBAGE, Action, LabelledWord, Mark

log = logging.getLogger(__name__)

_LEAST_PROBABILITY = 1e-3
_MOST_LISTED_VALUES = 50_000
_OPEN = Mark(Action.OPEN)


def expression_network(
    expression: Expression,
    rules: dict[str, Expression],
    language: Language,
    library: Callable[[str], Network],
    place: Place,
) -> Network:
    """Returns the network of an expression. `library` gives that of an entity type."""
    builder = NetworkBuilder()
    end = builder.add_state()
    builder.set_final(end)
    try:
        recursion = Recursion(expression, rules)
        check_expansion(expression, rules, recursion)
        _Writer(builder, rules, recursion, language).write(expression, START, end, 0.0)
        network = _with_entities(optimised(builder.finish()), library)
    except NetworkTooLargeError as error:
        raise InputError(place, f"with its rules and repeats written out, {error}") from None
    except RecursionError:
        raise InputError(place, "the rules refer to each other too deeply") from None
    if has_silent_cycle(network):
        raise InputError(place, "a rule with a tag can recur without a word being said")
    return network


def _with_entities(network: Network, library: Callable[[str], Network]) -> Network:
    """Inserts the entities. They come last, being optimised already or having back-off arcs."""
    builder = NetworkBuilder.with_states_of(network)
    copy_of = cache(
        lambda name, exit: builder.insert(library(name), exit, Mark(Action.EVALUATE, name))[START]
    )
    for state, arcs in enumerate(network.arcs):
        for target, cost, symbol in arcs:
            if isinstance(symbol, Mark) and symbol.action is Action.INSERT:
                builder.add_arc(state, copy_of(symbol.name, target), cost, _OPEN)
            else:
                builder.add_arc(state, target, cost, symbol)
    return builder.finish()


class _Writer:
    """Writes each node between two states, adding no arc into the first or out of the last."""

    def __init__(
        self,
        builder: NetworkBuilder,
        rules: dict[str, Expression],
        recursion: Recursion,
        language: Language,
    ) -> None:
        self._builder = builder
        self._rules = rules
        self._language = language
        self._recursion = recursion
        self._open_rules: dict[str, tuple[int, int]] = {}
        self._depths: Counter[str] = Counter()
        self._warned_of: set[Cycle] = set()
        self._keeps_spelling = False
        self._entities: set[str] = set()
        self._listed_values = 0

    def write(self, node: Expression, source: int, target: int, cost: float) -> None:
        add_arc, add_state = self._builder.add_arc, self._builder.add_state
        match node:
            case Words(text):
                self._write_words(text, source, target, cost)
            case Sequence(()):
                add_arc(source, target, cost)
            case Sequence((*items, last)):
                for item in items:
                    self.write(item, source, middle := add_state(), cost)
                    source, cost = middle, 0.0
                self.write(last, source, target, cost)
            case Choice(items, weights):
                weights = weights or (1.0,) * len(items)
                total = sum(weights)
                for item, weight in zip(items, weights, strict=True):
                    if weight > 0 and weight / total > 0:
                        self.write(item, source, target, cost + cost_of(weight / total))
            case Repeat():
                self._write_repeat(node, source, target, cost)
            case Reference():
                self._write_reference(node, source, target, cost)
            case Scope(item, closing):
                add_arc(source, first := add_state(), cost, _OPEN)
                add_arc(last_state := add_state(), target, 0.0, closing)
                # Spelling only matters where it can end up in a value.
                outer = self._keeps_spelling
                self._keeps_spelling = closing.action not in (Action.REPLACE, Action.ROOT_RULE)
                self.write(item, first, last_state, 0.0)
                self._keeps_spelling = outer
            case Mark():
                add_arc(source, target, cost, node)
            case Entity(name, place):
                self._check_entity(name, place)
                add_arc(source, target, cost, Mark(Action.INSERT, name))
            case Garbage():
                add_arc(source, loop := add_state(), cost)
                add_arc(loop, loop, GARBAGE_COST, GARBAGE)
                add_arc(loop, target, 0.0)
            case Computed(item):
                self.write(item, source, target, cost)

    def _check_entity(self, name: str, place: Place) -> None:
        if name not in self._entities:
            check_entity(name, self._language, place)
            self._entities.add(name)
            self._listed_values += listed_count(name)
            if self._listed_values > _MOST_LISTED_VALUES:
                cause = f"the ranges with a step may have {_MOST_LISTED_VALUES:,} values in all"
                raise InputError(place, cause)

    def _write_words(self, text: str, source: int, target: int, cost: float) -> None:
        spoken = self._language.spoken_words(text)
        symbols: list[LabelledWord | Mark] = [LabelledWord(word) for word in spoken]
        written = " ".join(text.split())
        if self._keeps_spelling and symbols and written != self._language.joined(spoken):
            symbols = [_OPEN, *symbols, Mark(Action.REPLACE, argument=json.dumps(written))]
        self._builder.add_chain(source, target, cost, symbols)

    def _write_repeat(self, node: Repeat, source: int, target: int, cost: float) -> None:
        builder = self._builder
        again = min(max(node.probability, _LEAST_PROBABILITY), 1 - _LEAST_PROBABILITY)
        for count in range(node.least if node.most is None else node.most):
            if count >= node.least:
                builder.add_arc(source, target, cost + cost_of(1 - again))
                cost += cost_of(again)
            # The extra arc counts towards the limit on size even if the item writes none.
            builder.add_arc(source, start := builder.add_state(), cost)
            source, cost = builder.add_state(), 0.0
            self.write(node.item, start, source, cost)
        if node.most is None:
            builder.add_arc(source, loop := builder.add_state(), cost)
            self._write_audible(node.item, loop, loop, cost_of(again))
            source, cost = loop, cost_of(1 - again)
        builder.add_arc(source, target, cost)

    def _write_audible(self, node: Expression, source: int, target: int, cost: float) -> None:
        """Writes only the node's paths that have a word, so that no loop is silent."""
        builder = self._builder
        first_arc, start, end = len(builder.arcs), builder.add_state(), builder.add_state()
        self.write(node, start, end, 0.0)
        # A path starts in a copy of the node that has no exit, and its first word moves it to the
        # real one.
        wordless = cache(lambda _: builder.add_state())
        for before, after, arc_cost, symbol in builder.arcs[first_arc:]:
            is_entity = isinstance(symbol, Mark) and symbol.action is Action.INSERT
            is_heard = is_entity or isinstance(symbol, LabelledWord)
            origin = wordless(before)
            builder.add_arc(origin, after if is_heard else wordless(after), arc_cost, symbol)
        builder.add_arc(source, wordless(start), cost)
        builder.add_arc(end, target, 0.0)

    def _write_reference(self, node: Reference, source: int, target: int, cost: float) -> None:
        builder, cycle = self._builder, self._recursion.cycle_of(node.rule)
        if cycle is None:
            self.write(self._rules[node.rule], source, target, cost)
        elif node.rule in self._open_rules:
            entry, exit = self._open_rules[node.rule]
            builder.add_arc(source, entry, cost)
            builder.add_arc(exit, target, 0.0)
        elif cycle.is_regular:
            self._open_rules |= {
                rule: (builder.add_state(), builder.add_state()) for rule in cycle.rules
            }
            self._write_reference(node, source, target, cost)
            for rule in cycle.rules:
                self.write(self._rules[rule], *self._open_rules[rule], 0.0)
            for rule in cycle.rules:
                del self._open_rules[rule]
        elif self._depths[node.rule] <= self._recursion.deepest_embedding:
            self._depths[node.rule] += 1
            self.write(self._rules[node.rule], source, target, cost)
            self._depths[node.rule] -= 1
        elif cycle not in self._warned_of:
            self._warned_of.add(cycle)
            log.warning(
                "%s: the rule %r is embedded in itself; nesting deeper than %d will not match",
                node.place,
                rule_name(node.rule),
                self._recursion.deepest_embedding,
            )
