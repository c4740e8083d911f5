"""The lists that fill hassil's templates, as small networks."""

from __future__ import annotations

import json
import logging
import math
from collections.abc import Iterator
from functools import cache
from itertools import islice
from typing import Any, NamedTuple

from hassil import (
    Alternative,
    Expression,
    Group,
    IntentData,
    Intents,
    ListReference,
    Permutation,
    RangeSlotList,
    RuleReference,
    Sentence,
    SlotList,
    TextChunk,
    TextSlotList,
    TextSlotValue,
)
from hassil.sample import sample_expression

from semdec.data_prep.templates.reading import Templates
from semdec.errors import InputError, SemdecError
from semdec.expressions.tree import Entity
from semdec.graphs.g.acyclic import Steps
from semdec.graphs.g.entity_networks import EntityNetworks
from semdec.graphs.network import START, Network, NetworkBuilder
from semdec.languages.entities import FREE_TEXT
from semdec.languages.language import Language
from semdec.symbols import Action, LabelledWord, Mark

log = logging.getLogger(__name__)

_MOST_FORMS = 10_000
_LONGEST_NAME = 200
_LONGEST_FORM = 10_000
# As in Home Assistant, the reading with the longest name wins, and then the most literal one.
WORD_COST, _NAME_WORD_COST, _VALUE_WORD_COST, _WILDCARD_COST = 0.3, 0.0, 0.4, 6.0


class Filler(NamedTuple):
    """The network of one list's values."""

    network: Network
    provides: frozenset[str]
    """The keys of the context that its values set."""


class TemplateLists:
    def __init__(
        self,
        templates: Templates,
        intents: Intents,
        entities: EntityNetworks,
        language: Language,
        steps: Steps,
    ) -> None:
        self._steps = steps
        self._templates, self._entities, self._language = templates, entities, language
        self._rules, self._lists = intents.expansion_rules, dict(intents.slot_lists)
        for name, values in templates.house.lists().items() if templates.house else ():
            entries = [TextSlotValue(TextChunk(text), *rest) for text, *rest in values]
            self._lists[name] = TextSlotList(name, entries)
        self._fillers: dict[object, Filler | None] = {}
        self._spoken = cache(self._words)

    def named(self, name: str, block: IntentData) -> SlotList | None:
        return block.slot_lists.get(name) or self._lists.get(name)

    def filler(self, slot_list: SlotList, block: IntentData) -> Filler | None:
        """Returns a list's network, or None if the block's context leaves it no value."""
        if isinstance(slot_list, TextSlotList):
            keys = frozenset(key for value in slot_list.values for key in value.context or ())
            kept = tuple(n for n, value in enumerate(slot_list.values) if _fits(value, keys, block))
            if (key := (id(slot_list), kept)) not in self._fillers:
                forms = (form for n in kept for form in self._forms(slot_list.values[n], block))
                cost = _NAME_WORD_COST if slot_list.name == "name" else _VALUE_WORD_COST
                network = self._tree(forms, cost)
                self._fillers[key] = Filler(network, keys) if network.symbols else None
            return self._fillers[key]
        if (description := repr(slot_list).replace(repr(slot_list.name), "")) not in self._fillers:
            network = (
                self._range(slot_list) if isinstance(slot_list, RangeSlotList) else self._wildcard()
            )
            self._fillers[description] = Filler(network, frozenset())
        return self._fillers[description]

    def _forms(
        self, value: TextSlotValue, block: IntentData
    ) -> Iterator[tuple[tuple[str, ...], str, Any]]:
        rules = self._rules | block.expansion_rules
        _FormCounter(self._lists, rules).size(value.text_in)
        texts = sample_expression(value.text_in, self._lists, rules, language=self._language.code)
        for text in (" ".join(written.split()) for written in texts):
            yield self._spoken(text), text, text if value.value_out is None else value.value_out

    def _words(self, text: str) -> tuple[str, ...]:
        words = self._language.spoken_words(text) if len(text) <= _LONGEST_NAME else ()
        if text and not words:
            log.warning("%r is left out: it cannot be said", text[:_LONGEST_NAME])
        return words

    def _range(self, span: RangeSlotList) -> Network:
        place = self._templates.place_of(f"{span.name}:")
        if span.step == 1 and span.fraction_type is None and span.multiplier is None:
            return self._entities.compile(Entity(f"{span.start}..{span.stop}", place), {}, place)
        if len(numbers := list(islice(span.get_numbers(), _MOST_FORMS + 1))) > _MOST_FORMS:
            raise InputError(place, f"such a range may have {_MOST_FORMS:,} values at most")
        forms = []
        for number in (round(n, 1) for n in numbers):
            value = number if span.multiplier is None else number * span.multiplier
            ways = self._language.readings(str(number))
            forms += [(way, str(number), int(value) if value % 1 == 0 else value) for way in ways]
        return self._tree(iter(forms), _VALUE_WORD_COST)

    def _wildcard(self) -> Network:
        place, builder = self._templates.place_of("wildcard"), NetworkBuilder()
        builder.set_final(end := builder.add_state())
        text = self._entities.compile(Entity(FREE_TEXT, place), {}, place)
        builder.add_arc(START, builder.insert(text, end)[START], _WILDCARD_COST)
        return builder.finish()

    def _tree(self, forms: Iterator[tuple[tuple[str, ...], str, Any]], word_cost: float) -> Network:
        """Returns the prefix tree of some forms: each its spoken words, written text and value."""
        builder = NetworkBuilder()
        builder.set_final(end := builder.add_state())
        states: dict[tuple[str, ...], int] = {}
        counted = []
        for form in forms:
            self._steps.take(1 + len(form[1]))
            counted.append(form)
        for words, (text, value) in {w: rest for w, *rest in reversed(counted) if w}.items():
            for prefix in (words[:length] for length in range(len(words) + 1)):
                if prefix not in states:
                    source = states[prefix[:-1]] if prefix else START
                    symbol = LabelledWord(prefix[-1]) if prefix else Mark(Action.OPEN)
                    states[prefix] = builder.add_state()
                    builder.add_arc(source, states[prefix], word_cost * bool(prefix), symbol)
            builder.add_arc(states[words], end, 0.0, Mark(Action.REPLACE, text, json.dumps(value)))
        return builder.finish()


