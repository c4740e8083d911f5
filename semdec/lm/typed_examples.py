"""Making a corpus's examples of typed slots fit their types."""

from __future__ import annotations

import logging
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

from semdec.data_prep.corpus import Corpus, Segment, TypeDeclaration
from semdec.errors import Place
from semdec.languages.entities import FREE_TEXT, entity_value
from semdec.lm.slot_values import SlotType, slot_types
from semdec.symbols import Role

log = logging.getLogger(__name__)


def with_examples_typed(corpus: Corpus) -> Corpus:
    """Turns ``[at 2pm](when)`` into ``at [2pm](when)``, and gives money the examples' currency."""
    if not (corpus.declarations or corpus.schema):
        return corpus
    types = slot_types(corpus)
    sentences = tuple(
        replace(
            s, segments=tuple(p for whole in s.segments for p in _fitted(whole, types, s.place))
        )
        for s in corpus.sentences
    )
    declarations = (*corpus.declarations, *_currencies(types))
    return replace(corpus, sentences=sentences, declarations=declarations)


def _fitted(segment: Segment, types: dict[str, SlotType], place: Place) -> list[Segment]:
    slot_type = types.get(segment.name) if segment.role is Role.VALUE else None
    if slot_type is None or slot_type.entity in (None, FREE_TEXT):
        return [segment]
    entity, language, chunks = slot_type.entity or "", slot_type.language, segment.text.split()
    if (phrase := language.spoken_words(segment.text)) in slot_type.stated:
        return [segment]
    if not phrase or entity_value(entity, phrase, language) is not None:
        return [segment]
    first = 0
    while first < len(chunks) and language.fold(chunks[first]) in language.phrasing().prepositions:
        first += 1
    numbers = language.number_words()
    for stop in (len(chunks), len(chunks) - 1):
        before, inside, unit = (
            " ".join(c) for c in (chunks[:first], chunks[first:stop], chunks[stop:])
        )
        value = entity_value(entity, language.spoken_words(inside), language) if inside else None
        # A word after a plain number is its unit. After a time or a date it might change it.
        is_unit = isinstance(value, int | float) and numbers.isdisjoint(language.spoken_words(unit))
        if value is not None and (is_unit or not unit):
            parts = Segment(before), replace(segment, text=inside), Segment(unit)
            return [part for part in parts if part.text]
    log.warning(
        "%s: %r is not of the type %s, so it is no match. State its value, as in [%s](%s:VALUE)",
        *(place, segment.text, entity, segment.text, segment.name),
    )
    return [segment]


def _currencies(types: dict[str, SlotType]) -> Iterator[TypeDeclaration]:
    """Yields money types whose default currency is the one that the examples use most."""
    for slot, slot_type in types.items():
        if slot_type.entity == "money":
            words = Counter(word for phrase in slot_type.counts.elements() for word in phrase)
            names = slot_type.language.currencies()
            codes = sorted(names, key=lambda code: -sum(words[word] for word in names[code]))
            if codes != list(names):
                yield TypeDeclaration(slot, "-".join(["money", *codes]), Place(slot))
