"""The lines of HTK's Standard Lattice Format, which holds both networks and lattices."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from semdec.data_prep.htk_text import STRING, is_sentence_mark, unquoted
from semdec.errors import InputError, Place
from semdec.files.text.text_files import numbered_lines
from semdec.symbols import LabelledWord

_FIELD = re.compile(rf"(#.*)|([^\s=]+)=({STRING})|(\S+)")
_FIRST_LINE = re.compile(r"^[ \t]*([^#\s].*)", re.MULTILINE)
_HEADER_LINE = re.compile(r"[A-Za-z]+=\S")
_SIZE_OR_NODE = re.compile(r"(?:^|\s)(?:N|NODES|I)=\d", re.IGNORECASE)
# Long field names match in any case. START and END match only in capitals, since start= and end=
# are different fields, of the header.
_SHORT_NAMES = {
    "nodes": "N", "links": "L", "sublat": "S", "word": "W", "START": "S", "END": "E",
    "language": "l", "acoustic": "a", "time": "t", "base": "base",
}  # fmt: skip
_LARGEST_COST = 1e30


class SlfLine(NamedTuple):
    place: Place
    fields: dict[str, str]

    def number(self, name: str) -> int:
        text = self.fields.get(name, "")
        if not (text.isdecimal() and len(text) < 10):
            raise InputError(self.place, f"expected a whole number for {name}=, not {text!r}")
        return int(text)

    def real(self, name: str) -> float:
        try:
            if not math.isnan(value := float(self.fields[name])):
                return value
        except ValueError:
            pass
        raise InputError(self.place, f"expected a number for {name}=, not {self.fields[name]!r}")

    def log_score(self, name: str, base: float) -> float:
        """Returns a field as a natural log, or 0 if absent. A base of 0 means probabilities."""
        if name not in self.fields:
            return 0.0
        written = self.real(name)
        if base:
            score = written * math.log(base)
        else:
            score = math.log(written) if written > 0 else -math.inf if written == 0 else math.inf
        if score > _LARGEST_COST:
            raise InputError(self.place, f"{name}={written:g} is out of range")
        return score if score > -_LARGEST_COST else -math.inf

    def words(self) -> list[LabelledWord]:
        word = self.fields.get("W")
        return [LabelledWord(word)] if word and not is_sentence_mark(word) else []


@dataclass
class SlfLattice:
    header: dict[str, SlfLine] = field(default_factory=dict)
    """The line that gives each field."""
    nodes: dict[int, SlfLine] = field(default_factory=dict)
    links: list[SlfLine] = field(default_factory=list)

    def check_sizes(self, file: Path) -> None:
        for name, what, found in (("N", "nodes", self.nodes), ("L", "links", self.links)):
            if not (line := self.header.get(name)):
                raise InputError(Place(file), f"expected {name}=, the number of {what}")
            if (expected := line.number(name)) != len(found):
                raise InputError(line.place, f"expected {expected} {what}, found {len(found)}")

    def base(self, default: float = math.e) -> float:
        if not (line := self.header.get("base")):
            return default
        if not (0 <= (base := line.real("base")) < math.inf and base != 1):
            raise InputError(line.place, f"{base:g} cannot be the base of logarithms")
        return base

    def link_ends(self) -> list[tuple[int, int]]:
        return [(self._node(link, "S"), self._node(link, "E")) for link in self.links]

    def terminal(self, name: str, linked: set[int]) -> int:
        """The start or end node: the one that the header names, or else the one not `linked`."""
        if name in self.header:
            return self._node(self.header[name], name)
        if len(found := self.nodes.keys() - linked) != 1:
            cause = f"expected one {name} node, found {len(found)}"
            raise InputError(self.header["N"].place, cause)
        return found.pop()

    def _node(self, line: SlfLine, name: str) -> int:
        if (number := line.number(name)) not in self.nodes:
            raise InputError(line.place, f"node {number} is not defined")
        return number


def is_slf(text: str) -> bool:
    first = _FIRST_LINE.search(text)
    return bool(first and _HEADER_LINE.match(first[1]) and _SIZE_OR_NODE.search(text))


def slf_lattices(text: str, file: Path) -> Iterator[SlfLattice]:
    lattice = SlfLattice()
    for place, content in numbered_lines(text, file):
        if content == ".":
            yield lattice
            lattice = SlfLattice()
            continue
        line = SlfLine(place, _fields(content, place))
        if "J" in line.fields:
            lattice.links.append(line)
        elif "I" not in line.fields:
            lattice.header |= dict.fromkeys(line.fields, line)
        elif lattice.nodes.setdefault(line.number("I"), line) is not line:
            raise InputError(place, f"node {line.number('I')} is defined twice")
    if lattice.header or lattice.nodes:
        yield lattice


def _fields(line: str, place: Place) -> dict[str, str]:
    fields = {}
    for _, name, value, stray in _FIELD.findall(line):
        if stray:
            raise InputError(place, f"expected name=value, not {stray!r}")
        if name:
            fields[_SHORT_NAMES.get(name) or _SHORT_NAMES.get(name.lower(), name)] = unquoted(value)
    return fields
