"""``tree``: the pdf of each state of a phone in context."""

from __future__ import annotations

from typing import NamedTuple

from semdec.am_interface.kaldi.stream import KaldiStream

_PDF_CLASS = -1


class _Split(NamedTuple):
    key: int
    yes_values: frozenset[int]
    yes: _Node
    no: _Node


class _Table(NamedTuple):
    key: int
    branches: list[_Node]


_Node = int | _Split | _Table | None


class Tree:
    def __init__(self, stream: KaldiStream) -> None:
        stream.token("ContextDependency")
        self.width, self._centre = stream.integer(), stream.integer()
        if not (0 <= self._centre <= 1 and 0 <= self.width - 1 - self._centre <= 1):
            raise stream.fault(
                f"expected at most one phone of context a side, found {self.width} in all"
            )
        stream.token("ToPdf")
        try:
            self._root = _node(stream)
        except RecursionError:
            raise stream.fault("the tree is too deep") from None
        stream.token("EndContextDependency")

    def pdf(self, left: int, phone: int, right: int, pdf_class: int) -> int | None:
        answers = {self._centre - 1: left, self._centre: phone, self._centre + 1: right}
        answers[_PDF_CLASS] = pdf_class
        node = self._root
        while isinstance(node, _Split | _Table):
            answer = answers.get(node.key, -1)
            if isinstance(node, _Split):
                node = node.yes if answer in node.yes_values else node.no
            else:
                node = node.branches[answer] if 0 <= answer < len(node.branches) else None
        return node


def _node(stream: KaldiStream) -> _Node:
    kind = stream.token("NULL", "CE", "TE", "SE")
    if kind in ("NULL", "CE"):
        return stream.integer() if kind == "CE" else None
    key = stream.integer()
    node: _Node
    if kind == "TE":
        size = stream.integer()
        stream.token("(")
        node = _Table(key, [_node(stream) for _ in range(size)])
    else:
        values = frozenset(stream.integers())
        stream.token("{")
        node = _Split(key, values, _node(stream), _node(stream))
    stream.token(")", "}")
    return node