class _Size(NamedTuple):
    forms: int
    letters: int
    """The length of the longest form."""


class _FormCounter:
    """Refuses a list's value that is too large for hassil to write out, without writing it out."""

    def __init__(self, lists: dict[str, SlotList], rules: dict[str, Sentence]) -> None:
        self._lists, self._rules = lists, rules
        self._known: dict[int, _Size] = {}

    def size(self, node: Expression) -> _Size:
        if id(node) not in self._known:
            forms, letters = self._known[id(node)] = self._measured(node)
            if forms > _MOST_FORMS:
                raise SemdecError(f"a value of a list may have {_MOST_FORMS:,} forms at most")
            if letters > _LONGEST_FORM:
                raise SemdecError(f"a value of a list may have {_LONGEST_FORM:,} letters at most")
        return self._known[id(node)]

    def _measured(self, node: Expression) -> _Size:
        match node:
            case TextChunk():
                return _Size(1, len(node.text))
            case Alternative():
                return self._of_any(node.items)
            case Group():
                sizes = [*map(self.size, node.items)]
                orders = math.factorial(len(sizes)) if isinstance(node, Permutation) else 1
                # An empty part counts as a letter, since it too takes time to write.
                letters = sum(max(size.letters, 1) for size in sizes)
                return _Size(orders * math.prod(size.forms for size in sizes), letters)
            case RuleReference(rule_name=name) if name in self._rules:
                return self.size(self._rules[name].expression)
            case ListReference(list_name=name):
                if isinstance(inner := self._lists.get(name), TextSlotList):
                    return self._of_any([value.text_in for value in inner.values])
                if isinstance(inner, RangeSlotList):
                    return _Size(len([*islice(inner.get_numbers(), _MOST_FORMS + 1)]), 1)
        return _Size(1, 1)

    def _of_any(self, options: list[Expression]) -> _Size:
        sizes = [*map(self.size, options)] or [_Size(1, 0)]
        return _Size(sum(size.forms for size in sizes), max(size.letters for size in sizes))


def required_values(wanted: Any) -> list[Any] | None:
    """Returns the values that a key of a block's context allows, or None if any will do."""
    value = wanted.get("value") if isinstance(wanted, dict) else wanted
    return value if isinstance(value, list) or value is None else [value]


def _fits(value: TextSlotValue, keys: frozenset[str], block: IntentData) -> bool:
    """Returns whether a value suits a block's context. `keys` are those of its whole list."""
    context = value.context or {}
    for key, wanted in block.requires_context.items():
        allowed = required_values(wanted)
        if key in keys and (key not in context or (allowed and context[key] not in allowed)):
            return False
    return not any(
        key in context and context[key] in (required_values(unwanted) or ())
        for key, unwanted in block.excludes_context.items()
    )
