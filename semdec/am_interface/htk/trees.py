"""HHEd's decision trees, which give the states of any triphone."""

from __future__ import annotations

import re
from fnmatch import fnmatchcase
from pathlib import Path
from typing import NamedTuple

from semdec.errors import InputError, Place
from semdec.files.text.text_files import numbered_lines, read_text

_QUESTION = re.compile(r"""QS\s+(['"]?)(.+?)\1\s*\{(.*)\}""")
_HEADING = re.compile(r'"?([^\s"]+)"?\[(\d{1,4})\]')
_BRANCH = r'(-?\d{1,9}|"[^"]+")'
_NODE = re.compile(rf"""(-?\d{{1,9}})\s+(['"]?)(.+?)\2\s+{_BRANCH}\s+{_BRANCH}""")
_LEAF = re.compile(r'"[^"]+"')
_ROOT = "0"
_FIRST_STATE = 2


class _Node(NamedTuple):
    patterns: list[str]
    no: str
    yes: str
    """A branch is a node's number, or a state's name in quotes."""


class Trees:
    def __init__(self, path: Path) -> None:
        self._place = Place(path)
        self._trees: dict[tuple[str, int], dict[str, _Node]] = {}
        questions: dict[str, list[str]] = {}
        tree: dict[str, _Node] = {}
        for place, spaced in numbered_lines(read_text(path), path):
            line = " ".join(spaced.split())  # long runs of spaces would make the patterns backtrack
            if found := _QUESTION.fullmatch(line):
                questions[found[2]] = re.findall(r"""[^\s,"']+""", found[3].replace("[", "[[]"))
            elif found := _HEADING.fullmatch(line):
                tree = self._trees[found[1], int(found[2]) - _FIRST_STATE] = {}
            elif found := _NODE.fullmatch(line):
                if found[3] not in questions:
                    raise InputError(place, f"the question {found[3]!r} is not defined")
                tree[found[1]] = _Node(questions[found[3]], found[4], found[5])
            elif _LEAF.fullmatch(line):
                tree[_ROOT] = _Node([], line, line)
            elif line not in ("{", "}"):
                raise InputError(place, "expected a question, a tree's name, a node or a state")

    def state_name(self, phone: str, state: int, triphone: str) -> str | None:
        """Returns the tied state's name, or None if it has no tree. `state` counts from 0."""
        if (tree := self._trees.get((phone, state))) is None:
            return None
        branch = _ROOT
        for _ in tree:  # a longer walk would be going in circles
            if node := tree.get(branch):
                is_yes = any(fnmatchcase(triphone, pattern) for pattern in node.patterns)
                branch = node.yes if is_yes else node.no
            if branch.startswith('"'):
                return branch.strip('"')
        raise InputError(self._place, f"a branch of {phone}'s tree leads to no state")
