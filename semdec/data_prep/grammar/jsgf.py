"""JSGF: a public rule is an intent, and a tag names the slot that the item before it fills."""

from __future__ import annotations

import logging
import re
from pathlib import Path

from semdec.data_prep.faults import Faults
from semdec.data_prep.grammar.scanner import C_COMMENTS, CURLY_QUOTED, Scanner
from semdec.errors import InputError, Place
from semdec.expressions.tree import (
    IMPOSSIBLE,
    NOTHING,
    Entity,
    Expression,
    Grammar,
    Reference,
    Repeat,
    Words,
    replaced,
    rule_key,
    slot,
)
from semdec.files.text.text_files import is_file, read_wording

log = logging.getLogger(__name__)

_LIBRARY = "semdec"
_SPECIAL_RULES: dict[str, Expression] = {"NULL": NOTHING, "VOID": IMPOSSIBLE}
_SUFFIXES = (".gram", ".jsgf", ".jsg", ".grm")
_RULE_NAME = r"<\s*([^<>\s#]+)\s*>"
_SCRIPT = r"\s*(?:this|out|\$)\."
_ASSIGNMENT = r"""\$?(\w+)\s*=\s*(?:"([^"]+)"|'([^']+)'|(-?[\d.]+|true|false))[\s;]*"""
_WORD = r"""(?:[^\s;=|*+<>()\[\]{}"/]|(?<=\w)/(?=\w))+"""
_DEFINITION = re.compile(rf"(?i:(public)\s*)?{_RULE_NAME}\s*=")


def read_jsgf(text: str, file: Path) -> Grammar:
    grammar = Grammar(Place(file))
    main = _JsgfFile(text, file, {})
    grammar.intents = {
        name: Reference(rule_key(file, name), main.public[name]) for name in main.public
    }
    for loaded in main.files.values():
        grammar.rules |= loaded.linked_rules()
    return grammar


