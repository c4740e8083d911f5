"""The SSLM paper's XML: a schema of tasks and typed slots, and sentences with partial labels."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

from semdec.data_prep.corpora.placements import placements
from semdec.data_prep.corpus import (
    MOST_SLOTS,
    Corpus,
    LookupEntry,
    SchemaSlot,
    Segment,
    Sentence,
    TypeDeclaration,
    check_length,
)
from semdec.errors import InputError
from semdec.files.text.xml_text import Element, parse_xml
from semdec.languages.language import Language, WrittenWord
from semdec.symbols import Role

_DEEPEST_TYPE = 20
_TRUTH = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}


def read_sslm_xml(text: str, file: Path, language: Language) -> Corpus:
    elements = list(_unwrapped(parse_xml(text, file)))
    sentences = [
        _sentence(element, language) for element in elements if "text" in element.attributes
    ]
    definitions = [element for element in elements if "text" not in element.attributes]
    types = _types([element for element in definitions if element.name == "type"])
    schema: list[SchemaSlot] = []
    for task in definitions:
        if task.name == "task":
            for count, slot in enumerate(_slots(task.required("name"), task, types, "", ())):
                if count == MOST_SLOTS:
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


def _types(elements: list[Element]) -> dict[str, Element]:
    types: dict[str, Element] = {}
    for element in elements:
        if types.setdefault(name := element.required("name"), element) is not element:
            raise InputError(element.place, f"the type {name!r} is already defined")
        for part in element.elements:
            if part.name not in ("value", "slot"):
                raise InputError(part.place, f"expected <value> or <slot>, not <{part.name}>")
    return types


def _slots(
    task: str, owner: Element, types: dict[str, Element], prefix: str, inside: tuple[str, ...]
) -> Iterator[SchemaSlot]:
    """Yields a task's slots. One whose type has slots gives those, as ``outer.inner``."""
    for element in owner.elements:
        if element.name != "slot":
            raise InputError(element.place, f"expected <slot>, not <{element.name}>")
        name = prefix + element.required("name")
        type_name = element.attributes.get("type", element.required("name")).strip()
        if type_name in inside:
            raise InputError(element.place, f"the type {type_name!r} is nested in itself")
        if len(inside) > _DEEPEST_TYPE:
            raise InputError(element.place, f"types are nested more than {_DEEPEST_TYPE} deep")
        if type_name in types and any(part.name == "slot" for part in types[type_name].elements):
            yield from _slots(task, types[type_name], types, f"{name}.", (*inside, type_name))
        else:
            yield SchemaSlot(task, name, type_name, _is_required(element), element.place)


def _is_required(slot: Element) -> bool | None:
    written = slot.attributes.get("required", "").strip().lower()
    if written and written not in _TRUTH:
        raise InputError(slot.place, f'required must be "true" or "false", not {written!r}')
    return _TRUTH.get(written)


def _sentence(element: Element, language: Language) -> Sentence:
    """Reads a sentence. Its labels have no positions, so each takes the first place that fits."""
    text, values = element.required("text"), list(_values(element, ""))
    check_length(text, element.place)
    written = language.written_words(text)
    phrases = [language.spoken_words(value.text) for value in values]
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
