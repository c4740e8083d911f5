"""Rhasspy's ``sentences.ini``, with slot lists from the ``slots`` folder beside it."""

from __future__ import annotations

import json
import re
from pathlib import Path

from semdec.data_prep.faults import Faults
from semdec.data_prep.grammar.scanner import Scanner
from semdec.errors import InputError, Place
from semdec.expressions.tree import (
    NOTHING,
    Entity,
    Expression,
    Grammar,
    Reference,
    Scope,
    Words,
    choice,
    replaced,
    rule_key,
    slot,
)
from semdec.files.text.text_files import is_file, numbered_lines, read_wording
from semdec.symbols import Action, Mark

SECTION = re.compile(r"\[\s*([^\[\]\s()|<>]+|[\w-]+(?: +[\w-]+)+)\s*\](?:\s*[#;].*)?")

_CONVERTERS = ("int", "float", "bool", "lower", "upper")
_RULE = re.compile(r"([^\s=()\[\]{}|<>]+)\s*=(.*)")
_TEXT = r"[^\s:!()\[\]{}|<>]"
# A colon between digits is a time of day, unless what follows is more than its minutes.
_WORD = rf"\d\d?:[0-5]\d(?!{_TEXT})|(?:{_TEXT}|!(?![a-z]))+"
# Loose, so that a range that is written wrongly is refused rather than said.
_RANGE = rf"-?\d+(?:\.\d+)?\s*\.\.+\s*-?\d+(?:\.\d+)?(?:\s*,\s*[\d.]+)?(?!{_TEXT})"


def read_rhasspy(text: str, file: Path) -> Grammar:
    reader = _Reader(file)
    sentences: dict[str, list[Expression]] = {}
    faults = Faults()
    for place, line in _lines(text, file):
        if section := SECTION.fullmatch(line):
            reader.intent = section[1]
            continue
        if not reader.intent:
            raise InputError(place, "expected an [Intent] before the first sentence")
        with faults.noting():
            if rule := _RULE.fullmatch(line):
                reader.define(rule[1], rule[2], place)
            else:
                sentence = reader.parse(line.removeprefix("\\"), place)
                sentences.setdefault(reader.intent, []).append(sentence)
    faults += reader.undefined()
    faults.raise_any()
    intents = {intent: choice(*options) for intent, options in sentences.items()}
    return Grammar(Place(file), intents, reader.rules)


def _lines(text: str, file: Path) -> list[tuple[Place, str]]:
    """Returns the lines without comments, joined after a backslash and around a bar."""
    lines: list[tuple[Place, str]] = []
    for place, line in numbered_lines(text, file):
        if line[0] in "#;":
            continue
        line = re.sub(r"\s#\s.*", "", line).rstrip()
        if lines and (lines[-1][1].endswith(("|", "\\")) or line.startswith("|")):
            place, start = lines.pop()
            line = " ".join([start.removesuffix("\\"), line])
        lines.append((place, line))
    return lines


