"""What a corpus says about each slot type's values: how they are said, and what they mean."""

from __future__ import annotations

import json
import logging
import re
from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from semdec.data_prep.corpus import Corpus, TypeDeclaration
from semdec.data_prep.grammar.syntaxes import read_rule
from semdec.errors import InputError
from semdec.expressions.tree import Entity, Expression
from semdec.languages.entities import (
    FREE_TEXT,
    check_entity,
    entity_value,
    is_entity,
    kind_of,
)
from semdec.languages.language import Language
from semdec.results import Value
from semdec.symbols import Role

log = logging.getLogger(__name__)

Phrase = tuple[str, ...]

_JSON_LITERAL = re.compile(r"true|false|-?(?:0|[1-9][0-9]{0,17})(?:\.[0-9]+)?")


class TypeGrammar(NamedTuple):
    expression: Expression
    rules: dict[str, Expression]


@dataclass(eq=False)
class SlotType:
    name: str
    language: Language
    counts: Counter[Phrase] = field(default_factory=Counter)
    """Each known phrase, with how often the sentences use it, which may be never."""
    values: dict[Phrase, Value] = field(default_factory=dict)
    stated: set[Phrase] = field(default_factory=set)
    """The phrases whose values the corpus states, rather than leaves to a grammar."""
    has_lookup: bool = False
    grammar: TypeGrammar | None = None
    weights: dict[Phrase, float] | None = None
    """If set, these weight the phrases instead of `counts`."""

    @property
    def is_open(self) -> bool:
        """With no list or grammar, the examples are all that is known of its values."""
        return not self.has_lookup and self.grammar is None

    @property
    def entity(self) -> str | None:
        """Its type in the library, if it has one."""
        expression = self.grammar.expression if self.grammar else None
        return expression.name if isinstance(expression, Entity) else None

    @property
    def novelty(self) -> float:
        """The chance of a new value. By Good-Turing, they are as common as those seen once."""
        once = sum(count <= 1 for count in self.counts.values())
        return (once + 0.5) / (self.counts.total() + len(self.counts) + 1)

    def learn(self, text: str, value: str | None = None) -> None:
        """Add a phrase and its value. If the phrase already has a value, that is kept."""
        if phrase := self.language.spoken_words(text):
            self.counts[phrase] += 0
            self.values.setdefault(phrase, self.typed(value or text.strip(" ,;?!")))
            if value is not None:
                self.stated.add(phrase)

    def typed(self, value: str) -> Value:
        """Convert a value if the type is a built-in entity: for ``cardinal``, "12" becomes 12."""
        if (entity := self.entity) and entity != FREE_TEXT:
            if kind_of(entity) not in ("digits", "letters") and _JSON_LITERAL.fullmatch(value):
                found = json.loads(value)
            else:
                found = entity_value(entity, self.language.spoken_words(value), self.language)
            return value if found is None else found
        return value

    def canonical_values(self) -> dict[str, Value | None]:
        """Returns values by spoken words. An example that is not of its type has None."""

        def has_value(phrase: Phrase) -> bool:
            if self.entity in (None, FREE_TEXT) or phrase in self.stated:
                return True
            return entity_value(self.entity or "", phrase, self.language) is not None

        return {" ".join(p): value if has_value(p) else None for p, value in self.values.items()}

    def probabilities(self) -> dict[Phrase, float]:
        weights = self.weights or {phrase: count + 1.0 for phrase, count in self.counts.items()}
        total = sum(weights.values())
        return {phrase: weight / total for phrase, weight in weights.items()}


def prefix_masses(phrases: Mapping[Phrase, float]) -> dict[Phrase, float]:
    """For each beginning of a phrase, the total probability of the phrases that have it."""
    mass: dict[Phrase, float] = {}
    for phrase, probability in phrases.items():
        for length in range(1, len(phrase) + 1):
            mass[phrase[:length]] = mass.get(phrase[:length], 0.0) + probability
    return mass


