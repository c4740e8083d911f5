"""Recognising a grammar's syntax by its content."""

from __future__ import annotations

import re
from collections.abc import Callable
from pathlib import Path

from semdec.data_prep.grammar.alexa import read_alexa
from semdec.data_prep.grammar.hparse import is_hparse, read_hparse
from semdec.data_prep.grammar.jsgf import read_jsgf
from semdec.data_prep.grammar.rhasspy import SECTION, read_rhasspy
from semdec.data_prep.grammar.rhino import read_rhino
from semdec.data_prep.grammar.srgs import read_srgs
from semdec.errors import InputError, Place
from semdec.expressions.tree import Expression, Grammar, Reference, Scope, rule_key
from semdec.files.text.text_files import is_file, numbered_lines, read_wording
from semdec.symbols import Action, Mark

GrammarReader = Callable[[str, Path], Grammar]

_SIGNS: list[tuple[str, GrammarReader]] = [
    (r'\A\s*\{[\s\S]*?"languageModel"\s*:', read_alexa),
    (r"\A(?:[-#].*\n|[ \t]*\n)*context[ \t]*:[\s\S]*?^[ \t]+expressions[ \t]*:", read_rhino),
    (r"\A\s*#\s*ABNF|^[ \t]*(?:(?:public|private)\s+)?\$\w+\s*=", read_srgs),
    (r"\A\s*#\s*JSGF|^[ \t]*grammar\s+[\w.$-]+\s*;|^[ \t]*public\s*<[^<>\s]+>\s*=", read_jsgf),
]
_READERS_BY_SUFFIX: dict[str, GrammarReader] = {
    ".abnf": read_srgs,
    ".gram": read_jsgf,
    ".ini": read_rhasspy,
    ".jsgf": read_jsgf,
}


def parse_grammar(text: str, file: Path) -> Grammar | None:
    """Parses a grammar in any syntax, or returns None if the text is not one."""
    reader = _reader_for(text, file)
    try:
        return reader(text, file) if reader else None
    except RecursionError:
        raise InputError(Place(file), "repeats or imports are nested too deeply") from None


def _reader_for(text: str, file: Path) -> GrammarReader | None:
    first = next((line for _, line in numbered_lines(text, file) if line[0] not in "#;"), "")
    if first.startswith("<") and re.search(r"<(?:\w+:)?grammar[\s>]", text):
        return read_srgs
    if SECTION.fullmatch(first) and not first.startswith(("[{", '["')):
        return read_rhasspy
    if is_hparse(text):
        return read_hparse
    for sign, reader in _SIGNS:
        if re.search(sign, text, re.MULTILINE | re.IGNORECASE):
            return reader
    return _READERS_BY_SUFFIX.get(file.suffix.lower())


def read_rule(file: Path, name: str, place: Place) -> tuple[Expression, dict[str, Expression]]:
    """One rule of a grammar file as a value, and all the rules that it may refer to."""
    if not is_file(file):
        raise InputError(place, f"the grammar {file} is not there")
    if not (grammar := parse_grammar(read_wording(file), file)):
        raise InputError(place, f"{file} is not a grammar")
    rules = grammar.rules
    if rule_key(file, name) not in rules:
        raise InputError(place, f"{file} has no rule {name!r}")
    return Scope(Reference(rule_key(file, name), place), Mark(Action.RULE, name)), rules