class _Reader:
    def __init__(self, file: Path) -> None:
        self.intent = ""
        self.rules: dict[str, Expression] = {}
        self._file = file
        self._references: list[tuple[str, Reference]] = []

    def define(self, name: str, body: str, place: Place) -> None:
        key = rule_key(self._file, f"{self.intent}.{name}")
        if key in self.rules:
            raise InputError(place, f"<{name}> is already defined")
        self.rules[key] = NOTHING  # so that a fault in it is not also one in each use of it
        self.rules[key] = self.parse(body, place)

    def parse(self, line: str, place: Place) -> Expression:
        scanner = Scanner(line, Path(place.file), r"\s*", place.line or 1)
        expression = self._alternatives(scanner)
        scanner.expect(r"\Z", "a word, a group or the end of the line")
        return expression

    def undefined(self) -> list[InputError]:
        lacking = ((name, ref) for name, ref in self._references if ref.rule not in self.rules)
        return [InputError(ref.place, f"<{name}> is not defined") for name, ref in lacking]

    def _alternatives(self, scanner: Scanner) -> Expression:
        return scanner.alternatives(lambda: self._item(scanner), weighted=False)

    def _item(self, scanner: Scanner) -> Expression | None:
        item = scanner.group(lambda: self._alternatives(scanner)) or self._leaf(scanner)
        if item is None and scanner.take(r"(?=:)"):
            item = NOTHING  # ":word" is written but not said
        if item is None:
            return None
        if substitute := scanner.take(rf":(?:\(([^()]*)\)|((?:{_TEXT}|:)*))", attached=True):
            item = replaced(item, (substitute[1] or substitute[2] or "").strip())
        if converters := scanner.take(r"(?:!\w+)+", attached=True):
            item = _converted(item, converters[0], scanner.place)
        while tag := scanner.take(r"\{\s*([^{}:!\s][^{}:!]*)(?::([^{}!]*))?((?:!\w+)*)\s*\}"):
            if tag[2] is not None:  # as in Rhasspy, it holds even if an optional item is not said
                item = Scope(item, Mark(Action.REPLACE, argument=json.dumps(tag[2].strip())))
            item = slot(_converted(item, tag[3], scanner.place), tag[1].strip())
        return item

    def _leaf(self, scanner: Scanner) -> Expression | None:
        if rule := scanner.take(r"<\s*([^<>\s#]+)\s*>"):
            name = rule[1] if "." in rule[1] else f"{self.intent}.{rule[1]}"
            reference = Reference(rule_key(self._file, name), scanner.place)
            self._references.append((rule[1], reference))
            return reference
        if numbers := scanner.take(_RANGE):
            return Entity("".join(numbers[0].split()), scanner.place)
        if listed := scanner.take(r"\$(\d*[^\W\d][\w/-]*(?:(?<=\d)\.\.\d+)?)((?:,[\w-]+)*)"):
            return self._slot_list(listed[1], listed[2].split(",")[1:], scanner.place)
        if not (word := scanner.take(_WORD)):
            return None
        if word[0] == "*":
            return Entity("text", scanner.place)
        if re.fullmatch(r"-?\d+\.\.|\.\.-?\d+", word[0]):
            raise InputError(
                scanner.place, f"the range {word[0]} needs both its ends, as in 1..100"
            )
        is_integer = re.fullmatch(r"0|-?[1-9]\d{0,14}", word[0])
        return replaced(Words(word[0]), int(word[0])) if is_integer else Words(word[0])

    def _slot_list(self, name: str, arguments: list[str], place: Place) -> Expression:
        if name.startswith("semdec/"):
            return Entity(name.partition("/")[2], place)
        if name in ("rhasspy/days", "rhasspy/months"):
            return Entity("weekday" if name.endswith("days") else "month", place)
        if name == "rhasspy/number" and len(arguments) >= 2:
            return Entity(",".join(["..".join(arguments[:2]), *arguments[2:]]), place)
        key = rule_key(self._file, f"${name}")
        if key not in self.rules:
            folder = self._file.parent / "slots"
            files = [path for path in (folder / name, folder / f"{name}.txt") if is_file(path)]
            if not files:
                cause = f"${name} needs its values in {folder / name}; slot programs are never run"
                raise InputError(place, cause)
            self.rules[key] = NOTHING  # a list may name itself
            lines = _lines(read_wording(files[0]), files[0])
            if not lines:
                raise InputError(Place(files[0]), "the list is empty")
            self.rules[key] = choice(*(self.parse(line, where) for where, line in lines))
        return Reference(key, place)


def _converted(item: Expression, converters: str, place: Place) -> Expression:
    for name in converters.split("!")[1:]:
        if name not in _CONVERTERS:
            raise InputError(
                place, f"!{name} is not one of the converters {', '.join(_CONVERTERS)}"
            )
        item = Scope(item, Mark(Action.CONVERT, name))
    return item
