"""The SSLM paper's XML: a schema of tasks and typed slots, and sentences with partial labels."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

from semdec.data_prep.corpus import (
    Corpus,
    LookupEntry,
    Role,
    SchemaSlot,
    Segment,
    Sentence,
    TypeDeclaration,
)
from semdec.data_prep.normalise import WrittenWord, spoken_words, written_words
from semdec.data_prep.placements import placements
from semdec.data_prep.xml_text import Element, parse_xml
from semdec.errors import InputError

_MOST_SLOTS_IN_A_TASK = 1000


def read_sslm_xml(text: str, file: Path) -> Corpus:
    elements = list(_unwrapped(parse_xml(text, file)))
    sentences = [_sentence(element) for element in elements if "text" in element.attributes]
    definitions = [element for element in elements if "text" not in element.attributes]
    types = {element.required("name"): element for element in definitions if element.name == "type"}
    schema: list[SchemaSlot] = []
    for task in definitions:
        if task.name == "task":
            for count, slot in enumerate(_slots(task.required("name"), task, types, "", ())):
                if count == _MOST_SLOTS_IN_A_TASK:
                    raise InputError(task.place, f"more than {count} slots, with those nested")
                schema.append(slot)
    lookups = [
        LookupEntry(name, value.text.strip(), value.attributes.get("out", value.text.strip()))
        for name, element in types.items()
        for value in element.elements
        if value.name == "value"
    ]
    declarations = [
        TypeDeclaration(name, element.required("is"), element.place)
        for name, element in types.items()
        if "is" in element.attributes
    ]
    return Corpus(
        tuple(sentences), tuple(lookups), declarations=tuple(declarations), schema=tuple(schema)
    )


def _unwrapped(elements: list[Element]) -> Iterator[Element]:
    """Tasks, types and sentences, inside whatever elements group them."""
    for element in elements:
        if "text" in element.attributes or element.name in ("task", "type"):
            yield element
        elif element.elements:
            yield from _unwrapped(element.elements)
        else:
            raise InputError(
                element.place,
                f'<{element.name}> is not a task, a type, or a sentence with text="…"',
            )


def _slots(
    task: str, owner: Element, types: dict[str, Element], prefix: str, inside: tuple[str, ...]
) -> Iterator[SchemaSlot]:
    """A slot whose type has slots of its own gives those, as ``outer.inner``."""
    for element in owner.elements:
        if element.name != "slot":
            raise InputError(element.place, f"expected <slot>, not <{element.name}>")
        name = prefix + element.required("name")
        type_name = element.attributes.get("type", element.required("name")).strip()
        if type_name in inside:
            raise InputError(element.place, f"the type {type_name!r} is nested in itself")
        if type_name in types and any(part.name == "slot" for part in types[type_name].elements):
            yield from _slots(task, types[type_name], types, f"{name}.", (*inside, type_name))
        else:
            required = {"true": True, "false": False}.get(
                element.attributes.get("required", "").lower()
            )
            yield SchemaSlot(task, name, type_name, required, element.place)


def _sentence(element: Element) -> Sentence:
    """The labels give no positions, so the segments show the first placement that fits."""
    text, values = element.required("text"), list(_values(element, ""))
    written = written_words(text)
    phrases = [spoken_words(value.text) for value in values]
    starts = next(placements([word.spoken for word in written], phrases), None)
    if starts is None:
        listing = ", ".join(repr(value.text) for value in values)
        raise InputError(element.place, f"the sentence has no separate place for each of {listing}")
    segments, position = [], 0
    for (first, stop), value in sorted(zip(starts, values, strict=True), key=lambda pair: pair[0]):
        segments += [*_unlabelled(text, written[position:first]), value]
        position = stop
    segments += _unlabelled(text, written[position:])
    return Sentence(tuple(segments), element.name, element.place, is_placed=False)


def _unlabelled(text: str, words: list[WrittenWord]) -> list[Segment]:
    return [Segment(text[words[0].start : words[-1].end])] if words else []


def _values(owner: Element, prefix: str) -> Iterator[Segment]:
    for element in owner.elements:
        if element.elements:
            yield from _values(element, f"{prefix}{element.name}.")
        else:
            value = element.attributes.get("value")
            yield Segment(element.required("text"), Role.VALUE, prefix + element.name, value=value)