class _JsgfFile:
    def __init__(self, text: str, file: Path, files: dict[Path, _JsgfFile]) -> None:
        self.files = files
        files[file.resolve()] = self
        self.public: dict[str, Place] = {}
        self._file = file
        self._name = file.stem
        self._rules: dict[str, Expression] = {}
        self._imports: list[tuple[str, str, Place]] = []
        self._references: list[tuple[str, Place]] = []
        self._scanner = scanner = Scanner(text, file, C_COMMENTS)
        scanner.take(r"(?i)#\s*JSGF[^;\n]*;?")
        if declared := scanner.take(r"(?i)grammar\s+([^\s;]+)"):
            self._name = declared[1]
            scanner.expect(";", "';'")
        faults = Faults()
        while not scanner.sees(r"\Z"):
            try:
                self._statement()
            except InputError as error:
                faults.append(error)
                if error.place.file != file or not scanner.take(r"[^;]*;"):
                    break
        faults.raise_any()
        # Reading what is referred to now means that every file is known before linking.
        self._targets = {name: self._resolve(name, place) for name, place in self._references}
        for source, name, place in self._imports:
            if source != _LIBRARY and name != "*":
                self._load(source, place)._exported(name, place)

    def linked_rules(self) -> dict[str, Expression]:
        """Returns the rules by key, with one for each name that is imported or from the library."""
        return {
            rule_key(self._file, name): rule for name, rule in (self._targets | self._rules).items()
        }

    def _statement(self) -> None:
        scanner, place = self._scanner, self._scanner.place
        if imported := scanner.take(rf"(?i)import\s*{_RULE_NAME}"):
            source, _, name = imported[1].rpartition(".")
            if not source:
                raise InputError(place, "an import needs the form <grammar.rule> or <grammar.*>")
            self._imports.append((source, name, place))
        else:
            is_public, name = scanner.expect(_DEFINITION.pattern, "'<rule> ='").groups()
            if name in self._rules or name in _SPECIAL_RULES:
                raise InputError(place, f"<{name}> is already defined")
            self._rules[name] = self._alternatives()
            if is_public:
                self.public[name] = place
        scanner.expect(";", "';'")

    def _alternatives(self) -> Expression:
        return self._scanner.alternatives(self._item)

    def _item(self) -> Expression | None:
        scanner = self._scanner
        item = scanner.group(self._alternatives) or self._leaf()
        while item and (suffix := scanner.take(r"[*+]|\{((?:[^}\\]|\\.)*)\}")):
            if suffix[1] is None:
                item = Repeat(item, int(suffix[0] == "+"), None)
            elif suffix[1].strip():
                item = _tagged(item, re.sub(r"\\(.)", r"\1", suffix[1]), scanner.place)
        return item

    def _leaf(self) -> Expression | None:
        scanner = self._scanner
        if scanner.sees(_DEFINITION.pattern):  # the rule before has lost its ';'
            return None
        if scanner.sees("<"):
            place, name = scanner.place, scanner.expect(_RULE_NAME, "'<rule>'")[1]
            if name in _SPECIAL_RULES:
                return _SPECIAL_RULES[name]
            self._references.append((name, place))
            return Reference(rule_key(self._file, name), place)
        if quoted := scanner.take(r'"((?:[^"\\]|\\.)*)"') or scanner.take(CURLY_QUOTED):
            return Words(re.sub(r"\\(.)", r"\1", quoted[1]))
        word = scanner.take(_WORD)
        return Words(word[0]) if word else None

    def _resolve(self, name: str, place: Place) -> Expression:
        if name in self._rules:
            return self._rules[name]
        if name.startswith(f"{_LIBRARY}."):
            return Entity(name.partition(".")[2], place)
        # The dots of a range such as 1..9 do not separate a grammar from a rule.
        qualifier, _, rule = ("", "", name) if ".." in name else name.rpartition(".")
        if qualifier in (self._name, self._name.rpartition(".")[2]) and rule in self._rules:
            return Reference(rule_key(self._file, rule), place)
        sources = {
            source
            for source, imported, _ in self._imports
            if imported in (rule, "*") and qualifier in ("", source, source.rpartition(".")[2])
        }
        owners = [self._load(source, place) for source in sorted(sources - {_LIBRARY})]
        owners = [owner for owner in owners if rule in owner.public or len(sources) == 1]
        if len(owners) > 1:
            raise InputError(place, f"<{name}> is imported from several grammars; qualify it")
        if owners or qualifier:
            return (owners[0] if owners else self._load(qualifier, place))._exported(rule, place)
        if _LIBRARY in sources:
            return Entity(rule, place)
        raise InputError(place, f"<{name}> is not defined")

    def _exported(self, name: str, place: Place) -> Expression:
        if name not in self.public:
            raise InputError(place, f"{self._file.name} has no public rule <{name}>")
        return Reference(rule_key(self._file, name), place)

    def _load(self, grammar: str, place: Place) -> _JsgfFile:
        """Loads ``com.acme.polite`` from ``com/acme/polite.gram`` or ``polite.gram`` nearby."""
        parts = grammar.split(".")
        for stem in ("/".join(parts), grammar, parts[-1]):
            for suffix in (*_SUFFIXES, self._file.suffix):
                path = self._file.parent / f"{stem}{suffix}"
                if re.fullmatch(r"[\w$-]+(\.[\w$-]+)*", grammar) and is_file(path):
                    return self.files.get(path.resolve()) or _JsgfFile(
                        read_wording(path), path, self.files
                    )
        raise InputError(
            place, f"grammar {grammar!r} not found: no {parts[-1]}.gram beside this file"
        )


def _tagged(item: Expression, tag: str, place: Place) -> Expression:
    """Applies a tag: ``{slot}``, ``{slot=value}``, or a script that only assigns a constant."""
    if not re.match(_SCRIPT, tag):
        name, *value = re.split("[:=]", tag, maxsplit=1)
        return slot(replaced(item, value[0].strip()) if value else item, name.strip())
    if assigned := re.fullmatch(_SCRIPT + _ASSIGNMENT, tag):
        return slot(replaced(item, assigned[2] or assigned[3] or assigned[4]), assigned[1])
    log.warning("%s: the script {%s} is not run, so it fills no slot", place, tag.strip())
    return item
