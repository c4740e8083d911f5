"""XML with line numbers, and with no entities of its own: nothing is fetched or expanded."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from pathlib import Path
from xml.parsers import expat

from semdec.errors import InputError, Place

_DEEPEST_NESTING = 100
_XML_NAMESPACE = "http://www.w3.org/XML/1998/namespace "
_DECLARATION = re.compile(r"\A\s*<\?xml\b[^>]*\?>")
# Word processors and PDFs curl the quotes around attributes.
_CURLY_ATTRIBUTE = re.compile(r'(?<=\w)=[“”]([^“”"<]*)[“”](?=\s*(?:/?>|[\w:-]+=))')


@dataclass
class Element:
    name: str
    namespace: str
    attributes: dict[str, str]
    place: Place
    content: list[Element | str] = field(default_factory=list)

    @property
    def elements(self) -> list[Element]:
        return [child for child in self.content if isinstance(child, Element)]

    @property
    def text(self) -> str:
        return "".join(child for child in self.content if isinstance(child, str))

    def required(self, attribute: str) -> str:
        if not (value := self.attributes.get(attribute, "").strip()):
            raise InputError(self.place, f'<{self.name}> needs {attribute}="…"')
        return value


def parse_xml(text: str, file: Path) -> list[Element]:
    """Returns the top-level elements. There may be several, as in the SSLM paper's listings."""
    text = _DECLARATION.sub(lambda found: "\n" * found[0].count("\n"), text)
    text = _CURLY_ATTRIBUTE.sub(r'="\1"', text)
    is_wrapped = "<!DOCTYPE" not in text
    parser = expat.ParserCreate(namespace_separator=" ")
    open_elements = [Element("", "", {}, Place(file))]

    def here() -> Place:
        return Place(file, parser.CurrentLineNumber)

    def start(name: str, attributes: dict[str, str]) -> None:
        if len(open_elements) > _DEEPEST_NESTING:
            raise InputError(here(), f"elements are nested more than {_DEEPEST_NESTING} deep")
        namespace, _, local = name.rpartition(" ")
        # An optional attribute in the wrong case would otherwise be passed over.
        named = {k.replace(_XML_NAMESPACE, "xml:").lower(): v for k, v in attributes.items()}
        element = Element(local, namespace, named, here())
        open_elements[-1].content.append(element)
        open_elements.append(element)

    def add_text(data: str) -> None:
        content = open_elements[-1].content
        content.append(
            f"{content.pop()}{data}" if content and isinstance(content[-1], str) else data
        )

    def refuse_entity(name: str, *_: object) -> None:
        raise InputError(here(), f"the entity {name!r} is never fetched or expanded; write it out")

    def refuse_default(_: str, name: str, kind: str, default: str | None, is_fixed: int) -> None:
        if default is not None:
            raise InputError(here(), f"the default of {name!r} is never expanded; write it out")

    parser.buffer_text, parser.buffer_size = True, len(text) + 1
    parser.StartElementHandler = start
    parser.EndElementHandler = lambda _: open_elements.pop()
    parser.CharacterDataHandler = add_text
    parser.AttlistDeclHandler = refuse_default
    parser.EntityDeclHandler = parser.SkippedEntityHandler = refuse_entity
    try:
        parser.Parse(f"<all>{text.rstrip()}</all>" if is_wrapped else text, True)
    except expat.ExpatError as error:
        cause = f"not valid XML: {expat.ErrorString(error.code)}"
        if error.code == expat.errors.codes[expat.errors.XML_ERROR_TAG_MISMATCH]:
            unclosed = open_elements[-1]
            cause += f" (<{unclosed.name}> of line {unclosed.place.line} is still open)"
        raise InputError(Place(file, error.lineno), cause) from error
    top = open_elements[0].elements
    return top[0].elements if is_wrapped else top
