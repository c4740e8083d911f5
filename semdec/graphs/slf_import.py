"""HTK's Standard Lattice Format, as a word network. Times and acoustic scores are ignored."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from semdec.data_prep.htk_text import STRING, is_sentence_mark, unquoted
from semdec.data_prep.text_files import numbered_lines
from semdec.errors import InputError, Place, SemdecError
from semdec.graphs.network import START, Network, NetworkBuilder
from semdec.graphs.silent_cycles import has_silent_cycle, without_silent_cycles
from semdec.graphs.symbol_names import with_names_read
from semdec.lm.tokens import Token

_FIELD = re.compile(rf"(#.*)|([^\s=]+)=({STRING})|(\S+)")
_FIRST_LINE = re.compile(r"^[ \t]*([^#\s].*)", re.MULTILINE)
_HEADER_LINE = re.compile(r"[A-Za-z]+=\S")
_SIZE_OR_NODE = re.compile(r"(?:^|\s)(?:N|NODES|I)=\d")
_SHORT_NAMES = {
    "NODES": "N", "LINKS": "L", "SUBLAT": "S", "WORD": "W", "START": "S", "END": "E",
    "language": "l",
}  # fmt: skip
_LARGEST_COST = 1e30


class _Line(NamedTuple):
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

    def words(self) -> list[Token]:
        word = self.fields.get("W")
        return [Token(word)] if word and not is_sentence_mark(word) else []


@dataclass
class _Lattice:
    header: dict[str, _Line] = field(default_factory=dict)
    """The line that gives each field."""
    nodes: dict[int, _Line] = field(default_factory=dict)
    links: list[_Line] = field(default_factory=list)


def is_slf(text: str) -> bool:
    first = _FIRST_LINE.search(text)
    return bool(first and _HEADER_LINE.match(first[1]) and _SIZE_OR_NODE.search(text))


def read_slf(text: str, file: Path) -> Network:
    """The last lattice is the main one, and may use those before it."""
    sublattices: dict[str, Network] = {}
    network, base = None, math.e
    try:
        for lattice in _lattices(text, file):
            if "base" in lattice.header:
                base = _base(lattice.header["base"])
            network = _network(lattice, base, sublattices, file)
            if "S" in lattice.header:
                sublattices[lattice.header["S"].fields["S"]] = network
        if network is None or not (network := without_silent_cycles(network)).tokens:
            raise SemdecError("the network has no words")
        if has_silent_cycle(with_names_read(network)):
            raise SemdecError("a cycle has marks but no words")
    except InputError:
        raise
    except SemdecError as error:
        raise InputError(Place(file), str(error)) from error
    return network


def _lattices(text: str, file: Path) -> Iterator[_Lattice]:
    lattice = _Lattice()
    for place, content in numbered_lines(text, file):
        if content == ".":
            yield lattice
            lattice = _Lattice()
            continue
        line = _Line(place, _fields(content, place))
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
            fields[_SHORT_NAMES.get(name, name)] = unquoted(value)
    return fields


def _network(
    lattice: _Lattice, base: float, sublattices: dict[str, Network], file: Path
) -> Network:
    _check_sizes(lattice, file)
    builder = NetworkBuilder()
    # A node's word goes on each link into it. Only a sub-lattice has two states.
    entries = {number: builder.add_state() for number in lattice.nodes}
    exits = dict(entries)
    for number, node in lattice.nodes.items():
        if (name := node.fields.get("L")) is not None:
            if name not in sublattices:
                raise InputError(node.place, f"the sub-lattice {name!r} is not defined above")
            exits[number] = builder.add_state()
            inside = builder.insert(sublattices[name], exits[number])
            builder.add_arc(entries[number], inside[START], 0.0)
    ends = [(_node(link, "S", lattice), _node(link, "E", lattice)) for link in lattice.links]
    for link, (source, target) in zip(lattice.links, ends, strict=True):
        if (cost := _cost(link, base)) < _LARGEST_COST:
            words = link.words() or lattice.nodes[target].words()
            builder.add_chain(exits[source], entries[target], cost, words)
    first = _terminal("start", {target for _, target in ends}, lattice)
    builder.add_chain(START, entries[first], 0.0, lattice.nodes[first].words())
    builder.set_final(exits[_terminal("end", {source for source, _ in ends}, lattice)])
    return builder.finish()


def _check_sizes(lattice: _Lattice, file: Path) -> None:
    for name, what, found in (("N", "nodes", lattice.nodes), ("L", "links", lattice.links)):
        if not (line := lattice.header.get(name)):
            raise InputError(Place(file), f"expected {name}=, the number of {what}")
        if line.number(name) != len(found):
            raise InputError(line.place, f"expected {line.number(name)} {what}, found {len(found)}")


def _node(line: _Line, name: str, lattice: _Lattice) -> int:
    if (number := line.number(name)) not in lattice.nodes:
        raise InputError(line.place, f"node {number} is not defined")
    return number


def _terminal(name: str, linked: set[int], lattice: _Lattice) -> int:
    """The node that the header names, or else the one that is not `linked` on its outer side."""
    if name in lattice.header:
        return _node(lattice.header[name], name, lattice)
    if len(found := lattice.nodes.keys() - linked) != 1:
        raise InputError(lattice.header["N"].place, f"expected one {name} node, found {len(found)}")
    return found.pop()


def _base(line: _Line) -> float:
    if not (0 <= (base := line.real("base")) < math.inf and base != 1):
        raise InputError(line.place, f"{base:g} cannot be the base of logarithms")
    return base


def _cost(link: _Line, base: float) -> float:
    """A base of 0 means that the scores are plain probabilities."""
    if "l" not in link.fields:
        return 0.0
    score = link.real("l")
    if base:
        cost = -score * math.log(base)
    else:
        cost = -math.log(score) if score > 0 else math.inf if score == 0 else -math.inf
    if cost < -_LARGEST_COST:
        raise InputError(link.place, f"l={score:g} is out of range")
    return cost
