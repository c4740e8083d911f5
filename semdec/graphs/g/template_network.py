"""G for hassil's templates.

Templates join letters, not words, and a language's may stand for billions of sentences. So they
are read from the end into a minimal acceptor, and each list goes in last, once for each state that
follows it. Every path also writes its sentence as the templates spell it.
"""

from __future__ import annotations

import json
from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cache
from typing import Any, NamedTuple

import hassil
import numpy as np
from hassil.parser import ParseError

from semdec.data_prep.faults import Faults
from semdec.data_prep.templates.reading import CUSTOM, Templates
from semdec.errors import InputError, SemdecError
from semdec.graphs.g.acyclic import DEAD, FINAL, Acyclic, Steps
from semdec.graphs.g.entity_networks import EntityNetworks
from semdec.graphs.g.template_lists import WORD_COST, Filler, TemplateLists, required_values
from semdec.graphs.network import (
    START,
    Network,
    NetworkBuilder,
    NetworkTooLargeError,
    check_arc_count,
    network_from_arrays,
)
from semdec.graphs.search_graph import EPSILON
from semdec.languages.language import Language
from semdec.symbols import (
    GLUE,
    NEEDS_CONTEXT,
    RESPONSE,
    WRITTEN,
    Action,
    LabelledWord,
    Mark,
    Symbol,
)

_OPEN = Mark(Action.OPEN)
_SHIPPED_COST = 2.0
_GLUE_COST = 0.1
_MOST_PERMUTED = 8
_MOST_SPELLINGS = 20_000
# With no spaces a whole sentence is one word, and one of Home Assistant's has 90,000 spellings.
_MOST_UNSPACED_SPELLINGS = 200_000
_LONGEST_WORD = 200
_LONGEST_QUOTE = 100
# In a tail's letters, this stands for a value that comes next with no space before it.
_VALUE = "\0"
_FAULTS = (AssertionError, AttributeError, LookupError, ParseError, TypeError, ValueError)


class _Slot(NamedTuple):
    filler: int
    name: str


Tail = frozenset[tuple[str, int]]
"""What may follow a point in a template: the letters up to the next space, each with its state."""


def template_network(templates: Templates, entities: EntityNetworks, language: Language) -> Network:
    try:
        data = {"language": language.code, "intents": {}} | templates.data
        intents = hassil.Intents.from_dict(data)
    except _FAULTS as error:
        cause = f"it lacks {error}" if isinstance(error, KeyError) else str(error)
        raise InputError(templates.place_of("\0"), f"hassil cannot read it ({cause})") from error
    writer = _Writer(templates, intents, entities, language)
    try:
        network = writer.network()
    except NetworkTooLargeError as error:
        raise InputError(templates.place_of("\0"), f"with its lists written out, {error}") from None
    if not network.vocabulary:
        raise InputError(templates.place_of("intents"), "the templates match no words at all")
    return network