def slot_types(corpus: Corpus) -> dict[str, SlotType]:
    """The type of each slot, by slot name. Slots may share one."""
    language = corpus.language
    values = [
        segment
        for sentence in corpus.sentences
        for segment in sentence.segments
        if segment.role is Role.VALUE and language.spoken_words(segment.text)
    ]
    type_names = _schema_types(corpus)
    for segment in values:
        type_names.setdefault(segment.name, segment.slot_type)
    types = {name.lower(): SlotType(name, language) for name in type_names.values()}
    by_slot = {slot: types[name.lower()] for slot, name in type_names.items()}
    # Lookups and declarations are named after a type or, as well, after a slot.
    by_name = {slot.lower(): slot_type for slot, slot_type in by_slot.items()} | types

    listed = {entry.slot_type.lower() for entry in corpus.lookups}
    for slot in corpus.schema:
        if is_entity(name := slot.slot_type.lower(), language) and name not in listed:
            by_slot[slot.name].grammar = _grammar(
                TypeDeclaration(slot.name, name, slot.place), language
            )
    for declaration in corpus.declarations:
        if declaration.name.lower() not in by_name and declaration.may_be_unused:
            continue
        if declaration.name.lower() not in by_name:
            raise InputError(declaration.place, f"no slot or type is named {declaration.name!r}")
        by_name[declaration.name.lower()].grammar = _grammar(declaration, language)
    for segment in values:
        by_slot[segment.name].counts[language.spoken_words(segment.text)] += 1
        if segment.value is not None:
            by_slot[segment.name].learn(segment.text, segment.value)
    for entry in corpus.lookups:
        if slot_type := by_name.get(entry.slot_type.lower()):
            slot_type.learn(entry.text, entry.value)
            slot_type.has_lookup = True
    for (slot_type, text), _ in Counter((by_slot[v.name], v.text) for v in values).most_common():
        slot_type.learn(text)
    for slot_type in types.values():
        _apply_synonyms(slot_type, corpus)
    for slot in corpus.schema:
        if not (by_slot[slot.name].counts or by_slot[slot.name].grammar):
            raise InputError(
                slot.place, f"the type {slot.slot_type!r} has no values and no examples"
            )
    return by_slot


def warn_of_unused_lookups(corpus: Corpus, types: dict[str, SlotType]) -> None:
    used = {name.lower() for slot, slot_type in types.items() for name in (slot, slot_type.name)}
    if unused := {e.slot_type for e in corpus.lookups if e.slot_type.lower() not in used}:
        log.warning("lookups that name no slot or type are left out: %s", ", ".join(sorted(unused)))


def _schema_types(corpus: Corpus) -> dict[str, str]:
    type_names: dict[str, str] = {}
    for slot in corpus.schema:
        if (first := type_names.setdefault(slot.name, slot.slot_type)) != slot.slot_type:
            raise InputError(
                slot.place, f"another task gives the slot {slot.name!r} the type {first!r}"
            )
    return type_names


def _grammar(declaration: TypeDeclaration, language: Language) -> TypeGrammar:
    definition, place = declaration.definition, declaration.place
    file, is_rule, rule = definition.rpartition("#")
    if is_rule:
        return TypeGrammar(*read_rule(Path(place.file).parent / file, rule, place))
    check_entity(definition.lower(), language, place)
    return TypeGrammar(Entity(definition.lower(), place), {})


def _apply_synonyms(slot_type: SlotType, corpus: Corpus) -> None:
    """A group of synonyms joins a type that already has its value or one of its phrases."""
    groups: defaultdict[str, list[Phrase]] = defaultdict(list)
    for synonym in corpus.synonyms:
        groups[synonym.value].append(corpus.language.spoken_words(synonym.text))
    phrases, values = set(slot_type.values), set(map(str, slot_type.values.values()))
    for value, group in groups.items():
        if value in values or not phrases.isdisjoint([corpus.language.spoken_words(value), *group]):
            for phrase in filter(None, group):
                slot_type.values[phrase] = slot_type.typed(value)
                slot_type.counts[phrase] += 0
                slot_type.stated.add(phrase)
