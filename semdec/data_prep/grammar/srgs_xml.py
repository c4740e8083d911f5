"""SRGS in its XML form."""

from __future__ import annotations

from pathlib import Path

from semdec.data_prep.grammar.scanner import parse_weight
from semdec.data_prep.grammar.script_tags import tag_marks
from semdec.data_prep.grammar.srgs_document import SPECIAL_RULES, SrgsDocument, repeated
from semdec.errors import InputError, Place
from semdec.expressions.tree import Choice, Expression, Words, sequence
from semdec.files.text.xml_text import Element, parse_xml

_NAMESPACE = "http://www.w3.org/2001/06/grammar"
_HEADERS = {
    "xml:lang": "language",
    "xml:base": "base",
    "mode": "mode",
    "root": "root",
    "tag-format": "tag-format",
}


def parse_srgs_xml(text: str, file: Path) -> SrgsDocument:
    roots = parse_xml(text, file)
    if len(roots) != 1 or roots[0].name != "grammar":
        raise InputError(Place(file, 1), "expected one <grammar> element")
    root = roots[0]
    if root.namespace != _NAMESPACE:
        raise InputError(root.place, f'SRGS requires <grammar xmlns="{_NAMESPACE}">')
    if root.attributes.get("version") != "1.0":
        raise InputError(root.place, 'SRGS requires <grammar version="1.0">')
    headers = {_HEADERS[name]: value for name, value in root.attributes.items() if name in _HEADERS}
    document = SrgsDocument(file, "application/srgs+xml", headers)
    for element in root.elements:
        if element.name == "meta":
            headers[f"meta {element.attributes.get('name')}"] = element.attributes.get(
                "content", ""
            )
        elif element.name == "rule":
            name, items = element.required("id"), _content(element, document)
            if not items:
                raise InputError(element.place, f'the rule {name!r} is empty; use special="NULL"')
            is_public = element.attributes.get("scope", "").strip().lower() == "public"
            document.define(name, sequence(*items), is_public, element.place)
        elif element.namespace == _NAMESPACE and element.name not in ("lexicon", "metadata", "tag"):
            raise InputError(element.place, f"<{element.name}> cannot stand outside a rule")
    document.check_headers(root.place)
    return document


def _content(element: Element, document: SrgsDocument) -> list[Expression]:
    """Returns an element's expressions, skipping examples and other namespaces."""
    items: list[Expression] = []
    for child in element.content:
        if isinstance(child, str):
            items += [Words(child.replace('"', " "))] if child.strip() else []
        elif child.namespace == _NAMESPACE and child.name != "example":
            items.append(_expression(child, document))
    return items


def _expression(element: Element, document: SrgsDocument) -> Expression:
    attributes, place = element.attributes, element.place
    match element.name:
        case "token":
            return Words(element.text)
        case "tag":
            return tag_marks(element.text, document.headers.get("tag-format", ""), place)
        case "item":
            item = sequence(*_content(element, document))
            if "repeat" not in attributes:
                return item
            return repeated(item, attributes["repeat"], attributes.get("repeat-prob"), place)
        case "one-of":
            options = element.elements
            if element.text.strip() or not options or any(o.name != "item" for o in options):
                raise InputError(place, "<one-of> must hold <item> elements, and nothing else")
            weights = (parse_weight(o.attributes.get("weight", "1"), o.place) for o in options)
            return Choice(
                tuple(_expression(option, document) for option in options), tuple(weights)
            )
        case "ruleref" if "special" in attributes:
            if attributes["special"] not in SPECIAL_RULES:
                raise InputError(place, f"special must be one of {', '.join(SPECIAL_RULES)}")
            return SPECIAL_RULES[attributes["special"]]
        case "ruleref":
            return document.refer(element.required("uri"), attributes.get("type"), place)
    raise InputError(place, f"<{element.name}> cannot stand in a rule")
