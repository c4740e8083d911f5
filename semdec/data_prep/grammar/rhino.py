"""A context of Picovoice's Rhino, as its console exports it."""

from __future__ import annotations

from pathlib import Path

import yaml

from semdec.data_prep.faults import Faults
from semdec.data_prep.grammar.scanner import Scanner
from semdec.errors import InputError, Place
from semdec.expressions.tree import (
    Entity,
    Expression,
    Grammar,
    Words,
    choice,
    optional,
    sequence,
    slot,
)
from semdec.files.text.yaml_text import node_fields, node_place, parse_yaml

_BUILT_IN = {
    "pv.SingleDigitInteger": ["0..9"], "pv.TwoDigitInteger": ["0..99"],
    "pv.Percent": ["percentage"],
    "pv.SingleDigitOrdinal": ["ordinal"], "pv.TwoDigitOrdinal": ["ordinal"],
    "pv.Alphabetic": ["letters-1"], "pv.Alphanumeric": ["letters-1", "digits-1"],
}  # fmt: skip

Lists = dict[str, list[tuple[Place, str]]]


def read_rhino(text: str, file: Path) -> Grammar:
    documents = [node_fields(node, file) for node in parse_yaml(text, file)]
    if not documents or "context" not in documents[0]:
        raise InputError(Place(file, 1), "expected 'context:'")
    context = node_fields(documents[0]["context"], file)
    expressions, slots, macros = (
        _lists(context.get(n), file) for n in ("expressions", "slots", "macros")
    )
    grammar, faults = Grammar(Place(file)), Faults()
    for intent, lines in expressions.items():
        sentences = []
        for place, line in lines:
            with faults.noting():
                scanner = Scanner(line, file, r"\s*", place.line or 1)
                sentences.append(_sequence(scanner, slots, macros))
                scanner.expect(r"\Z", "a word, a group or the end of the line")
        grammar.intents[intent] = choice(*sentences)
    faults.raise_any()
    return grammar


def _lists(node: yaml.Node | None, file: Path) -> Lists:
    if node is None or not node.value:
        return {}
    node_fields(node, file)  # only to validate: its result loses the case of the names
    found: Lists = {}
    for key, phrases in node.value:
        if not (phrases.id == "sequence" and all(item.id == "scalar" for item in phrases.value)):
            raise InputError(node_place(phrases, file), f"{key.value!r} must be a list of phrases")
        found[str(key.value)] = [(node_place(item, file), item.value) for item in phrases.value]
    return found


def _sequence(scanner: Scanner, slots: Lists, macros: Lists) -> Expression:
    """Parses items. ``[a, b]`` is a choice and ``(a, b)`` an optional one; they do not nest."""
    parts: list[Expression] = []
    while True:
        if group := scanner.take(r"\[([^\[\]()]*)\]|\(([^\[\]()]*)\)"):
            texts = (group[1] or group[2] or "").split(",")
            inner = (
                Scanner(text, Path(scanner.place.file), r"\s*", scanner.place.line or 1)
                for text in texts
            )
            options = choice(*(_sequence(part, slots, macros) for part in inner))
            parts.append(optional(options) if group[0][0] == "(" else options)
        elif named := scanner.take(r"\$([\w.]+):(\w+)"):
            entities = [Entity(name, scanner.place) for name in _BUILT_IN.get(named[1], ())]
            values = choice(*entities) if entities else _phrases(slots, named[1], "slot", scanner)
            parts.append(slot(values, named[2]))
        elif macro := scanner.take(r"@(\w+)"):
            parts.append(_phrases(macros, macro[1], "macro", scanner))
        elif word := scanner.take(r"[^\s\[\]()$@]+"):
            parts.append(Words(word[0]))
        else:
            return sequence(*parts)


def _phrases(lists: Lists, name: str, kind: str, scanner: Scanner) -> Expression:
    if not lists.get(name):
        raise InputError(scanner.place, f"no {kind} is named {name!r}")
    return choice(*(Words(text) for _, text in lists[name]))