class _Writer:
    def __init__(
        self,
        templates: Templates,
        intents: hassil.Intents,
        entities: EntityNetworks,
        language: Language,
    ) -> None:
        self._templates, self._intents, self._language = templates, intents, language
        self._steps = Steps()
        self._lists = TemplateLists(templates, intents, entities, language, self._steps)
        self._acceptor: Acyclic[Symbol | _Slot] = Acyclic(self._steps)
        self._fillers: dict[int, Filler] = {}
        self._symbols = cache(self._symbols_of)
        self._known: dict[tuple[int, Tail], Tail] = {}
        self._faults = Faults()
        self._sentences: list[hassil.Sentence] = []
        """Kept alive, since `_known` is keyed by their nodes' ids."""

    def network(self) -> Network:
        builder, acceptor = NetworkBuilder(), self._acceptor
        states: dict[int, int] = {}
        waiting: list[int] = []

        def state_for(source: int) -> int:
            if source not in states:
                states[source] = builder.add_state()
                waiting.append(source)
            return states[source]

        builder.add_arc(START, first := builder.add_state(), 0.0, WRITTEN)
        for name, intent in self._intents.intents.items():
            for block in intent.data:
                is_shipped = self._templates.house and CUSTOM not in (block.metadata or ())
                cost = _SHIPPED_COST * bool(is_shipped)
                for marks, start in self._block(name, block).items():
                    builder.add_chain(first, state_for(start), cost, marks)
        self._faults.raise_any()
        gaps: defaultdict[tuple[_Slot, int], list[int]] = defaultdict(list)
        for source in waiting:
            if acceptor.is_final[source]:
                builder.set_final(states[source])
            for label, target in acceptor.arcs[source].items():
                if isinstance(label, _Slot):
                    gaps[label, state_for(target)].append(states[source])
                else:
                    is_word = isinstance(label, LabelledWord)
                    cost = WORD_COST if is_word else _GLUE_COST * (label == GLUE)
                    builder.add_arc(states[source], state_for(target), cost, label)
        return self._filled(builder.finish(), gaps)

    def _filled(self, frame: Network, gaps: dict[tuple[_Slot, int], list[int]]) -> Network:
        graph, numbers = frame.graph, {symbol: n for n, symbol in enumerate(frame.symbols)}

        def label(symbol: Symbol) -> int:
            return numbers.setdefault(symbol, len(numbers))

        @cache
        def rows_of(filler: int) -> np.ndarray:
            network = self._fillers[filler].network
            labels, arcs = np.array([*map(label, network.symbols), EPSILON]), network.graph
            return np.column_stack([arcs.source, arcs.target, arcs.cost, labels[arcs.olabel]])

        check_arc_count(graph.arc_count + sum(len(rows_of(slot.filler)) for slot, _ in gaps))
        rows = [np.column_stack([graph.source, graph.target, graph.cost, graph.olabel])]
        count = graph.state_count
        for (slot, exit), entries in gaps.items():
            final_cost = self._fillers[slot.filler].network.graph.final_cost
            closing = label(Mark(Action.SLOT, slot.name))
            ends = np.flatnonzero(np.isfinite(final_cost))
            joins = [(entry, count + START, 0.0, label(_OPEN)) for entry in entries]
            joins += [(count + end, exit, final_cost[end], closing) for end in ends.tolist()]
            rows += [np.array(joins), rows_of(slot.filler) + np.array([count, count, 0, 0])]
            count += len(final_cost)
        final_cost = np.pad(
            graph.final_cost, (0, count - graph.state_count), constant_values=np.inf
        )
        return network_from_arrays(tuple(numbers), final_cost, *np.vstack(rows).T)

    def _block(self, intent: str, block: hassil.IntentData) -> dict[tuple[Mark, ...], int]:
        """Returns the start state of a block's sentences, keyed by the marks that precede them."""
        starts: defaultdict[tuple[Mark, ...], list[int]] = defaultdict(list)
        self._known.clear()
        if (house := self._templates.house) and house.lacks(block.slots.get("domain")):
            return {}
        for text in block.sentence_texts if isinstance(block.sentence_texts, list) else [None]:
            try:
                sentence = hassil.parse_sentence(text)
                self._sentences.append(sentence)
                start = self._after_space(self._before(sentence.expression, _spaced(FINAL), block))
                if start != DEAD and (marks := self._marks(intent, block, sentence)):
                    starts[marks].append(start)
            except InputError:
                raise
            except (*_FAULTS, RecursionError, SemdecError) as error:
                self._faults.append(self._fault(intent, text, error))
                if isinstance(error, NetworkTooLargeError):  # every later sentence would fail too
                    self._faults.raise_any()
        return {marks: self._acceptor.union(states) for marks, states in starts.items()}

    def _fault(self, intent: str, text: object, error: Exception) -> InputError:
        place = self._templates.place_of(str(text)[:40] if text else intent)
        quote = repr(text)[:_LONGEST_QUOTE] + "…" * (len(repr(text)) > _LONGEST_QUOTE)
        is_endless = isinstance(error, RecursionError)
        cause = "a rule refers to itself, or this is too deep or too long" if is_endless else error
        return InputError(place, f"cannot read {quote}: {cause}")

    def _marks(
        self, intent: str, block: hassil.IntentData, sentence: hassil.Sentence
    ) -> tuple[Mark, ...]:
        """Returns a sentence's opening marks, or none if it needs a context that it cannot give."""
        rules = self._intents.expansion_rules | block.expansion_rules
        lists = (self._list(node, block) for node in _list_references(sentence.expression, rules))
        fillers = filter(None, (self._lists.filler(slot_list, block) for slot_list in lists))
        lacking = block.requires_context.keys() - {key for f in fillers for key in f.provides}
        if any(required_values(block.requires_context[key]) for key in lacking):
            return ()
        responses = self._templates.data.get("responses", {}).get("intents", {}).get(intent, {})
        fixed: dict[str, Any] = dict(block.slots)
        if response := responses.get(block.response or "default"):
            fixed[RESPONSE] = str(response).strip()
        if lacking:
            fixed[NEEDS_CONTEXT] = ",".join(sorted(lacking))
        marks = (Mark(Action.DEFAULT, name, json.dumps(value)) for name, value in fixed.items())
        return (Mark(Action.INTENT, intent), *marks)

    def _before(self, node: hassil.Expression, tail: Tail, block: hassil.IntentData) -> Tail:
        """Returns the tail at the point before a node, given the tail after it."""
        self._steps.take(1)
        if tail and (key := (id(node), tail)) not in self._known:
            self._known[key] = self._merged(self._ways(node, tail, block))
        return self._known[key] if tail else tail

    def _ways(
        self, node: hassil.Expression, tail: Tail, block: hassil.IntentData
    ) -> Iterator[tuple[str, int]]:
        match node:
            case hassil.TextChunk():
                *others, last = node.text.split(" ")
                tail = frozenset((last + letters, state) for letters, state in tail)
                for letters in reversed(others):
                    tail = frozenset([(letters, self._after_space(tail))])
                yield from tail
            case hassil.Alternative():
                for item in node.items:
                    yield from self._before(item, tail, block)
            case hassil.Permutation():
                yield from self._permuted(node.items, tail, block)
            case hassil.Group():
                for item in reversed(node.items):
                    tail = self._before(item, tail, block)
                yield from tail
            case hassil.RuleReference(rule_name=name):
                rule = block.expansion_rules.get(name) or self._intents.expansion_rules.get(name)
                if not rule:
                    raise SemdecError(f"no expansion rule is named {name!r}")
                yield from self._before(rule.expression, tail, block)
            case hassil.ListReference():
                if filler := self._lists.filler(self._list(node, block), block):
                    self._fillers[id(filler)] = filler
                    chain = self._acceptor.chain
                    slot = _Slot(id(filler), "" if node.is_capture else node.slot_name)
                    joined = (
                        chain([GLUE] * bool(letters), self._word(letters, state))
                        for letters, state in sorted(tail)
                    )
                    yield _VALUE, chain([slot], self._acceptor.union(joined))

    def _permuted(
        self, items: list[hassil.Expression], tail: Tail, block: hassil.IntentData
    ) -> Tail:
        if len(items) > _MOST_PERMUTED:
            raise SemdecError(f"a permutation may have {_MOST_PERMUTED} parts at most")

        @cache
        def before(left: frozenset[int]) -> Tail:
            firsts = (self._before(items[n], before(left - {n}), block) for n in sorted(left))
            return self._merged(way for first in firsts for way in first) if left else tail

        return before(frozenset(range(len(items))))

    def _list(self, node: hassil.ListReference, block: hassil.IntentData) -> hassil.SlotList:
        if bounds := node.get_inline_range():
            return hassil.RangeSlotList(node.list_name, *bounds)
        if (found := self._lists.named(node.list_name, block)) is None:
            is_house = node.list_name in ("name", "area", "floor")
            hint = "; --home-assistant gives a house's" * is_house
            raise SemdecError(f"no list is named {node.list_name!r}{hint}")
        return found

    def _merged(self, ways: Iterable[tuple[str, int]]) -> Tail:
        most = _MOST_SPELLINGS if self._language.has_spaces else _MOST_UNSPACED_SPELLINGS
        states = defaultdict(list)
        for letters, state in ways:
            self._steps.take(1)
            states[letters].append(state)
            if len(states) > most:
                raise SemdecError(f"the parts of a word may join in {most:,} ways at most")
            if len(letters) > _LONGEST_WORD:
                raise SemdecError(f"a word may have {_LONGEST_WORD} letters at most")
        return frozenset(
            (letters, self._acceptor.union(found)) for letters, found in states.items()
        )

    def _after_space(self, tail: Tail) -> int:
        return self._acceptor.union([self._word(*way) for way in sorted(tail)])

    def _word(self, letters: str, state: int) -> int:
        self._steps.take(1)
        return self._acceptor.chain(self._symbols(letters), state)

    def _symbols_of(self, letters: str) -> list[Symbol]:
        text = letters.removesuffix(_VALUE)
        symbols: list[Symbol] = [*map(LabelledWord, spoken := self._language.spoken_words(text))]
        if text != self._language.joined(spoken):
            symbols = [_OPEN, *symbols, Mark(Action.REPLACE, text, '""')]
        return symbols + [GLUE] * (text not in ("", letters))


def _list_references(
    expression: hassil.Expression, rules: dict[str, hassil.Sentence]
) -> Iterator[hassil.ListReference]:
    """Yields the lists that an expression uses. hassil's method rereads a rule at each mention."""
    waiting, unread = [expression], dict(rules)
    while waiting:
        match node := waiting.pop():
            case hassil.ListReference():
                yield node
            case hassil.Group():
                waiting += node.items
            case hassil.RuleReference(rule_name=name) if name in unread:
                waiting.append(unread.pop(name).expression)


def _spaced(state: int) -> Tail:
    return frozenset([("", state)])
