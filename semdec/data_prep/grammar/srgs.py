"""Linking SRGS files into one grammar. Only local files are ever read."""

from __future__ import annotations

import json
import re
from dataclasses import replace
from pathlib import Path
from urllib.parse import unquote

from semdec.data_prep.grammar.script_tags import CURRENT_RULE, LATEST_RULE
from semdec.data_prep.grammar.srgs_abnf import parse_abnf
from semdec.data_prep.grammar.srgs_document import SrgsDocument
from semdec.data_prep.grammar.srgs_xml import parse_srgs_xml
from semdec.errors import InputError, Place
from semdec.expressions.references import RuleGraph, references_in
from semdec.expressions.tree import (
    Choice,
    Entity,
    Expression,
    Grammar,
    Reference,
    Repeat,
    Scope,
    Sequence,
    reachable_rules,
    rule_key,
    rule_name,
    walk,
)
from semdec.files.text.text_files import is_file, read_wording
from semdec.symbols import Action, Mark

_REMOTE = re.compile(r"[a-zA-Z][\w+.-]+:|[/\\]{2}")
_BUILT_IN = re.compile(r"builtin:(?:grammar/)?(.*)")
_VOICEXML_TYPES = {"boolean": "yes_no", "currency": "money", "number": "decimal", "phone": "digits"}


def _with_length(name: str, query: str, place: Place) -> str:
    """Returns the type for VoiceXML's ``digits?length=4`` or ``digits?minlength=3``."""
    kind = _VOICEXML_TYPES.get(name, name)
    given = dict(part.partition("=")[::2] for part in re.split("[;&]", query) if part)
    if given and (kind != "digits" or given.keys() - {"length", "minlength", "maxlength"}):
        raise InputError(place, f"only digits takes options, and only of its length: not {query!r}")
    lengths = given.get("length") or f"{given.get('minlength', 1)}..{given.get('maxlength', 99)}"
    return f"{kind}-{lengths}" if given else kind


def read_srgs(text: str, file: Path) -> Grammar:
    """Reads a grammar whose intents are the root and each public rule that it does not use."""
    linker = _Linker()
    document = linker.add(text, file)
    rules = linker.link()
    place, root = Place(file), document.headers.get("root")
    used = reachable_rules(rules[rule_key(file, root)], rules) if root else set()
    names = [root] if root else []
    names += [name for name in document.public if name != root and rule_key(file, name) not in used]
    intents: dict[str, Expression] = {
        name: Scope(Reference(rule_key(file, name), place), Mark(Action.ROOT_RULE, name))
        for name in names
    }
    return Grammar(place, intents, _with_rule_scopes(rules))


class _Linker:
    def __init__(self) -> None:
        self._documents: dict[Path, SrgsDocument] = {}
        self._unlinked: list[SrgsDocument] = []

    def add(self, text: str, file: Path) -> SrgsDocument:
        document = (parse_srgs_xml if text.lstrip().startswith("<") else parse_abnf)(text, file)
        self._documents[file.resolve()] = document
        self._unlinked.append(document)
        return document

    def link(self) -> dict[str, Expression]:
        rules = {}
        while self._unlinked:
            document = self._unlinked.pop()
            for name, body in document.rules.items():
                targets = {r: self._target(r, document) for r in references_in(body)}
                rules[rule_key(document.file, name)] = _substituted(body, targets)
        return rules

    def _target(self, reference: Reference, document: SrgsDocument) -> Expression:
        place = reference.place
        if built_in := _BUILT_IN.fullmatch(reference.rule):
            name, _, query = built_in[1].partition("?")
            return Scope(Entity(_with_length(name, query, place), place), Mark(Action.RULE, name))
        location, _, name = reference.rule.partition("#")
        owner = self._load(location, document, place) if location else document
        claimed = document.media_types.get(reference.rule, owner.media_type)
        if claimed != owner.media_type:
            raise InputError(place, f"{owner.file.name} is {owner.media_type}, not {claimed}")
        if not name and "root" not in owner.headers:
            raise InputError(place, f"{owner.file.name} has no root rule; name a rule with '#'")
        if name and name not in owner.rules:
            raise InputError(place, f"the rule {name!r} is not defined in {owner.file.name}")
        if name and owner is not document and name not in owner.public:
            raise InputError(place, f"the rule {name!r} of {owner.file.name} is not public")
        return Reference(rule_key(owner.file, name or owner.headers["root"]), place)

    def _load(self, location: str, document: SrgsDocument, place: Place) -> SrgsDocument:
        base = document.headers.get("base") or document.headers.get("meta base", "")
        if not _REMOTE.match(location) and not location.startswith("/"):
            location = base[: base.rfind("/") + 1] + location
        if _REMOTE.match(unquote(location)):
            raise InputError(place, f"{location} is never fetched; refer to a local copy instead")
        path = document.file.parent / unquote(location)
        if not is_file(path):
            raise InputError(place, f"the grammar {path} is not there")
        return self._documents.get(path.resolve()) or self.add(read_wording(path), path)


def _with_rule_scopes(rules: dict[str, Expression]) -> dict[str, Expression]:
    """Give a reference its own `out` only where tags can tell, which keeps the rest regular."""
    graph = RuleGraph(rules)
    with_values = graph.leading_to(key for key, body in rules.items() if _tags(body))
    cycles = {key: cycle for cycle in graph.cycles() for key in cycle}
    scoped = {}
    for key, body in rules.items():
        copies = (tag for tag in _tags(body) if tag.action is Action.COPY)
        read = {json.loads(tag.argument)[0] for tag in copies} - {CURRENT_RULE}
        scopes: dict[Reference, Expression] = {}
        for reference in references_in(body):
            target, name = reference.rule, rule_name(reference.rule)
            is_recursive = key in cycles.get(target, ())
            if read & {name, LATEST_RULE} or (target in with_values and not is_recursive):
                scopes[reference] = Scope(reference, Mark(Action.RULE, name))
        scoped[key] = _substituted(body, scopes)
    return scoped


def _tags(body: Expression) -> list[Mark]:
    """Returns the marks in a rule, with those of built-in rules, which have values too."""
    nodes = (node.closing if isinstance(node, Scope) else node for node in walk(body))
    return [node for node in nodes if isinstance(node, Mark)]


def _substituted(node: Expression, targets: dict[Reference, Expression]) -> Expression:
    if isinstance(node, Reference):
        return targets.get(node, node)
    if isinstance(node, Sequence | Choice):
        return replace(node, items=tuple(_substituted(item, targets) for item in node.items))
    if isinstance(node, Repeat):
        return replace(node, item=_substituted(node.item, targets))
    return node
