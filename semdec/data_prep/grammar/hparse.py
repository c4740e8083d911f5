"""HTK's HParse notation: variables, then one network in brackets. The file names the intent."""

from __future__ import annotations

import re
from pathlib import Path

from semdec.data_prep.grammar.scanner import Scanner
from semdec.data_prep.htk_text import is_sentence_mark, unquoted
from semdec.errors import InputError, Place
from semdec.expressions.tree import (
    NOTHING,
    Expression,
    Grammar,
    Reference,
    Repeat,
    Words,
    rule_key,
)

_COMMENT = r"/\*[\s\S]*?\*/"
_NAME = r"(?:\\.|[^\s{}\[\]<>|=$();\\/*%])+"
_DEFINITION = rf"\$({_NAME})\s*="
# HParse's own grammars often spell out the pauses, which here are allowed everywhere.
_PAUSES = ("sil", "sp")


def is_hparse(text: str) -> bool:
    """Whether the text is HParse. SRGS also defines ``$name = …;``, but ends with a semicolon."""
    text = re.sub(rf"{_COMMENT}|/\*[\s\S]*", " ", text).strip()
    if re.match(_DEFINITION, text):
        return not text.endswith(";") and not re.search(r"^[ \t]*(?:root|public)\s", text, re.M)
    has_operator = re.search(r"[|<{]|SENT-START", text)
    return text.startswith("(") and text.endswith(")") and bool(has_operator)


def read_hparse(text: str, file: Path) -> Grammar:
    return _Parser(text, file).grammar()


class _Parser:
    def __init__(self, text: str, file: Path) -> None:
        self._file = file
        self._scanner = Scanner(text, file, rf"(?:\s+|{_COMMENT})*")
        self._rules: dict[str, Expression] = {}

    def grammar(self) -> Grammar:
        scanner = self._scanner
        while scanner.sees(r"\$"):
            place, name = scanner.place, scanner.expect(_DEFINITION, "'$variable ='")[1]
            if (key := rule_key(self._file, name)) in self._rules:
                raise InputError(place, f"${name} is already defined")
            self._rules[key] = self._alternatives()
            scanner.expect(";", "';'")
        network = scanner.group(self._alternatives) if scanner.sees(r"\(") else None
        if network is None:
            raise scanner.unexpected("the network, in round brackets")
        scanner.expect(r"\Z", "the end after the network")
        return Grammar(Place(self._file), {self._file.stem: network}, self._rules)

    def _alternatives(self) -> Expression:
        return self._scanner.alternatives(self._item, weighted=False)

    def _item(self) -> Expression | None:
        scanner, place = self._scanner, self._scanner.place
        if scanner.sees(_DEFINITION):  # the variable before has lost its ';'
            return None
        if variable := scanner.take(rf"\$({_NAME})"):
            if (key := rule_key(self._file, variable[1])) not in self._rules:
                raise InputError(place, f"${variable[1]} is not defined above")
            return Reference(key, place)
        # What follows % is an external name, which only HTK 1 used.
        if name := scanner.take(rf"({_NAME})(?:%(?:%|{_NAME}))?"):
            word = unquoted(name[1])
            return NOTHING if is_sentence_mark(word) or word.lower() in _PAUSES else Words(word)
        return scanner.group(self._alternatives) or self._loop(place)

    def _loop(self, place: Place) -> Expression | None:
        scanner = self._scanner
        if scanner.sees("<<"):
            raise InputError(place, "context-dependent loops, << >>, are not supported")
        if not scanner.sees("[{<]"):
            return None
        least = int(scanner.sees("<"))
        return Repeat(scanner.enclosed(self._alternatives), least, None)
