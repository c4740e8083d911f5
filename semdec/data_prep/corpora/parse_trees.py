"""Semantic parses in bracket notation: ``[!S! to_word [LOC denver_city LOC] !S!]``."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import groupby
from pathlib import Path

from semdec.data_prep.corpus import Corpus, Segment, Sentence
from semdec.errors import InputError, Place
from semdec.files.text.text_files import numbered_lines
from semdec.symbols import Role

ROOT = "!S!"
ROOT_BRACKET = re.compile(rf"\[{ROOT}|{ROOT}\]", re.IGNORECASE)

_TOKEN = re.compile(r"\[[^\s\[\]]*|[^\s\[\]]*\]|[^\s\[\]]+")
_TAGGED_WORD = re.compile(r"(.+)[_=][^_=]+")
_DEEPEST = 50


@dataclass
class _Node:
    label: str
    place: Place
    children: list[_Node | str] = field(default_factory=list)

    @property
    def constituents(self) -> list[_Node]:
        return [child for child in self.children if isinstance(child, _Node)]

    @property
    def wrapper(self) -> _Node | None:
        """The child that covers all of this node, if one does."""
        return self.constituents[0] if len(self.children) == len(self.constituents) == 1 else None


def read_parse_trees(text: str, file: Path) -> Corpus:
    """Reads trees. Labels that only cover whole sentences are intents; the innermost are slots."""
    roots = list(_roots(text, file))
    inner = {label for root in roots for label in _labels_under(root.wrapper or root)}
    sentences = []
    for root in roots:
        top = root.wrapper if root.wrapper and root.wrapper.label not in inner else root
        intent = None if top is root else top.label
        sentences.append(Sentence(tuple(_segments(top, ())), intent, root.place))
    return Corpus(tuple(sentences))


def _roots(text: str, file: Path) -> Iterator[_Node]:
    """Yields the root of each tree, which may run over several lines."""
    open_nodes: list[_Node] = []
    for place, line in numbered_lines(text, file):
        for token in _TOKEN.findall(line) if line[0] != "#" else ():
            if token in ("[", "]"):
                cause = f"a {token!r} without its label; write [LABEL words LABEL]"
                raise InputError(place, cause)
            if token.upper() == f"[{ROOT}":
                _check_all_closed(open_nodes)
                open_nodes.append(_Node(ROOT, place))
            elif not open_nodes:
                raise InputError(place, f"{token!r} is outside [{ROOT} ... {ROOT}]")
            elif token.startswith("["):
                if len(open_nodes) > _DEEPEST:
                    raise InputError(place, f"brackets nest more than {_DEEPEST} deep")
                open_nodes[-1].children.append(node := _Node(token[1:], place))
                open_nodes.append(node)
            elif token.endswith("]"):
                _check_closes(token, node := open_nodes.pop(), place)
                if not open_nodes:
                    yield node
            else:
                word = tagged[1] if (tagged := _TAGGED_WORD.fullmatch(token)) else token
                open_nodes[-1].children.append(word.replace("_", " "))
    _check_all_closed(open_nodes)


def _check_closes(token: str, node: _Node, place: Place) -> None:
    if token[:-1].lower() != node.label.lower():
        raise InputError(place, f"expected '{node.label}]' to close '[{node.label}', not {token!r}")
    if not node.children:
        raise InputError(place, f"'[{node.label}' holds no words")


def _check_all_closed(open_nodes: list[_Node]) -> None:
    if open_nodes:
        label = open_nodes[-1].label
        raise InputError(open_nodes[-1].place, f"'[{label}' is never closed by '{label}]'")


def _labels_under(node: _Node) -> Iterator[str]:
    for child in node.constituents:
        yield child.label
        yield from _labels_under(child)


def _segments(node: _Node, path: tuple[str, ...]) -> Iterator[Segment]:
    for is_word, run in groupby(node.children, key=lambda child: isinstance(child, str)):
        if not is_word:
            for child in run:
                assert isinstance(child, _Node)
                yield from _segments(child, (*path, child.label))
        elif path and not node.constituents:
            yield Segment(" ".join(map(str, run)), Role.VALUE, ".".join(path))
        else:
            yield Segment(" ".join(map(str, run)))
